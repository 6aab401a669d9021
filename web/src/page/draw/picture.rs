//! The answer as a graph or a grid, for a model with a `// picture:` comment.

use leptos::prelude::*;
use melon_core::AtomValue;
use melon_messages::Picture;

use super::layout::{intern, label_above, layout};
use crate::format;

const MAX_NODES: usize = 40;
const MAX_SIDE: usize = 30;
/// The style sheet's colours, in its order. A value with one of these names gets that colour.
const HUES: [&str; 8] = ["orange", "purple", "blue", "green", "red", "yellow", "pink", "grey"];

/// A click on a part of it selects the atom there.
pub fn picture(picture: &Picture, selected: RwSignal<Option<String>>) -> AnyView {
    let whole = picture.atoms.items.len() as u64 == picture.atoms.total;
    let draw = if picture.grid { grid } else { graph };
    whole.then(|| draw(picture, selected)).flatten().unwrap_or_else(|| {
        view! { <p class="left-out">"The picture is left out: it would be empty or too large."</p> }
            .into_any()
    })
}

/// The distinct values at one argument, with `2` before `10`.
fn values<'a>(atoms: &[&'a AtomValue], argument: usize) -> Vec<&'a str> {
    let mut values: Vec<&str> =
        atoms.iter().filter_map(|atom| Some(atom.arguments.get(argument)?.as_str())).collect();
    values.sort_by_key(|value| (value.len(), *value));
    values.dedup();
    values
}

/// `cell(row, column)` fills a square, and `cell(row, column, value)` writes in it.
fn grid(picture: &Picture, selected: RwSignal<Option<String>>) -> Option<AnyView> {
    let grids = picture.predicates.iter().map(|name| {
        let atoms: Vec<_> = picture.atoms.items.iter().filter(|it| it.predicate == *name).collect();
        let (rows, columns) = (values(&atoms, 0), values(&atoms, 1));
        if columns.is_empty() || rows.len().max(columns.len()) > MAX_SIDE {
            return None;
        }
        let mut cells: Vec<Option<&AtomValue>> = vec![None; rows.len() * columns.len()];
        for atom in &atoms {
            let place =
                |list: &[&str], at: usize| list.iter().position(|it| *it == atom.arguments[at]);
            let cell = &mut cells[place(&rows, 0)? * columns.len() + place(&columns, 1)?];
            if atom.value || cell.is_none() {
                *cell = Some(atom);
            }
        }
        let (width, height) = (columns.len(), rows.len());
        let squares = cells.iter().enumerate().filter_map(|(index, &atom)| {
            let (atom, x, y) = (atom?, index % width * 32, index / width * 32);
            let (text, label) = (atom.text.clone(), atom.arguments.get(2).filter(|_| atom.value));
            Some(view! {
                <g
                    class:filled=atom.value && label.is_none()
                    class:given=atom.evidence && atom.value
                    on:click=move |_| selected.set(Some(text.clone()))
                >
                    <rect x=x y=y width="32" height="32" />
                    <text x=x + 16 y=y + 22>{label.map(|label| format::shorten(label, 2))}</text>
                </g>
            })
        });
        // A square board of values is ruled into boxes, as a Sudoku is.
        let side = width.isqrt();
        let boxed = side * side == width && width == height && atoms[0].arguments.len() > 2;
        let boxes = (0..if boxed { width } else { 0 }).map(|index| {
            let size = side * 32;
            view! {
                <rect
                    class="box"
                    x=index % side * size
                    y=index / side * size
                    width=size
                    height=size
                />
            }
        });
        Some(view! {
            <figure class="board">
                <svg
                    viewBox=format!("-1 -1 {} {}", width * 32 + 2, height * 32 + 2)
                    role="img"
                    aria-label=format!("The atoms of {name} as a grid")
                >
                    {squares.collect_view()}
                    {boxes.collect_view()}
                </svg>
                <figcaption class="legend"><code>{name.clone()}</code></figcaption>
            </figure>
        })
    });
    let grids: Vec<_> = grids.collect::<Option<_>>()?;
    Some(view! { <div class="picture" data-testid="picture">{grids}</div> }.into_any())
}

/// The first predicate gives the edges. Any other colours a node: `label(node)` by its name, and
/// `label(node, value)` by the value. A node with several colours gets rings.
fn graph(picture: &Picture, selected: RwSignal<Option<String>>) -> Option<AnyView> {
    let is_edge =
        |atom: &&AtomValue| atom.predicate == picture.predicates[0] && atom.arguments.len() == 2;
    let (links, mut labels): (Vec<_>, Vec<_>) =
        picture.atoms.items.iter().filter(|atom| !atom.arguments.is_empty()).partition(is_edge);
    labels.sort_by_key(|atom| picture.predicates.iter().position(|name| *name == atom.predicate));
    let mut nodes = Vec::new();
    let edges: Vec<_> = (links.iter().map(|atom| &atom.arguments))
        .map(|ends| (intern(&mut nodes, &ends[0]), intern(&mut nodes, &ends[1])))
        .collect();
    let owners: Vec<_> = labels.iter().map(|atom| intern(&mut nodes, &atom.arguments[0])).collect();
    if !(1..=MAX_NODES).contains(&nodes.len()) {
        return None;
    }
    let (points, (width, height)) = layout(nodes.len(), &edges);
    let at = |node: usize| (points[node].0 * 104.0, points[node].1 * 76.0);
    let (width, height) = (width * 104.0 + 110.0, height * 76.0 + 80.0);

    let mut keys: Vec<&str> = Vec::new();
    for name in &picture.predicates[1..] {
        let atoms: Vec<_> = labels.iter().copied().filter(|atom| atom.predicate == *name).collect();
        let values = values(&atoms, 1);
        keys.extend(if values.is_empty() { vec![name.as_str()] } else { values });
    }
    let hue = |key: &str| {
        let named = HUES.iter().position(|hue| hue.eq_ignore_ascii_case(key));
        let index = named.or_else(|| keys.iter().position(|known| *known == key)).unwrap_or(0);
        format!("hue-{}", index % HUES.len())
    };
    let select = |atom: &AtomValue| {
        let text = atom.text.clone();
        move |_| selected.set(Some(text.clone()))
    };

    let lines = std::iter::zip(&links, &edges).map(|(atom, &(from, to))| {
        let ((x1, y1), (x2, y2)) = (at(from), at(to));
        view! {
            <line class:inferred=!atom.evidence x1=x1 y1=y1 x2=x2 y2=y2 on:click=select(atom) />
        }
    });
    let circles = (0..nodes.len()).map(|node| {
        let (x, y) = at(node);
        let own: Vec<_> = std::iter::zip(&labels, &owners).filter(|it| *it.1 == node).collect();
        let discs = own.iter().take(3).enumerate().rev().map(|(ring, (atom, _))| {
            let key = atom.arguments.get(1).unwrap_or(&atom.predicate);
            view! {
                <circle
                    class=format!("disc {}", hue(key))
                    cx=x
                    cy=y
                    r=14 + 5 * ring
                    on:click=select(atom)
                >
                    <title>{atom.text.clone()}</title>
                </circle>
            }
        });

        let given = own.iter().any(|(atom, _)| atom.evidence);
        view! {
        <circle class="node" cx=x cy=y r="13" />
        {discs.collect_view()}
        {given.then(|| view! { <circle class="pin" cx=x cy=y r="3.5" /> })}
                }
    });
    let names = nodes.iter().enumerate().map(|(node, name)| {
        let (x, y) = at(node);
        let drop = if label_above(node, &points, &edges) { -25.0 } else { 34.0 };
        view! { <text x=x y=y + drop>{format::shorten(name, 16)}</text> }
    });

    let legend = keys.iter().map(|key| {
        view! {
            <span><i class=format!("key disc {}", hue(key)) />{format::shorten(key, 24)}</span>
        }
    });
    let pinned = labels.iter().any(|atom| atom.evidence);
    let figure = view! {
        <figure class="picture graph" data-testid="picture">
            <svg
                viewBox=format!("-55 -40  {width:.0} {height:.0}")
                style:max-width=format!("{:.1}em", width / 14.0)
                role="img"
                aria-label="The answer as a graph; the table lists the same atoms"
            >
                {lines.collect_view()}
                {circles.collect_view()}
                {names.collect_view()}

            </svg>
            <figcaption class="legend">
                <span><i class="key edge" />{picture.predicates[0].clone()}</span>
                {legend.collect_view()}
                {pinned.then(|| view! { <span><i class="key pin" />"evidence"</span> })}
            </figcaption>
        </figure>
    };
    Some(figure.into_any())
}
