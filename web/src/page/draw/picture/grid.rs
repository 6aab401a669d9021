//! `cell(row, column)` fills a square, and `cell(row, column, value)` writes in it.

use leptos::prelude::*;
use melon_core::AtomValue;

use super::{FAINT, Scene, key, values};
use crate::format;

const MAX_SIDE: usize = 30;
const SQUARE: usize = 32;

pub fn draw(scene: Scene<'_>) -> Option<AnyView> {
    let boards: Vec<_> =
        scene.picture.predicates.iter().map(|name| board(scene, name)).collect::<Option<_>>()?;
    Some(view! { <div class="picture" data-testid="picture">{boards}</div> }.into_any())
}

fn board(scene: Scene<'_>, name: &str) -> Option<AnyView> {
    let atoms: Vec<_> =
        scene.picture.atoms.items.iter().filter(|atom| atom.predicate == name).collect();
    let (rows, columns) = (values(&atoms, 0), values(&atoms, 1));
    let (width, height) = (columns.len(), rows.len());
    if width == 0 || width.max(height) > MAX_SIDE {
        return None;
    }
    // Each square's atoms, the strongest first.
    let mut cells: Vec<Vec<&AtomValue>> = vec![Vec::new(); width * height];
    for atom in &atoms {
        let place = |list: &[&str], at: usize| {
            list.iter().position(|argument| *argument == atom.arguments[at])
        };
        cells[place(&rows, 0)? * width + place(&columns, 1)?].push(atom);
    }
    cells
        .iter_mut()
        .for_each(|atoms| atoms.sort_by(|a, b| scene.strength(b).total_cmp(&scene.strength(a))));
    let clashes = |cell: &[&AtomValue]| {
        !scene.is_shaded && cell.get(1).is_some_and(|next| scene.strength(next) > FAINT)
    };
    let squares = cells.iter().enumerate().filter_map(|(index, cell)| {
        Some(square(
            scene,
            cell.first()?,
            clashes(cell),
            index % width * SQUARE,
            index / width * SQUARE,
        ))
    });
    // A square board of values is ruled into boxes, as a Sudoku is.
    let (side, has_values) = (width.isqrt(), atoms[0].arguments.len() > 2);
    let boxes = (0..if side * side == width && width == height && has_values { width } else { 0 }).map(|index| {
        let size = side * SQUARE;
        view! { <rect class="box" x=index % side * size y=index / side * size width=size height=size /> }
    });
    let (has_given, has_open) = (
        atoms.iter().any(|atom| atom.evidence && atom.value),
        atoms.iter().any(|atom| !atom.evidence),
    );
    Some(
        view! {
            <figure class="board">
                <svg
                    viewBox=format!("-1 -1 {} {}", width * SQUARE + 2, height * SQUARE + 2)
                    role="img"
                    aria-label=format!("The atoms of {name} as a grid")
                >
                    {squares.collect_view()}
                    {boxes.collect_view()}
                </svg>
                <figcaption class="legend">
                    <code>{name.to_owned()}</code>
                    {has_given.then(|| key(if has_values { "square clue" } else { "square given" }, "evidence"))}
                    {has_open.then(|| key("square true", "inferred"))}
                    {key("square false", if has_values { "no value" } else { "false" })}
                    {cells.iter().any(|cell| clashes(cell)).then(|| key("square violated", "several values"))}
                    {scene.shade_key().filter(|_| has_open)}
                </figcaption>
            </figure>
        }
        .into_any(),
    )
}

fn square(scene: Scene<'_>, atom: &AtomValue, clashes: bool, x: usize, y: usize) -> AnyView {
    let strength = scene.strength(atom);
    let mark = (strength > FAINT).then(|| match atom.arguments.get(2) {
        Some(label) => {
            view! { <text x=x + 16 y=y + 22 opacity=strength>{format::shorten(label, 2)}</text> }
                .into_any()
        }
        None => {
            view! { <rect class="filled" x=x y=y width=SQUARE height=SQUARE opacity=strength /> }
                .into_any()
        }
    });
    view! {
        <g class:given=atom.evidence && atom.value class:clash=clashes on:click=scene.select(atom)>
            <title>{scene.title(atom)}</title>
            <rect x=x y=y width=SQUARE height=SQUARE />
            {mark}
        </g>
    }
    .into_any()
}
