//! `cell(row, column)` fills a square, and `cell(row, column, value)` writes in it.

use leptos::prelude::*;
use melon_core::AtomValue;

use super::{FAINT, Scene, key};
use crate::format;

const MAX_SIDE: usize = 30;
const SQUARE: usize = 32;
/// About the width of a letter in a cell, and of one in a label.
const LETTER: usize = 10;
const SMALL_LETTER: usize = 7;
const LONGEST_NAME: usize = 24;

pub fn draw(scene: Scene<'_>) -> Option<AnyView> {
    let boards: Vec<_> =
        scene.picture.predicates.iter().map(|name| board(scene, name)).collect::<Option<_>>()?;
    Some(view! { <div class="picture" data-testid="picture">{boards}</div> }.into_any())
}

fn board(scene: Scene<'_>, name: &str) -> Option<AnyView> {
    let atoms: Vec<_> =
        scene.picture.atoms.items.iter().filter(|atom| atom.predicate == name).collect();
    let (rows, columns) = (scene.ordered(&atoms, 0), scene.ordered(&atoms, 1));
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
    let cell_width = SQUARE.max(LETTER * longest(&scene.ordered(&atoms, 2)) + LETTER);
    let squares = cells.iter().enumerate().filter_map(|(index, cell)| {
        let corner = (index % width * cell_width, index / width * SQUARE);
        Some(square(scene, cell.first()?, clashes(cell), corner, cell_width))
    });
    // A square board of values is ruled into boxes, as a Sudoku is.
    let (side, has_values) = (width.isqrt(), atoms[0].arguments.len() > 2);
    let is_sudoku = side * side == width && width == height && has_values;
    let boxes = (0..if is_sudoku { width } else { 0 }).map(|index| {
        let (wide, high) = (side * cell_width, side * SQUARE);
        view! { <rect class="box" x=index % side * wide y=index / side * high width=wide height=high /> }
    });
    let (labels, left, top) = labels(&rows, &columns, cell_width);
    let (whole_width, whole_height) = (left + width * cell_width + 1, top + height * SQUARE + 1);
    let (has_given, has_open) = (
        atoms.iter().any(|atom| atom.evidence && atom.value),
        atoms.iter().any(|atom| !atom.evidence),
    );
    Some(
        view! {
            <figure class="board" style=format!("--width: {}em", whole_width / 16)>
                <svg
                    viewBox=format!("-{left} -{top} {whole_width} {whole_height}")
                    role="img"
                    aria-label=format!("The atoms of {name} as a grid")
                >
                    {squares.collect_view()}
                    {boxes.collect_view()}
                    {labels}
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

fn longest(names: &[&str]) -> usize {
    names.iter().map(|name| name.chars().count().min(LONGEST_NAME + 1)).max().unwrap_or(0)
}

/// The names of the rows and columns, and the room that they take on the left and on top. Columns
/// whose names are too wide for them get those upright.
fn labels(rows: &[&str], columns: &[&str], cell_width: usize) -> (AnyView, usize, usize) {
    let is_upright = SMALL_LETTER * longest(columns) > cell_width;
    let beside = rows.iter().enumerate().map(|(row, name)| {
        view! { <text class="label row" x="-6" y=row * SQUARE + 20>{format::shorten(name, LONGEST_NAME)}</text> }
    });
    let above = columns.iter().enumerate().map(|(column, name)| {
        let x = column * cell_width + cell_width / 2;
        let place = match is_upright {
            true => format!("translate({} -6) rotate(-90)", x + 4),
            false => format!("translate({x} -6)"),
        };
        view! {
            <text class="label column" class:upright=is_upright transform=place>{format::shorten(name, LONGEST_NAME)}</text>
        }
    });
    let top = if is_upright { SMALL_LETTER * longest(columns) + 10 } else { 20 };
    let labels = view! { {beside.collect_view()}{above.collect_view()} }.into_any();
    (labels, SMALL_LETTER * longest(rows) + 10, top)
}

fn square(
    scene: Scene<'_>,
    atom: &AtomValue,
    clashes: bool,
    (x, y): (usize, usize),
    width: usize,
) -> AnyView {
    let strength = scene.strength(atom);
    let mark = (strength > FAINT).then(|| match atom.arguments.get(2) {
        Some(value) => {
            let value = format::shorten(value, LONGEST_NAME);
            view! { <text x=x + width / 2 y=y + 22 opacity=strength>{value}</text> }.into_any()
        }
        None => {
            view! { <rect class="filled" x=x y=y width=width height=SQUARE opacity=strength /> }
                .into_any()
        }
    });
    view! {
        <g class:given=atom.evidence && atom.value class:clash=clashes on:click=scene.select(atom)>
            <title>{scene.title(atom)}</title>
            <rect x=x y=y width=width height=SQUARE />
            {mark}
        </g>
    }
    .into_any()
}
