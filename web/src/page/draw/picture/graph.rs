//! The first predicate gives the edges. Any other colours a node: `label(node)` by its name, and
//! `label(node, value)` by the value. A node with several colours gets rings.

use leptos::prelude::*;
use melon_core::AtomValue;

use super::{FAINT, Scene, key, values};
use crate::draw::layout::{Point, intern, label_above, layout};
use crate::format;

const MAX_NODES: usize = 40;
const MAX_RINGS: usize = 3;
/// The style sheet's colours, in its order. A value with one of these names gets that colour.
const HUES: [&str; 8] = ["orange", "purple", "blue", "green", "red", "yellow", "pink", "grey"];

struct Graph<'a> {
    scene: Scene<'a>,
    nodes: Vec<&'a str>,
    places: Vec<Point>,
    /// The atoms that are drawn as edges, and as colours.
    links: Vec<&'a AtomValue>,
    labels: Vec<&'a AtomValue>,
    /// What each colour stands for.
    keys: Vec<&'a str>,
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
    let edges = Vec::from_iter(
        edges.map(|ends| (intern(&mut nodes, &ends[0]), intern(&mut nodes, &ends[1]))),
    );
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
        let labels = values(
            &Vec::from_iter(labels.iter().copied().filter(|atom| atom.predicate == *name)),
            1,
        );
        keys.extend(if labels.is_empty() { vec![name.as_str()] } else { labels });
    }
    let is_placed = |names: &[String]| names.iter().all(|name| nodes.contains(&name.as_str()));
    links.retain(|atom| {
        scene.strength(atom) > FAINT
            && is_placed(&atom.arguments)
            && atom.arguments[0] != atom.arguments[1]
    });
    labels.retain(|atom| scene.strength(atom) > FAINT && is_placed(&atom.arguments[..1]));

    let (points, (width, height)) = layout(nodes.len(), &edges);
    let (width, height) = (width * 104.0 + 110.0, height * 76.0 + 80.0);
    let places = points.iter().map(|&(x, y)| (x * 104.0, y * 76.0)).collect();
    let graph = Graph { scene, nodes, places, links, labels, keys };
    let names = graph.nodes.iter().zip(&graph.places).enumerate().map(|(node, (name, &(x, y)))| {
        let drop = if label_above(node, &points, &edges) { -25.0 } else { 34.0 };
        view! { <text x=x y=y + drop>{format::shorten(name, 16)}</text> }
    });
    let figure = view! {
        <figure class="picture graph" data-testid="picture">
            <svg
                viewBox=format!("-55 -40  {width:.0} {height:.0}")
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

impl Graph<'_> {
    fn place(&self, name: &str) -> Point {
        self.places[self.nodes.iter().position(|node| *node == name).unwrap_or(0)]
    }

    fn hue(&self, key: &str) -> String {
        let named = HUES.iter().position(|hue| hue.eq_ignore_ascii_case(key));
        let index = named.or_else(|| self.keys.iter().position(|known| *known == key)).unwrap_or(0);
        format!("hue-{}", index % HUES.len())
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
        let head = [corner(20.0, 0.0), corner(31.0, 5.0), corner(31.0, -5.0)].concat();
        view! {
            <g class="edge" class:inferred=!atom.evidence opacity=self.scene.strength(atom) on:click=self.scene.select(atom)>
                <title>{self.scene.title(atom)}</title>
                <line x1=x1 y1=y1 x2=x2 y2=y2 />
                {self.is_one_way(atom).then(|| view! { <polygon class="arrow" points=head /> })}
            </g>
        }
        .into_any()
    }

    fn node(&self, node: usize) -> AnyView {
        let (scene, (x, y)) = (self.scene, self.places[node]);
        let labels = Vec::from_iter(
            self.labels.iter().copied().filter(|atom| atom.arguments[0] == self.nodes[node]),
        );
        // The probabilities of one predicate's values share a ring, each with its slice.
        let rings = Vec::from_iter(
            labels.chunk_by(|a, b| scene.is_shaded && a.predicate == b.predicate).take(MAX_RINGS),
        );
        let marks = rings.iter().enumerate().flat_map(|(ring, atoms)| {
            let (radius, width) = if ring == 0 { (7.0, 14.0) } else { (12.0 + 5.0 * ring as f64, 4.0) };
            let (total, mut start) = (atoms.iter().map(|atom| scene.strength(atom)).sum::<f64>().max(1.0), 0.0);
            atoms.iter().map(move |atom| {
                let strength = scene.strength(atom);
                let (slice, opacity) = if atom.arguments.len() > 1 { (strength / total, 1.0) } else { (1.0, strength) };
                start += slice;
                view! {
                    <circle
                        class=format!("disc {}", self.hue(atom.arguments.get(1).unwrap_or(&atom.predicate)))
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
            <circle class="node" cx=x cy=y r="13" />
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
        keys.extend(
            colours
                .map(|name| key(&format!("disc {}", self.hue(name)), &format::shorten(name, 24))),
        );
        let is_bare = |node: &&str| self.labels.iter().all(|atom| atom.arguments[0] != *node);
        keys.extend(self.nodes.iter().any(is_bare).then(|| {
            key("false", if self.keys.is_empty() { "a constant" } else { "none of these" })
        }));
        keys.extend(self.labels.iter().any(|atom| atom.evidence).then(|| key("pin", "evidence")));
        keys.extend(self.scene.shade_key());
        keys
    }
}
