//! A ground network: atoms, and the clauses that join them.

use leptos::prelude::*;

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

/// A grounding to draw.
pub struct Clause<'a> {
    pub text: &'a str,
    /// `None` if it is hard.
    pub weight: Option<f64>,
    /// Its atoms, and whether each is positive.
    pub literals: Vec<(&'a str, bool)>,
}

struct DrawnClause {
    /// Its place among the clauses that were given.
    index: usize,
    title: String,
    is_hard: bool,
    literals: Vec<(usize, bool)>,
}

/// Laid out once, so that it changes in place.
pub struct Network {
    atoms: Vec<String>,
    clauses: Vec<DrawnClause>,
    /// The atoms, then the clauses.
    points: Vec<Point>,
    /// How far below each atom its label is, if there is room for it.
    labels: Vec<Option<f64>>,
    size: Point,
}

/// How a network looks at one moment. A mark comes with what the legend calls it.
pub struct Look<'a> {
    /// How many of the given clauses are there so far, and how many groundings those stand for.
    pub shown: usize,
    pub total: u64,
    /// From 0 to 1, if it is known.
    pub value: &'a dyn Fn(&str) -> Option<f64>,
    pub marked_atoms: (&'a dyn Fn(&str) -> bool, &'static str),
    /// By their place among the given clauses.
    pub marked_clauses: (&'a dyn Fn(usize) -> bool, &'static str),
}

impl Network {
    /// Takes the first of `clauses` that there is room for.
    pub fn new<'a>(given: impl Iterator<Item = Clause<'a>>) -> Self {
        let (mut atoms, mut clauses) = (Vec::new(), Vec::new());
        for (index, Clause { text, weight, literals }) in given.enumerate() {
            let known = atoms.len();
            let literals = literals.iter().map(|&(atom, sign)| (intern(&mut atoms, atom), sign));
            let literals = Vec::from_iter(literals);
            if atoms.len() > MAX_ATOMS || clauses.len() == MAX_CLAUSES {
                atoms.truncate(known);
                continue;
            }
            let title = format!("{}  {}", format::weight(weight), format::ground(text));
            clauses.push(DrawnClause { index, title, is_hard: weight.is_none(), literals });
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
        }
    }

    pub fn draw(&self, look: &Look<'_>) -> AnyView {
        let shown = self.clauses.iter().take_while(|clause| clause.index < look.shown).count();
        let clauses = &self.clauses[..shown];
        let is_used =
            |atom| clauses.iter().any(|clause| clause.literals.iter().any(|it| it.0 == atom));
        let atoms = (0..self.atoms.len()).map(|atom| self.atom(atom, is_used(atom), look));
        let caption = match look.total.saturating_sub(shown as u64) {
            0 => format::plural(look.total, "ground clause"),
            rest => format!("{shown} ground clauses drawn, {} left out", format::count(rest)),
        };
        let crowded = self.labels.contains(&None).then_some(". Point at an atom for its name");
        let (width, height) = self.size;

        let values = Vec::from_iter(self.atoms.iter().map(|atom| (look.value)(atom)));
        let keys = [
            ("true", "true", values.contains(&Some(1.0))),
            ("false", "false", values.contains(&Some(0.0))),
            ("fractional", "fractional", values.iter().flatten().any(|value| value.fract() > 0.0)),
            ("false unlisted", "no value", values.contains(&None)),
            ("flipped", look.marked_atoms.1, self.atoms.iter().any(|it| look.marked_atoms.0(it))),
            ("false unused", "in no clause yet", !(0..self.atoms.len()).all(is_used)),
            ("clause", "clause", true),
            ("clause hard", "hard clause", clauses.iter().any(|clause| clause.is_hard)),
            (
                "clause violated",
                look.marked_clauses.1,
                clauses.iter().any(|clause| look.marked_clauses.0(clause.index)),
            ),
            ("negated", "negated", true),
        ];
        let keys = keys.into_iter().filter(|key| key.2).map(|(class, meaning, _)| {
            view! { <span><i class=format!("key {class}") />{meaning}</span> }
        });
        let clauses = (0..shown).map(|index| self.clause(index, look));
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
                <figcaption class="legend"><b>{caption}{crowded}</b>{keys.collect_view()}</figcaption>
            </figure>
        }
        .into_any()
    }

    fn clause(&self, place: usize, look: &Look<'_>) -> AnyView {
        let clause = &self.clauses[place];
        let (x, y) = self.points[self.atoms.len() + place];
        let edges = clause.literals.iter().map(|&(atom, positive)| {
            let (x2, y2) = self.points[atom];
            view! { <line class:negated=!positive x1=x y1=y x2=x2 y2=y2 /> }
        });
        let is_marked = look.marked_clauses.0(clause.index);
        view! {
            <g class="clause" class:violated=is_marked class:hard=clause.is_hard>
                <title>{clause.title.clone()}</title>
                {edges.collect_view()}
                <rect x=x - 5.0 y=y - 5.0 width="10" height="10" rx="2" />
            </g>
        }
        .into_any()
    }

    fn atom(&self, index: usize, is_used: bool, look: &Look<'_>) -> AnyView {
        let (name, (x, y), drop) = (&self.atoms[index], self.points[index], self.labels[index]);
        let value = (look.value)(name);
        let (class, text) = match value {
            None => ("unlisted", "no value".to_owned()),
            Some(0.0) => ("false", "false".to_owned()),
            Some(1.0) => ("true", "true".to_owned()),
            Some(share) => ("fractional", format::share(share)),
        };
        let slice = value.filter(|value| value.fract() > 0.0).map(|share| {
            view! {
                <circle class="slice" cx=x cy=y r="4.5" pathLength="1" stroke-dasharray=format!("{share:.3} 1") />
                <text class="share" x=x + 13.0 y=y + 4.0>{text.clone()}</text>
            }
        });
        let (class, is_marked) = (format!("atom {class}"), look.marked_atoms.0(name));
        view! {
            <g class=class class:unused=!is_used class:flipped=is_marked>
                <title>{format!("{name}: {text}")}</title>
                <circle cx=x cy=y r="9" />
                {slice}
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
