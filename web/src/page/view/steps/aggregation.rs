//! The CPA table: a row for each grounding, and a column for each literal.

use leptos::prelude::*;
use melon_core::{GroundLiteral, Table};

use crate::format;
use crate::view::widgets::{ground, left_out, scrolling};

pub fn table(table: &Table) -> AnyView {
    let Some(chosen) = table.aggregated else {
        let why = match table.weight {
            None => "Hard clauses are not aggregated: each needs its own row.",
            Some(_) => "Not aggregated: each grounding gets its own row.",
        };
        return view! { <p class="muted">{why}</p> }.into_any();
    };
    let heads = table.columns.iter().enumerate().map(|(index, column)| {
        view! {
            <th scope="col" class:chosen=index == chosen><code>{column.literal.clone()}</code></th>
        }
    });
    let counts = table.columns.iter().enumerate().map(|(index, column)| {
        view! {
            <td class:chosen=index == chosen data-testid="distinct">
                {format::count(column.distinct)}
            </td>
        }
    });
    let mut groundings: Vec<_> = table.groundings.items.iter().collect();
    groundings.sort_by_key(|row| row.group);
    let groups = groundings.chunk_by(|a, b| a.group == b.group).map(|rows| {
        let group = rows[0].group;
        let lines = rows.iter().enumerate().map(|(line, row)| {
            let name = (line == 0).then(|| {
                view! {
                    <th scope="rowgroup" rowspan=rows.len()>{format!("Group {}", group + 1)}</th>
                }
            });
            let cells = row.cells.iter().enumerate().map(|(index, literal)| {
                view! { <td class:chosen=index == chosen>{cell(literal.as_ref())}</td> }
            });
            view! { <tr>{name}{cells.collect_view()}</tr> }
        });
        view! { <tbody class=format!("hue-{}", group % 4)>{lines.collect_view()}</tbody> }
    });
    let grid = view! {
        <table class="cpa" data-testid="cpa">
            <thead><tr><td />{heads.collect_view()}</tr></thead>
            {groups.collect_view()}
            <tfoot>
                <tr><th scope="row">"Distinct rows without it"</th>{counts.collect_view()}</tr>
            </tfoot>
        </table>
    };
    view! { {scrolling("CPA table", grid.into_any())}{left_out(&table.groundings, "grounding")} }
        .into_any()
}

fn cell(literal: Option<&GroundLiteral>) -> AnyView {
    match literal {
        Some(GroundLiteral { atom, positive, .. }) => {
            ground(&format!("{}{atom}", if *positive { "" } else { "!" }))
        }
        None => view! { <span class="muted">"false by evidence"</span> }.into_any(),
    }
}
