//! The ground problem, from the recorded rounds of the paper's algorithm.

use melon_core::{
    Diagnostics, GroundLiteral, Hooks, Method, Model, Options, Solution, Status, Step, Table,
};
use melon_messages::inside::{GroundProblem, Grounding, Literal, Shown};

/// The largest problem that is shown.
const MAX_GROUNDINGS: usize = 400;
const MAX_VARIABLES: usize = 100;
/// With more open groundings, even the rounds of cutting plane inference are not tried.
const MAX_OPEN: u128 = 20_000;
/// For each run of the engine.
const SECONDS: f64 = 3.0;

fn too_large() -> String {
    format!(
        "This view is for small models, of up to {MAX_VARIABLES} open atoms and {MAX_GROUNDINGS} \
         open groundings. Try it on less evidence, or on a lesson."
    )
}

pub fn refusal(errors: Diagnostics) -> String {
    format!("The model cannot be shown: {}.", errors.0[0].message)
}

/// A run of the engine under a short time limit.
pub fn solve(model: &Model, mut options: Options, hooks: Hooks<'_>) -> Shown<Solution> {
    options.time_limit = Some(SECONDS);
    model.solve_with(&options, hooks).map_err(refusal)
}

/// The paper's algorithm on exactly the paper's rows, with every round recorded.
pub fn record(model: &Model, cpi: bool, cpa: bool, hooks: Hooks<'_>) -> Shown<Solution> {
    let check = model.check_with(hooks).map_err(refusal)?;
    let clauses = check.formulas.iter().flat_map(|formula| &formula.clauses);
    let open = clauses.map(|clause| clause.open).fold(0, u128::saturating_add);
    if open > if cpi { MAX_OPEN } else { 2 * MAX_GROUNDINGS as u128 } {
        return Err(too_large());
    }
    let mut options = Options::default();
    (options.method, options.cpi, options.cpa) = (Method::Plain, cpi, cpa);
    // A grounding of negative weight may need a row for each literal.
    (options.strengthen, options.trace) = (false, 8 * MAX_GROUNDINGS);
    let solution = solve(model, options, hooks)?;
    let reason = match solution.status {
        _ if !solution.rounds.is_empty() => return Ok(solution),
        Status::Optimal => {
            "With every open atom false, a world violates only what the evidence decides. So a \
             solver has nothing to do here."
        }
        Status::Infeasible => "The evidence alone breaks a hard formula, so no solver is started.",
        Status::Feasible | Status::Unknown => "The run ended before its first round.",
    };
    Err(reason.to_owned())
}

/// The recorded steps of the first so many rounds.
pub fn steps(solution: &Solution, rounds: usize) -> Vec<&Step> {
    solution.rounds.iter().take(rounds).filter_map(|round| round.step.as_ref()).collect()
}

/// The groundings that these steps added.
pub fn problem(steps: &[&Step], fixed_cost: f64) -> Shown<GroundProblem> {
    let mut problem = GroundProblem { fixed_cost, ..GroundProblem::default() };
    for step in steps {
        if step.tables.total > step.tables.items.len() as u64 {
            return Err(too_large());
        }
        step.tables.items.iter().try_for_each(|table| add_table(&mut problem, table))?;
    }
    for gate in steps.last().iter().flat_map(|step| &step.gates.items) {
        let inputs = gate.inputs.iter().map(|input| literal(&mut problem, input)).collect();
        let output = variable(&mut problem, &gate.name);
        problem.gates.push((output, inputs));
    }
    if problem.variables.len() > MAX_VARIABLES { Err(too_large()) } else { Ok(problem) }
}

/// Every grounding that the evidence leaves open.
pub fn whole_problem(model: &Model, hooks: Hooks<'_>) -> Shown<GroundProblem> {
    let solution = record(model, false, false, hooks)?;
    problem(&steps(&solution, 1), solution.fixed_cost)
}

fn add_table(problem: &mut GroundProblem, table: &Table) -> Shown<()> {
    let is_cut = table.rows.total > table.rows.items.len() as u64;
    if is_cut || problem.groundings.len() as u64 + table.groundings.total > MAX_GROUNDINGS as u64 {
        return Err(too_large());
    }
    let is_negative = table.weight.is_some_and(|weight| weight < 0.0);
    for row in &table.groundings.items {
        let literals = row.cells.iter().flatten().map(|cell| literal(problem, cell)).collect();
        problem.groundings.push(Grounding {
            text: row.text.clone(),
            weight: table.weight,
            location: table.location.clone(),
            literals,
            trues: row.trues.unwrap_or(if is_negative { (0, 0) } else { (1, u32::MAX) }),
        });
    }
    Ok(())
}

fn literal(problem: &mut GroundProblem, literal: &GroundLiteral) -> Literal {
    Literal { variable: variable(problem, &literal.atom), positive: literal.positive }
}

fn variable(problem: &mut GroundProblem, name: &str) -> usize {
    problem.variables.iter().position(|known| known == name).unwrap_or_else(|| {
        problem.variables.push(name.to_owned());
        problem.variables.len() - 1
    })
}
