//! The ground network that the solver has seen: atoms, and the clauses that join them.

use std::collections::HashSet;

use leptos::prelude::*;
use melon_core::{Round, Step};

use super::layout::{Point, intern, label_above, layout};
use crate::format;

const MAX_ATOMS: usize = 30;
const MAX_CLAUSES: usize = 60;
/// The length of an edge. Labels are wide, so the drawing is stretched sideways.
const SCALE: Point = (50.0, 38.0);
const MARGIN: Point = (62.0, 32.0);

/// From an atom to its label's baseline.
const ABOVE: f64 = -15.0;
const BELOW: f64 = 24.0;

struct Clause {
    text: String,
    round: usize,
    hard: bool,
    /// Indices of atoms, and whether each is positive.
    literals: Vec<(usize, bool)>,
}

/// Laid out once for all rounds, so that it grows in place.
pub struct Network {
    atoms: Vec<String>,
    clauses: Vec<Clause>,
    /// The atoms, then the clauses.
    points: Vec<Point>,
    /// How far below each atom its label is, if there is room for it.
    labels: Vec<Option<f64>>,

    size: Point,
    /// How many ground clauses each round added, drawn or not.
    added: Vec<u64>,
}

/// A moment in a run. The default is its start.
#[derive(Default)]
pub struct Moment<'a> {
    /// How many rounds have added their clauses.
    pub rounds: usize,
    /// Whether the last of them are still violated.
    pub violated: bool,
    /// The step that holds the world, and whether its flips have happened.
    pub step: Option<(&'a Step, bool)>,
}

impl Moment<'_> {
    /// The open atoms that are true, unless some were left out of the record.
    pub fn trues(&self) -> Option<HashSet<&str>> {
        let Some((Step { world, flipped, .. }, has_flipped)) = self.step else {
            return Some(HashSet::new());
        };
        let mut trues = HashSet::from_iter(world.items.iter().map(String::as_str));
        for flip in flipped.items.iter().filter(|_| has_flipped) {
            _ = if flip.positive {
                trues.insert(&flip.atom)
            } else {
                trues.remove(flip.atom.as_str())
            };
        }
        let is_whole =
            world.items.len() as u64 == world.total && flipped.items.len() as u64 == flipped.total;
        is_whole.then_some(trues)
    }
}

impl Network {
    pub fn new(rounds: &[Round]) -> Self {
        let (mut atoms, mut clauses) = (Vec::new(), Vec::new());
        let steps = rounds.iter().map_while(|round| round.step.as_ref()).enumerate();
        for (round, step) in steps {
            for table in &step.tables.items {
                for row in &table.groundings.items {
                    let known = atoms.len();
                    let cells = row.cells.iter().flatten();
                    let literals: Vec<_> =
                        cells.map(|cell| (intern(&mut atoms, &cell.atom), cell.positive)).collect();
                    if atoms.len() > MAX_ATOMS || clauses.len() == MAX_CLAUSES {
                        atoms.truncate(known);
                        continue;
                    }
                    let text =
                        format!("{}  {}", format::weight(table.weight), format::ground(&row.text));
                    clauses.push(Clause { text, round, hard: table.weight.is_none(), literals });
                }
            }
        }
        let edges: Vec<_> = std::iter::zip(atoms.len().., &clauses)
            .flat_map(|(node, clause)| clause.literals.iter().map(move |&(atom, _)| (atom, node)))
            .collect();
        let (points, size) = layout(atoms.len() + clauses.len(), &edges);
        let points: Vec<_> = points.iter().map(|&(x, y)| (x * SCALE.0, y * SCALE.1)).collect();
        Self {
            labels: place_labels(&atoms, &points, &edges),
            atoms: atoms.into_iter().map(str::to_owned).collect(),
            clauses,

            points,
            size: (size.0 * SCALE.0 + 2.0 * MARGIN.0, size.1 * SCALE.1 + 2.0 * MARGIN.1),
            added: rounds.iter().map(|round| round.violated).collect(),
        }
    }

    pub fn draw(&self, moment: &Moment<'_>) -> AnyView {
        let shown = self.clauses.iter().take_while(|clause| clause.round < moment.rounds).count();
        let clauses = &self.clauses[..shown];
        let is_used =
            |atom| clauses.iter().any(|clause| clause.literals.iter().any(|it| it.0 == atom));
        let atoms = (0..self.atoms.len()).map(|atom| self.atom(atom, is_used(atom), moment));
        let total: u64 = self.added.iter().take(moment.rounds).sum();
        let caption = match total.saturating_sub(shown as u64) {
            0 => format::plural(total, "ground clause"),
            rest => format!("{shown} ground clauses drawn, {} left out", format::count(rest)),
        };
        let crowded = self.labels.contains(&None).then_some(". Point at an atom for its name");
        let (width, height) = self.size;

        let has_hard = clauses.iter().any(|clause| clause.hard);
        let has_unused = !(0..self.atoms.len()).all(is_used);
        let has_flips = moment.step.is_some_and(|(step, after)| after && step.flipped.total > 0);
        let clauses = (0..shown).map(|index| self.clause(index, moment));
        view! {
            <figure class="network" data-testid="network">
                <svg
                    viewBox=format!("{} {} {width:.0} {height:.0}", -MARGIN.0, -MARGIN.1)
                    style:max-width=format!("{:.1}em", width / 15.0)
                    role="img"
                    aria-label=format!("The ground network: {caption}")
                >
                    {clauses.collect_view()}
                    {atoms.collect_view()}
                </svg>
                <figcaption class="legend">
                    <b>{caption}{crowded}</b>
                    <span><i class="key true" />"true"</span>
                    <span><i class="key false" />"false"</span>
                    <span><i class="key clause" />"clause"</span>
                    <span><i class="key clause violated" />"newly violated"</span>
                    <span><i class="key negated" />"negated"</span>
                    <span hidden=!has_hard><i class="key clause hard" />"hard clause"</span>
                    <span hidden=!has_flips><i class="key flipped" />"just flipped"</span>
                    <span hidden=!has_unused><i class="key false unused" />"in no clause yet"</span>
                    <span hidden=moment.trues().is_some()><i class="key false unlisted" />"not recorded"</span>
                </figcaption>
            </figure>
        }
        .into_any()
    }

    fn clause(&self, index: usize, moment: &Moment<'_>) -> AnyView {
        let clause = &self.clauses[index];
        let (x, y) = self.points[self.atoms.len() + index];
        let edges = clause.literals.iter().map(|&(atom, positive)| {
            let (x2, y2) = self.points[atom];
            view! { <line class:negated=!positive x1=x y1=y x2=x2 y2=y2 /> }
        });
        let violated = moment.violated && clause.round + 1 == moment.rounds;
        view! {
            <g class="clause" class:violated=violated class:hard=clause.hard>
                <title>{clause.text.clone()}</title>
                {edges.collect_view()}
                <rect x=x - 5.0 y=y - 5.0 width="10" height="10" rx="2" />
            </g>
        }
        .into_any()
    }

    fn atom(&self, index: usize, used: bool, moment: &Moment<'_>) -> AnyView {
        let name = &self.atoms[index];
        let (mut value, mut flipped) = (Some(false), false);
        if let Some((Step { world, flipped: flips, .. }, after)) = moment.step {
            let listed = world.items.contains(name);
            value = (listed || world.items.len() as u64 == world.total).then_some(listed);
            match flips.items.iter().find(|flip| after && flip.atom == *name) {
                Some(flip) => (value, flipped) = (Some(flip.positive), true),
                None if after && flips.total > flips.items.len() as u64 => value = None,
                None => {}
            }
        }
        let value = value.map_or("unlisted", |value| if value { "true" } else { "false" });
        let (x, y) = self.points[index];
        let drop = self.labels[index];

        view! {
            <g class=format!("atom {value}") class:unused=!used class:flipped=flipped>
                <title>{format!("{name}: {value}")}</title>
                <circle cx=x cy=y r="9" />
                <text class:crowded=drop.is_none() x=x y=y + drop.unwrap_or(BELOW)>{label(name)}</text>
            </g>
        }
        .into_any()
    }
}

fn label(atom: &str) -> String {
    format::shorten(&format::ground(atom), 22)
}

/// Puts each label above or below its atom, where it covers no other label and no atom.
fn place_labels(atoms: &[&str], points: &[Point], edges: &[(usize, usize)]) -> Vec<Option<f64>> {
    // Centres and half widths; all are about a line high.
    let mut taken: Vec<(Point, f64)> = points[..atoms.len()].iter().map(|&at| (at, 6.0)).collect();
    let place = |(index, atom): (usize, &&str)| {
        let (x, y) = points[index];
        let half = 3.6 * label(atom).chars().count() as f64;
        let sides = if label_above(index, points, edges) { [ABOVE, BELOW] } else { [BELOW, ABOVE] };
        let centre = |drop: f64| y + drop - 5.0;
        let drop = sides.into_iter().find(|&drop| {
            let is_clear = |&(at, width): &(Point, f64)| {
                (at.0 - x).abs() > width + half || (at.1 - centre(drop)).abs() > 14.0
            };
            taken.iter().all(is_clear)
        })?;
        taken.push(((x, centre(drop)), half));
        Some(drop)
    };
    atoms.iter().enumerate().map(place).collect()
}
