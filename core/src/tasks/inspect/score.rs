//! What a given world costs, formula by formula.

use crate::common::halt::Halt;
use crate::common::numeric::Exact;
use crate::lang::model::Weight;
use crate::relational::ground::{Abort, Grounder, Head, Join, Kind};
use crate::relational::store::{Snapshot, Test};
use crate::{CertainCost, FormulaScore, Score, World};

/// Which violated groundings a score spells out: so many of each formula, or of each hard one.
#[derive(Clone, Copy)]
pub(crate) enum Listing {
    All(usize),
    Hard(usize),
}

pub(crate) fn score(
    grounder: &Grounder,
    world: &World,
    listing: Listing,
    halt: Halt<'_>,
) -> Result<Score, Abort> {
    let (program, world) = (&grounder.program, grounder.store.world(&world.trues));
    let mut formulas =
        Vec::from_iter(program.formulas.iter().enumerate().map(|(id, formula)| FormulaScore {
            formula: formula.text.clone(),
            location: grounder.location(id),
            hard: false,
            groundings: 0,
            violated: 0,
            cost: 0.0,
            violations: Vec::new(),
        }));
    for clause in &program.clauses {
        let formula = &mut formulas[clause.formula];
        formula.hard |= matches!(clause.weight, Weight::Hard);
        if matches!(clause.weight, Weight::Soft(share) if program.weights.value(share) == 0.0) {
            add(formula, grounder.groundings(clause), 0);
        }
    }
    let (tally, fixed) = rayon::join(|| grounder.tally(&world, halt), || grounder.fixed(halt));
    let (tally, prices) = (tally?, &grounder.prices);
    let mut costs = vec![Exact::ZERO; formulas.len()];
    for count in &tally.clauses {
        let id = program.clauses[count.clause].formula;
        add(&mut formulas[id], count.groundings, count.violated);
        costs[id] = costs[id] + count.cost(prices);
    }
    formulas.iter_mut().zip(costs).for_each(|(formula, cost)| formula.cost = cost.to_f64());
    for (counter, violated) in grounder.counters.iter().zip(&tally.groups) {
        let formula = &mut formulas[counter.formula];
        formula.hard = true;
        add(formula, counter.size(grounder, halt)?, *violated);
    }
    let (Listing::All(listed) | Listing::Hard(listed)) = listing;
    if listed > 0 {
        let only_hard = matches!(listing, Listing::Hard(_));
        list(grounder, &world, listed, only_hard, &mut formulas, halt)?;
    }
    let appraisal = tally.appraisal(prices);
    Ok(Score {
        cost: appraisal.cost.to_f64(),
        open_cost: (appraisal.cost - fixed?.cost(prices)).to_f64(),
        certain: CertainCost::of(appraisal.cost, prices),
        weight: appraisal.total_weight(),
        hard_violated: appraisal.hard_violated,
        formulas,
    })
}

fn add(formula: &mut FormulaScore, groundings: u128, violated: u128) {
    formula.groundings = formula.groundings.saturating_add(groundings);
    formula.violated = formula.violated.saturating_add(violated);
}

/// The score with `listed` broken groundings of each hard formula, for work that must end with one.
pub(crate) fn score_hard(grounder: &Grounder, world: &World, listed: usize) -> Score {
    super::to_the_end(|halt| score(grounder, world, Listing::Hard(listed), halt))
}

fn list(
    grounder: &Grounder,
    world: &Snapshot,
    cap: usize,
    only_hard: bool,
    formulas: &mut [FormulaScore],
    halt: Halt<'_>,
) -> Result<(), Abort> {
    for rule in grounder.rules.iter().filter(|rule| rule.kind == Kind::Hard || !only_hard) {
        // Clauses that share a rule are listed one by one, or the first could crowd the rest out.
        let members = if rule.shared_clauses() > 0 { 0..rule.members.len() } else { 0..1 };
        for member in members {
            let formula = &mut formulas[grounder.formula(rule, member)];
            let only = rule.only(member);
            for query in grounder.violated(rule, world, halt) {
                let room =
                    cap.min(formula.violated.try_into().unwrap_or(cap)) - formula.violations.len();
                if room > 0 {
                    let query = query
                        .and(only.iter().map(|(table, term)| Test::new(table, true, &[*term])));
                    let bindings = Join::new(query, Head::All).first(room, halt)?;
                    formula
                        .violations
                        .extend(bindings.iter().map(|b| grounder.grounding_text(rule, b)));
                }
            }
        }
    }
    for counter in &grounder.counters {
        let violations = &mut formulas[counter.formula].violations;
        let (_, keys) = counter.violations(grounder, world, cap - violations.len(), halt)?;
        violations.extend(
            counter
                .complete(grounder, &keys, halt)
                .unwrap_or_default()
                .iter()
                .map(|g| grounder.group_text(counter, g)),
        );
    }
    Ok(())
}
