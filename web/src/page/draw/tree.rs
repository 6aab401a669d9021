//! The tree of branch and bound, as far as it has grown.

use leptos::prelude::*;
use melon_messages::inside::{Branching, Fate, Limit};

use crate::format;

const COLUMN: f64 = 92.0;
const LEVEL: f64 = 84.0;
/// Half the size of a node's box.
const HALF: (f64, f64) = (30.0, 13.0);

/// A node that is solved, or a branch that still waits.
struct Place {
    node: Option<usize>,
    /// The place above, and the limit on the way here.
    parent: Option<(usize, Limit)>,
    x: f64,
    y: f64,
}

/// Places a subtree, with a column for each leaf from `columns` on, and returns its middle.
fn place(
    tree: &Branching,
    solved: usize,
    here: Place,
    places: &mut Vec<Place>,
    columns: &mut f64,
) -> f64 {
    let (index, node, y) = (places.len(), here.node, here.y + LEVEL);
    places.push(here);
    places[index].x = match node.map(|node| (node, tree.nodes[node].fate)) {
        Some((node, Fate::Branched(column))) => {
            let value = tree.nodes[node].values[column];
            let sides = [(true, value.ceil()), (false, value.floor())].map(|(at_least, value)| {
                let is_child =
                    |parent: (usize, Limit)| parent.0 == node && parent.1.at_least == at_least;
                let child =
                    tree.nodes[..solved].iter().position(|it| it.parent.is_some_and(is_child));
                let parent = Some((index, Limit { column, at_least, value }));
                place(tree, solved, Place { node: child, parent, x: 0.0, y }, places, columns)
            });
            (sides[0] + sides[1]) / 2.0
        }
        _ => {
            *columns += 1.0;
            (*columns - 0.5) * COLUMN
        }
    };
    places[index].x
}

/// A side of a branch in words: a variable is true or false, and a counter has a limit.
pub fn side(tree: &Branching, Limit { column, at_least, value }: Limit) -> String {
    match column < tree.problem.variables.len() {
        true => at_least.to_string(),
        false => format!("{} {}", if at_least { "≥" } else { "≤" }, format::number(value)),
    }
}

/// Draws the nodes up to `current`, which may lie past the last. A click on one goes there.
pub fn tree(tree: &Branching, current: usize, position: RwSignal<usize>) -> AnyView {
    let (mut places, mut columns) = (Vec::new(), 0.0);
    let root = Place { node: Some(0), parent: None, x: 0.0, y: HALF.1 + 4.0 };
    place(tree, tree.nodes.len().min(current + 1), root, &mut places, &mut columns);
    let (width, height) =
        (columns * COLUMN, places.iter().map(|place| place.y).fold(0.0, f64::max) + 36.0);

    let edges = places.iter().filter_map(|Place { parent, x, y, .. }| {
        let (parent, limit) = (*parent)?;
        let (from_x, from_y) = (places[parent].x, places[parent].y + HALF.1 + 20.0);
        let (to_x, to_y) = (*x, y - HALF.1);
        Some(view! {
            <line x1=from_x y1=from_y x2=to_x y2=to_y />
            <text class="side" x=from_x + 0.6 * (to_x - from_x) y=from_y + 0.6 * (to_y - from_y) + 3.0>
                {side(tree, limit)}
            </text>
        })
    });
    let nodes = places.iter().map(|&Place { node: index, x, y, .. }| {
        let node = index.map(|index| &tree.nodes[index]);
        let (class, word) = match node.map(|node| node.fate) {
            None => ("open", "open".to_owned()),
            Some(Fate::Infeasible) => ("infeasible", "no solution".to_owned()),
            Some(Fate::Pruned) => ("pruned", "no better".to_owned()),
            Some(Fate::Whole) => ("whole", "whole".to_owned()),
            Some(Fate::Branched(column)) => {
                ("branched", format::shorten(&format::ground(&tree.columns[column]), 20) + "?")
            }
        };
        let bound = node.map_or("?".to_owned(), |node| node.bound.map_or("×".to_owned(), format::share));
        let (class, is_current) = (format!("node {class}"), index == Some(current));
        view! {
            <g class=class class:current=is_current on:click=move |_| index.into_iter().for_each(|index| position.set(index))>
                <rect x=x - HALF.0 y=y - HALF.1 width=2.0 * HALF.0 height=2.0 * HALF.1 rx="7" />
                <text class="bound" x=x y=y + 5.0>{bound}</text>
                <text x=x y=y + HALF.1 + 15.0>{word}</text>
            </g>
        }
    });
    view! {
        <figure class="tree" data-testid="tree">
            <svg
                viewBox=format!("-20 0 {:.0} {height:.0}", width + 40.0)
                style=format!("--width: {:.1}em", (width + 40.0) / 14.0)
                role="img"
                aria-label="The tree so far; the text beside it describes each node"
            >
                {edges.collect_view()}
                {nodes.collect_view()}
            </svg>
            <figcaption class="legend">"Each node shows the bound of its relaxation."</figcaption>
        </figure>
    }
    .into_any()
}
