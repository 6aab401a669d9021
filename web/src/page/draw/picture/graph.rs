//! The first predicate gives the edges. Any other colours a node: `label(node)` by its name, and
//! `label(node, value)` by the value. A node with several colours gets rings.

use leptos::prelude::*;
use melon_core::AtomValue;

use super::colours::colours;
use super::{FAINT, Scene, key, values};
use crate::draw::layout::{Point, intern, label_above, layout};
use crate::format;

const MAX_NODES: usize = 40;
/// From one ring to the next.
const RING: f64 = 5.0;

struct Graph<'a> {
    scene: Scene<'a>,
    nodes: Vec<&'a str>,
    places: Vec<Point>,
    /// The atoms that are drawn as edges, and as colours.
    links: Vec<&'a AtomValue>,
    labels: Vec<&'a AtomValue>,
    /// What each colour stands for.
    keys: Vec<&'a str>,
    colours: Vec<String>,
}

pub fn draw(scene: Scene<'_>) -> Option<AnyView> {
    let predicates = &scene.picture.predicates;
    let is_link = |atom: &&AtomValue| atom.predicate == predicates[0] && atom.arguments.len() == 2;
    let atoms = scene.picture.atoms.items.iter().filter(|atom| !atom.arguments.is_empty());
    let (mut links, mut labels): (Vec<_>, Vec<_>) = atoms.partition(is_link);
    labels.sort_by_key(|atom| predicates.iter().position(|name| *name == atom.predicate));

    // The layout and the colours follow the answer, so that they stay put from step to step.
    let mut nodes = Vec::new();
    let edges = links.iter().filter(|atom| atom.value).map(|atom| &atom.arguments);
    let mut edges = Vec::from_iter(
        edges.map(|ends| (intern(&mut nodes, &ends[0]), intern(&mut nodes, &ends[1]))),
    );
    edges.retain(|(from, to)| from != to);
    labels
        .iter()
        .filter(|atom| atom.value)
        .for_each(|atom| _ = intern(&mut nodes, &atom.arguments[0]));
    let others = values(&[&labels[..], &links].concat(), 0);
    others
        .iter()
        .filter(|_| others.len() <= MAX_NODES)
        .for_each(|name| _ = intern(&mut nodes, name));
    if !(1..=MAX_NODES).contains(&nodes.len()) {
        return None;
    }
    let mut keys = Vec::new();
    for name in &predicates[1..] {
        let atoms = Vec::from_iter(labels.iter().copied().filter(|atom| atom.predicate == *name));
        let values = scene.ordered(&atoms, 1);
        for key in if values.is_empty() { vec![name.as_str()] } else { values } {
            intern(&mut keys, key);
        }
    }
    let is_placed = |names: &[String]| names.iter().all(|name| nodes.contains(&name.as_str()));
    links.retain(|atom| scene.strength(atom) > FAINT && is_placed(&atom.arguments));
    labels.retain(|atom| scene.strength(atom) > FAINT && is_placed(&atom.arguments[..1]));

    let rim = nodes.iter().map(|node| rim(scene, &labels, node)).fold(0.0, f64::max);
    let (points, (width, height)) = layout(nodes.len(), &edges);
    // Two rings fit as it is.
    let room = (rim - RING).max(0.0);
    let scale = (104.0 + 2.0 * room, 76.0 + 2.0 * room);
    let (width, height) =
        (width * scale.0 + 110.0 + 2.0 * room, height * scale.1 + 80.0 + 2.0 * room);
    let places = points.iter().map(|&(x, y)| (x * scale.0, y * scale.1)).collect();
    let graph = Graph { scene, nodes, places, links, labels, colours: colours(&keys), keys };
    let is_above = |node: usize| label_above(node, &points, &edges);
    let names = graph.nodes.iter().zip(&graph.places).enumerate().map(|(node, (name, &(x, y)))| {
        let drop = if is_above(node) { -25.0 - room } else { 34.0 + room };
        view! { <text x=x y=y + drop>{format::shorten(name, 24)}</text> }
    });
    let figure = view! {
        <figure class="picture graph" data-testid="picture">
            <svg
                viewBox=format!("{} {} {width:.0} {height:.0}", -55.0 - room, -40.0 - room)
                style=format!("--width: {:.1}em", width / 14.0)
                role="img"
                aria-label="The answer as a graph; the table lists the same atoms"
            >
                {graph.links.iter().map(|atom| graph.edge(atom)).collect_view()}
                {(0..graph.nodes.len()).map(|node| graph.node(node)).collect_view()}
                {names.collect_view()}
            </svg>
            <figcaption class="legend">{graph.legend()}</figcaption>
        </figure>
    };
    Some(figure.into_any())
}

fn labels_of<'a>(labels: &[&'a AtomValue], node: &str) -> Vec<&'a AtomValue> {
    Vec::from_iter(labels.iter().copied().filter(|atom| atom.arguments[0] == node))
}

/// The probabilities of one predicate's values share a ring, each with its slice.
fn rings<'l, 'a>(
    scene: Scene<'_>,
    labels: &'l [&'a AtomValue],
) -> impl Iterator<Item = &'l [&'a AtomValue]> {
    let is_shaded = scene.is_shaded;
    labels.chunk_by(move |a, b| is_shaded && a.predicate == b.predicate)
}

/// How far a node's rings reach beyond a plain one.
fn rim(scene: Scene<'_>, labels: &[&AtomValue], node: &str) -> f64 {
    RING * rings(scene, &labels_of(labels, node)).count().saturating_sub(1) as f64
}

impl Graph<'_> {
    fn place(&self, name: &str) -> Point {
        self.places[self.nodes.iter().position(|node| *node == name).unwrap_or(0)]
    }

    /// The style that gives an element the colour of `key`.
    fn hue(&self, key: &str) -> String {
        let index = self.keys.iter().position(|known| *known == key);
        index.map(|index| format!("--hue: {}", self.colours[index])).unwrap_or_default()
    }

    fn is_one_way(&self, atom: &AtomValue) -> bool {
        !self.links.iter().any(|other| other.arguments.iter().rev().eq(&atom.arguments))
    }

    fn edge(&self, atom: &AtomValue) -> AnyView {
        let ((x1, y1), (x2, y2)) = (self.place(&atom.arguments[0]), self.place(&atom.arguments[1]));
        let length = (x2 - x1).hypot(y2 - y1).max(1.0);
        let (dx, dy) = ((x2 - x1) / length, (y2 - y1) / length);
        // A point so far back from the end, and so far to the side.
        let corner = |back: f64, side: f64| {
            format!("{:.1},{:.1} ", x2 - back * dx - side * dy, y2 - back * dy + side * dx)
        };
        let tip = 16.0 + rim(self.scene, &self.labels, &atom.arguments[1]);
        let head = [corner(tip, 0.0), corner(tip + 11.0, 5.0), corner(tip + 11.0, -5.0)].concat();
        let stroke = match atom.arguments[0] == atom.arguments[1] {
            true => {
                // It points away from the middle of the picture, where there are fewer edges.
                let middle =
                    self.places.iter().map(|place| place.0).sum::<f64>() / self.places.len() as f64;
                let x = if x1 < middle { x1 - tip - 1.0 } else { x1 + tip + 1.0 };
                view! { <circle class="loop" cx=x cy=y1 r="8" /> }.into_any()
            }
            false => view! { <line x1=x1 y1=y1 x2=x2 y2=y2 /> }.into_any(),
        };
        view! {
            <g class="edge" class:inferred=!atom.evidence opacity=self.scene.strength(atom) on:click=self.scene.select(atom)>
                <title>{self.scene.title(atom)}</title>
                {stroke}
                {self.is_one_way(atom).then(|| view! { <polygon class="arrow" points=head /> })}
            </g>
        }
        .into_any()
    }

    fn node(&self, node: usize) -> AnyView {
        let (scene, (x, y)) = (self.scene, self.places[node]);
        let labels = labels_of(&self.labels, self.nodes[node]);
        let marks = rings(scene, &labels).enumerate().flat_map(|(ring, atoms)| {
            let (radius, width) = if ring == 0 { (7.0, 14.0) } else { (12.0 + RING * ring as f64, 4.0) };
            let (total, mut start) = (atoms.iter().map(|atom| scene.strength(atom)).sum::<f64>().max(1.0), 0.0);
            atoms.iter().map(move |atom| {
                let strength = scene.strength(atom);
                let (slice, opacity) = if atom.arguments.len() > 1 { (strength / total, 1.0) } else { (1.0, strength) };
                start += slice;
                view! {
                    <circle
                        class="disc" style=self.hue(atom.arguments.get(1).unwrap_or(&atom.predicate))
                        cx=x cy=y r=radius stroke-width=width opacity=opacity pathLength="1"
                        stroke-dasharray=(slice < 0.999).then(|| format!("0 {:.3} {slice:.3} 1", start - slice))
                        on:click=scene.select(atom)
                    >
                        <title>{scene.title(atom)}</title>
                    </circle>
                }
            })
        });
        view! {
            <circle class="node" cx=x cy=y r="14" />
            {marks.collect_view()}
            {labels.iter().any(|atom| atom.evidence).then(|| view! { <circle class="pin" cx=x cy=y r="3.5" /> })}
        }
        .into_any()
    }

    fn legend(&self) -> Vec<AnyView> {
        let (mut keys, link) = (Vec::new(), &self.scene.picture.predicates[0]);
        let has_link = |given: bool| self.links.iter().any(|atom| atom.evidence == given);
        keys.extend(has_link(true).then(|| key("edge", link)));
        keys.extend(has_link(false).then(|| key("edge inferred", &format!("{link}, inferred"))));
        keys.extend(
            self.links
                .iter()
                .any(|atom| self.is_one_way(atom))
                .then(|| key("arrow", "from the first argument to the second")),
        );
        let is_used = |name: &&&str| {
            self.labels
                .iter()
                .any(|atom| atom.arguments.get(1).unwrap_or(&atom.predicate) == **name)
        };
        let colours = self.keys.iter().filter(is_used);
        keys.extend(colours.map(|name| {
            view! { <span><i class="key disc" style=self.hue(name) />{format::shorten(name, 24)}</span> }.into_any()
        }));
        let is_bare = |node: &&str| self.labels.iter().all(|atom| atom.arguments[0] != *node);
        keys.extend(self.nodes.iter().any(is_bare).then(|| {
            key("false", if self.keys.is_empty() { "a constant" } else { "none of these" })
        }));
        keys.extend(self.labels.iter().any(|atom| atom.evidence).then(|| key("pin", "evidence")));
        keys.extend(self.scene.shade_key());
        keys
    }
}
