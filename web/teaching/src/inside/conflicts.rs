//! Finds groundings that cannot all hold, with a small DPLL search on counts of true literals.
//!
//! U. Junker, "QuickXplain: preferred explanations and relaxations for over-constrained problems",
//! AAAI 2004.

use melon_messages::inside::{GroundProblem, Literal};

/// The literals that are looked at for one proof. After these, no more conflicts are found.
const MAX_STEPS: u64 = 150_000_000;

/// Literals, and the least and the most of them that may be true.
type Count<'a> = (&'a [Literal], (u32, u32));

pub struct ConflictFinder<'a> {
    problem: &'a GroundProblem,
    /// The clauses that tie the gates to their inputs.
    definitions: Vec<Vec<Literal>>,
    steps: u64,
}

impl<'a> ConflictFinder<'a> {
    pub fn new(problem: &'a GroundProblem) -> Self {
        let not = |literal: &Literal| Literal { positive: !literal.positive, ..*literal };
        let mut definitions = Vec::new();
        for (gate, inputs) in &problem.gates {
            let gate = Literal { variable: *gate, positive: true };
            definitions.extend(inputs.iter().map(|&input| vec![not(&gate), input]));
            definitions.push(inputs.iter().map(not).chain([gate]).collect());
        }
        Self { problem, definitions, steps: 0 }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > MAX_STEPS
    }

    /// A conflict under `assumed` from which no grounding can be left out. It prefers the earlier
    /// `candidates`: its last member ends the shortest conflicting prefix, and so on backwards.
    pub fn find(&mut self, mut candidates: &[usize], assumed: &[Literal]) -> Option<Vec<usize>> {
        let mut conflict = Vec::new();
        if !self.refutes(candidates, assumed) {
            return None;
        }
        while !self.refutes(&conflict, assumed) {
            let lengths = Vec::from_iter(1..=candidates.len());
            let last = lengths.partition_point(|&length| {
                !self.refutes(&[&conflict, &candidates[..length]].concat(), assumed)
            });
            conflict.push(*candidates.get(last)?);
            candidates = &candidates[..last];
        }
        conflict.sort_unstable();
        Some(conflict)
    }

    /// Whether it is shown that no world with the `assumed` literals keeps all these groundings.
    fn refutes(&mut self, groundings: &[usize], assumed: &[Literal]) -> bool {
        let groundings = groundings.iter().map(|&index| &self.problem.groundings[index]);
        let counts = groundings.map(|grounding| (&grounding.literals[..], grounding.trues));
        let definitions = self.definitions.iter().map(|clause| (&clause[..], (1, u32::MAX)));
        let mut values = vec![None; self.problem.variables.len()];
        assumed.iter().for_each(|literal| values[literal.variable] = Some(literal.positive));
        search_fails(&Vec::from_iter(counts.chain(definitions)), values, &mut self.steps)
    }
}

/// Whether no completion of `values` meets all counts. False once the steps have run out.
fn search_fails(counts: &[Count<'_>], mut values: Vec<Option<bool>>, steps: &mut u64) -> bool {
    // A free literal of a count that is not yet sure to be met.
    let mut undecided = None;
    let mut has_propagated = true;
    while std::mem::take(&mut has_propagated) {
        undecided = None;
        for &(literals, (least, most)) in counts {
            *steps += 1 + literals.len() as u64;
            let value = |literal: &Literal| Some(values[literal.variable]? == literal.positive);
            let trues =
                literals.iter().filter(|literal| value(literal) == Some(true)).count() as u32;
            let free = literals.iter().filter(|literal| value(literal).is_none());
            let (first, possible) = (free.clone().next(), trues + free.count() as u32);
            if trues > most || possible < least {
                return true;
            }
            let Some(&first) = first.filter(|_| trues < least || possible > most) else { continue };
            if trues == most || possible == least {
                values[first.variable] = Some(first.positive == (possible == least));
                has_propagated = true;
            }
            undecided = undecided.or(Some(first));
        }
    }
    let Some(literal) = undecided.filter(|_| *steps <= MAX_STEPS) else { return false };
    [literal.positive, !literal.positive].into_iter().all(|value| {
        let mut guess = values.clone();
        guess[literal.variable] = Some(value);
        search_fails(counts, guess, steps)
    })
}
