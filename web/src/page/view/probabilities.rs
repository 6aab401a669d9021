//! The Probabilities tab: questions, the best worlds, the picture in shades, and a weight to drag.

use leptos::prelude::*;
use melon_core::{AtomValue, Capped};
use melon_messages::{BestWorld, BestWorlds};

use super::widgets::{dated, ground, placeholder, scrolling, table_head};
use super::{dial, questions, result};
use crate::format;
use crate::state::App;

pub fn probabilities(app: App) -> AnyView {
    let worlds = move || match app.distribution.worlds.latest() {
        None => placeholder("The most probable worlds will be listed here."),
        Some(Err(failure)) => placeholder(failure.to_string()),
        Some(Ok(None)) => placeholder("This model is too large to list its worlds here."),
        Some(Ok(Some(best))) if best.worlds.is_empty() => placeholder("No valid world is known."),
        Some(Ok(Some(best))) => table(&best),
    };
    let no_weights = move || {
        let name = format::ground_format_name(app.ground_format()?);
        Some(placeholder(format!("A {name} file has no formulas, and so no weight to drag.")))
    };
    let worlds = view! { <section class="card"><h3>"The best worlds"</h3>{worlds}</section> };
    let picture = move || result::drawing(app, app.distribution.latest_chances().as_deref());
    let is_picture_outdated =
        move || app.solving.answer.is_outdated() || app.distribution.chances.is_outdated();
    view! {
        <div class="columns distribution">
            <div class="answer">
                {questions::questions(app)}
                {dated("", move || app.distribution.worlds.is_outdated(), worlds.into_any())}
            </div>
            <div class="answer">{dated("", is_picture_outdated, picture.into_any())}{dial::dial(app)}{no_weights}</div>
        </div>
    }
    .into_any()
}

fn table(best: &BestWorlds) -> AnyView {
    // Long worlds differ in little, which is then easier to see by itself.
    let in_full = best.worlds.iter().all(|world| world.trues.total <= 4);
    let rows = best.worlds.iter().enumerate().map(|(index, world)| {
        let BestWorld { cost, probability, is_tied, trues, changes } = world;
        let relative = (best.worlds[0].cost - cost).exp();
        let text = probability.map_or_else(|| format!("{relative:.3} × the first"), format::probability);
        let description = match index {
            1.. if !in_full => view! { "as the first, but "{atoms(changes)} }.into_any(),
            _ if trues.total == 0 => "none".into_any(),
            _ => atoms(trues),
        };
        view! {
            <tr>
                <td class="number">{index + 1}</td>
                <td class="listed">{description}</td>
                <td class="number">{is_tied.then(|| view! { <span class="pill">"tied"</span>" " })}{format::number(*cost)}</td>
                <td class="number">
                    {text}<i class="bar" style:width=format!("{:.1}%", 100.0 * probability.unwrap_or(relative)) />
                </td>
            </tr>
        }
    });
    let together: Option<f64> = best.worlds.iter().map(|world| world.probability).sum();
    let remark = match together {
        _ if !best.is_proven => "There was no time to prove which worlds come next.".to_owned(),
        Some(sum) => format!("Together these have probability {}.", format::probability(sum)),
        None => "The sum over all worlds is out of reach, so only the ratios are known.".to_owned(),
    };
    let table = view! {
        <table class="worlds" data-testid="worlds">
            {table_head(&["#Rank", "True beside the evidence", "#Cost", "#Probability"])}
            <tbody>{rows.collect_view()}</tbody>
        </table>
    };
    view! { {scrolling("The best worlds", table.into_any())}<p class="left-out">{remark}</p> }
        .into_any()
}

fn atoms(atoms: &Capped<AtomValue>) -> AnyView {
    let items = atoms.items.iter().map(|atom| {
        view! { {ground(&format!("{}{}", if atom.value { "" } else { "!" }, atom.text))}" " }
    });
    let rest = atoms.total - atoms.items.len() as u64;
    view! { {items.collect_view()}{(rest > 0).then(|| format!("and {} more", format::count(rest)))} }.into_any()
}
