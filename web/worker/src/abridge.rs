//! How much of each list is sent to the page, which says what was left out.

use melon_core::{Reply, Round, Solution};

pub const CONSTANTS: usize = 2_000;
pub const FORMULAS: usize = 100;
pub const PER_FORMULA: usize = 8;
pub const MARGINALS: usize = 20_000;
const BROKEN: usize = 30;
const TRACED_ROUNDS: usize = 60;
const TRACED_TABLES: usize = 12;
const TRACED_ROWS: usize = 24;

pub fn abridge(mut reply: Reply) -> Reply {
    match &mut reply {
        Reply::Solve(reply) => abridge_solution(&mut reply.solution),
        Reply::WhatIf(reply) => abridge_solution(&mut reply.solution),
        Reply::Marginals(reply) if reply.answer.marginals.len() > MARGINALS => {
            let marginals = &mut reply.answer.marginals;
            marginals.sort_by(|a, b| b.probability.total_cmp(&a.probability));
            reply.left_out += marginals.len() - MARGINALS;
            marginals.truncate(MARGINALS);
        }
        _ => {}
    }
    reply
}

/// The page lists atoms only from a [`WorldView`](melon_messages::WorldView).
fn abridge_solution(solution: &mut Solution) {
    solution.atoms = Vec::new();
    solution.broken.truncate(BROKEN);
    for (index, Round { step, .. }) in solution.rounds.iter_mut().enumerate() {
        step.take_if(|_| index >= TRACED_ROUNDS);
        let Some(step) = step else { continue };
        step.gates.items.truncate(TRACED_TABLES * TRACED_ROWS);
        step.tables.items.truncate(TRACED_TABLES);
        for table in &mut step.tables.items {
            table.groundings.items.truncate(TRACED_ROWS);
            table.rows_without_cpa.items.truncate(TRACED_ROWS);
            table.rows.items.truncate(TRACED_ROWS);
        }
    }
}
