//! Branch and bound on a round's ILP, node by node.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::inside::{Branching, Fate, Node, is_fractional};

use super::{frame, narration, network, stage, variable};
use crate::draw::network::Look;
use crate::draw::tree::{side, tree};
use crate::format::{self, share};
use crate::state::App;
use crate::view::steps::transport::{Position, transport};
use crate::view::widgets::{ground, scrolling, select};

pub fn branching(app: App) -> AnyView {
    let outcome = app.inside.branching;
    let latest = move || outcome.latest()?.ok();
    let position = Position::new(app.inside.node, move || latest().map_or(0, |it| it.nodes.len()));
    let heading = move || match position.now.get() {
        node if node < position.end.get() => format!("Node {}", node + 1),
        _ if latest().is_some() => "The end".to_owned(),
        _ => String::new(),
    };
    let rounds = Memo::new(move |_| latest().map_or(0, |tree| tree.rounds));
    let round = move || {
        let choices = (0..rounds.get()).map(|round| (round, (round + 1).to_string())).collect();
        let chosen = Signal::derive(move || latest().map_or(0, |tree| tree.round));
        let choose = Callback::new(move |round| app.look_into_round(round));
        (rounds.get() > 1).then(|| select("ILP of round", choices, chosen, choose))
    };
    let controls = view! { <div class="controls-row">{transport(app, position, Signal::derive(heading))}{round}</div> };
    frame(app, outcome, controls.into_any(), move |tree| run(app, tree, position.now))
}

fn run(app: App, branching: Arc<Branching>, position: Memo<usize>) -> AnyView {
    let (shared, drawn, network) =
        (branching.clone(), branching.clone(), network(&branching.problem));
    let text = move || match shared.nodes.get(position.get()) {
        Some(node) => describe(app, &shared, position.get(), node),
        None => ending(&shared),
    };
    let relaxation = move || {
        let Branching { problem, nodes, columns, .. } = &*branching;
        let node = nodes.get(position.get()).or_else(|| best_node(&branching));
        let value = |name: &str| {
            let value = *node?.values.get(variable(problem, name)?)?;
            Some(if is_fractional(value) { value } else { value.round().abs() })
        };
        let is_branched = |name: &str| {
            node.is_some_and(
                |it| matches!(it.fate, Fate::Branched(column) if columns[column] == name),
            )
        };
        network.draw(&Look {
            shown: problem.groundings.len(),
            total: problem.groundings.len() as u64,
            value: &value,
            marked_atoms: (&is_branched, "branched on"),
            marked_clauses: (&|_| false, ""),
        })
    };
    let tree = move || tree(&drawn, position.get(), app.inside.node);
    view! {
        {stage(view! { {text}{scrolling("The tree", tree.into_any())} }.into_any())}
        <div class="figures"><section class="card"><h3>"The relaxation’s solution"</h3>{relaxation}</section></div>
    }
    .into_any()
}

fn best_node(tree: &Branching) -> Option<&Node> {
    tree.nodes.iter().rfind(|node| node.fate == Fate::Whole)
}

/// The limits on the way to a node, as the start of a sentence.
fn assumptions(tree: &Branching, node: &Node) -> String {
    let path = std::iter::successors(node.parent, |&(above, _)| tree.nodes[above].parent);
    let mut limits = Vec::from_iter(path.map(|(_, limit)| {
        format!("`{}` {}", format::ground(&tree.columns[limit.column]), side(tree, limit))
    }));
    limits.reverse();
    match limits.is_empty() {
        true => "With every atom free to lie between 0 and 1".to_owned(),
        false => format!("With {}", limits.join(", ")),
    }
}

fn describe(app: App, tree: &Branching, index: usize, node: &Node) -> AnyView {
    let start = assumptions(tree, node);
    let [bound, best] = [node.bound, node.best].map(|cost| cost.map_or(String::new(), share));
    let (heading, text) = match node.fate {
        Fate::Infeasible => (
            "Closed: no solution",
            format!(
                "{start}, the rows cannot all hold, even with fractions. So no world lies here."
            ),
        ),
        Fate::Pruned => (
            "Closed: no better",
            format!(
                "{start}, the relaxation costs {bound}. Nothing here costs less, and a solution of \
                 cost {best} is known already."
            ),
        ),
        Fate::Whole => (
            "Closed: the solution is whole",
            format!(
                "{start}, the relaxation’s solution has no fraction. So it is the best world here, \
                 and at {bound} the best so far."
            ),
        ),
        Fate::Branched(_) => (
            "Branch on a fraction",
            format!(
                "{start}, the relaxation costs {bound}, so nothing here costs less. But its solution \
                 has fractions, and is no world. Choose one to try both ways:"
            ),
        ),
    };
    // Whole atoms mostly make the counters whole too, so those are offered only as a last resort.
    let is_on_counter =
        matches!(node.fate, Fate::Branched(column) if column >= tree.problem.variables.len());
    let offered = match node.fate {
        Fate::Branched(_) if is_on_counter => &node.values[..],
        Fate::Branched(_) => &node.values[..tree.problem.variables.len()],
        _ => &[],
    };
    let fractions = offered.iter().enumerate().filter(|(_, value)| is_fractional(**value));
    let choices = fractions.map(|(column, &value)| {
        let is_chosen = node.fate == Fate::Branched(column);
        let pick = move |_| app.branch_on(index, column);
        view! {
            <li>
                <button aria-pressed=is_chosen.to_string() on:click=pick>
                    {ground(&tree.columns[column])}" = "{share(value)}
                </button>
            </li>
        }
        .into_any()
    });
    view! {
        {narration(heading, &text)}
        <ul class="picks" data-testid="picks" hidden=offered.is_empty()>{choices.collect_view()}</ul>
        <p class="muted" hidden=!is_on_counter>
            "Each z counts true clauses, and must be whole too."
        </p>
    }
    .into_any()
}

fn ending(tree: &Branching) -> AnyView {
    let nodes = format::plural(tree.nodes.len() as u64, "node");
    let scope = match tree.round + 1 < tree.rounds {
        true => " That counts only the groundings of the rounds so far.",
        false => "",
    };
    match best_node(tree).and_then(|node| node.bound).map(share) {
        _ if !tree.is_complete => narration(
            "The tree is cut short",
            &format!(
                "Leaves are still open after {nodes}, so nothing is proven. Real solvers add cuts to \
                 keep their trees small."
            ),
        ),
        Some(cost) => narration(
            "Every leaf is closed",
            &format!(
                "So no solution of this ILP costs less than {cost}. The proof took {nodes}.{scope}"
            ),
        ),
        None => narration(
            "Every leaf is closed",
            &format!("None had a whole solution, so no world is valid. The proof took {nodes}."),
        ),
    }
}
