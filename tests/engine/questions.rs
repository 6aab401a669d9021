//! Formulas, conditions, counts, samples, marginal MAP and the influence of evidence, on thousands of
//! small models, against every world.

use fastrand::Rng;
use melon_core::{
    Host, Input, MarginalMethod, MarginalStatus, Marginals, Reply, Request, Source, Status, Task,
    task,
};

use crate::each_seed;
use crate::mln::{Atom, Mln, atom_text};
use crate::oracle::{Bits, Oracle};
use crate::probabilities::{random_model, valid_worlds};

/// A model with the probability of each of its valid worlds.
struct Case {
    mln: Mln,
    oracle: Oracle,
    worlds: Vec<(Bits, f64)>,
}

enum Formula {
    Atom(Atom),
    Not(Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
    /// Some or all atoms of a predicate.
    Quantified(bool, usize),
}

impl Formula {
    fn random(mln: &Mln, depth: u32, rng: &mut Rng) -> Self {
        let predicate = rng.usize(..mln.predicates.len());
        match rng.u8(..if depth == 0 { 3 } else { 10 }) {
            0 => Self::Atom(rng.choice(mln.atoms(predicate)).unwrap()),
            1 | 2 => Self::Atom(
                rng.choice(mln.open_atoms()).unwrap_or_else(|| mln.atoms(predicate).remove(0)),
            ),
            3 => Self::Quantified(rng.bool(), predicate),
            4 => Self::Not(Self::random(mln, depth - 1, rng).into()),
            _ => Self::Binary(
                rng.choice(["^", "v", "=>", "<=>"]).unwrap(),
                [(); 2].map(|()| Self::random(mln, depth - 1, rng)).into(),
            ),
        }
    }

    fn text(&self, mln: &Mln) -> String {
        match self {
            Self::Atom(atom) => atom_text(atom),
            Self::Not(inner) => format!("!({})", inner.text(mln)),
            Self::Binary(connective, sides) => {
                format!("({}) {connective} ({})", sides[0].text(mln), sides[1].text(mln))
            }
            Self::Quantified(all, predicate) => {
                let variables = variables(mln, *predicate);
                format!(
                    "{} {variables} p{predicate}({variables})",
                    if *all { "FORALL" } else { "EXIST" }
                )
            }
        }
    }

    fn holds(&self, case: &Case, world: Bits) -> bool {
        match self {
            Self::Atom(atom) => case.holds(atom, world),
            Self::Not(inner) => !inner.holds(case, world),
            Self::Binary(connective, sides) => {
                let [a, b] = [0, 1].map(|side| sides[side].holds(case, world));
                match *connective {
                    "^" => a && b,
                    "v" => a || b,
                    "=>" => !a || b,
                    _ => a == b,
                }
            }
            Self::Quantified(all, predicate) => {
                case.mln.atoms(*predicate).iter().any(|atom| case.holds(atom, world) != *all)
                    != *all
            }
        }
    }
}

fn variables(mln: &Mln, predicate: usize) -> String {
    Vec::from_iter((0..mln.predicates[predicate].1.len()).map(|place| format!("y{place}")))
        .join(", ")
}

impl Case {
    fn new(mln: Mln) -> Self {
        let oracle = Oracle::new(&mln);
        let mut worlds = Vec::from_iter(
            valid_worlds(&oracle).into_iter().map(|world| (world, oracle.weight(world))),
        );
        let most = worlds.iter().map(|world| world.1).fold(f64::MIN, f64::max);
        worlds.iter_mut().for_each(|world| world.1 = (world.1 - most).exp());
        Self { mln, oracle, worlds }
    }

    fn holds(&self, atom: &Atom, world: Bits) -> bool {
        let bit = self.oracle.open.iter().position(|open| open == atom);
        bit.map_or(self.mln.evidence.get(atom) == Some(&true), |bit| world >> bit & 1 == 1)
    }

    fn chance(&self, event: impl Fn(Bits) -> bool) -> f64 {
        let total: f64 = self.worlds.iter().map(|world| world.1).sum();
        self.worlds.iter().filter(|world| event(world.0)).map(|world| world.1 / total).sum()
    }

    fn answer(&self, task: Task, input: Input) -> Reply {
        Request::new(task, input)
            .answer(Host::default())
            .unwrap_or_else(|errors| panic!("{errors}\n{}", self.mln))
    }

    fn marginals(&self, task: task::Marginals) -> Marginals {
        let Reply::Marginals(reply) = self.answer(Task::Marginals(task), self.mln.input()) else {
            unreachable!()
        };
        reply.answer
    }
}

/// Returns how many answers were checked.
fn check_questions(seed: u64, method: MarginalMethod, within: f64) -> usize {
    let (mut case, rng) = (Case::new(random_model(seed)), &mut Rng::with_seed(!seed));
    if (0..case.mln.predicates.len()).any(|predicate| case.mln.atoms(predicate).is_empty()) {
        return 0;
    }
    let [formula, condition] = [3, 2].map(|depth| Formula::random(&case.mln, depth, rng));
    let (predicate, mut task) =
        (rng.usize(..case.mln.predicates.len()), task::Marginals::default());
    let free = format!(
        "p{predicate}({}) v ({})",
        variables(&case.mln, predicate).replace('y', "z"),
        formula.text(&case.mln)
    );
    (task.options.ask, task.options.count) =
        (vec![formula.text(&case.mln), free], vec![format!("p{predicate}")]);
    (task.options.method, task.options.tolerance) = (method, 0.01);
    if rng.bool() {
        task.given.push(condition.text(&case.mln));
        case.worlds =
            case.worlds.iter().copied().filter(|world| condition.holds(&case, world.0)).collect();
    }
    let (context, answer) =
        (format!("{:?} {:?}\n{}", task.options.ask, task.given, case.mln), case.marginals(task));
    if case.worlds.is_empty() {
        assert_eq!(answer.status, MarginalStatus::Infeasible, "{context}");
        return 0;
    }
    let is_trusted = answer.status == MarginalStatus::Exact
        || within > 1e-6 && answer.status == MarginalStatus::Estimated;
    assert!(is_trusted && answer.marginals.is_empty(), "{answer:?}\n{context}");
    let atoms = case.mln.atoms(predicate);
    assert_eq!(answer.questions.len(), 1 + atoms.len());
    let mut pairs =
        vec![(answer.questions[0].probability, case.chance(|world| formula.holds(&case, world)))];
    for atom in &atoms {
        let instance = answer.questions[1..]
            .iter()
            .find(|question| question.formula.starts_with(&atom_text(atom)));
        pairs.push((
            instance.unwrap().probability,
            case.chance(|world| case.holds(atom, world) || formula.holds(&case, world)),
        ));
    }
    for count in 0..=atoms.len() {
        let expected = case
            .chance(|world| atoms.iter().filter(|atom| case.holds(atom, world)).count() == count);
        pairs.push((answer.counts[0].probabilities.get(count).copied().unwrap_or(0.0), expected));
    }
    assert!(
        pairs.iter().all(|(found, expected)| (found - expected).abs() < within),
        "{pairs:?}\n{context}"
    );
    pairs.len()
}

#[test]
fn formulas_conditions_and_counts_agree_with_enumeration() {
    let checked = each_seed(2500, |seed| check_questions(seed, MarginalMethod::Exact, 1e-8));
    assert!(checked.iter().sum::<usize>() > 5000);
}

#[test]
fn so_do_their_estimates_from_sampled_worlds() {
    let checked = each_seed(200, |seed| check_questions(seed, MarginalMethod::Sample, 0.05));
    assert!(checked.iter().sum::<usize>() > 400);
}

#[test]
fn sampled_worlds_are_valid_and_follow_the_distribution() {
    each_seed(200, |seed| {
        let (case, mut task) = (Case::new(random_model(seed)), task::Marginals::default());
        task.options.samples = 1000;
        let worlds = Vec::from_iter(
            case.marginals(task).worlds.iter().map(|world| case.oracle.world(&world.atoms)),
        );
        assert_eq!(worlds.len(), if case.worlds.is_empty() { 0 } else { 1000 });
        assert!(worlds.iter().all(|&world| case.oracle.hard_violated(world) == 0), "{}", case.mln);
        // Each two neighbours in the list, which shows atoms that should be independent and are not.
        for both in (0..case.oracle.open.len()).map(|bit| 3 << bit >> 1) {
            let share =
                worlds.iter().filter(|&&world| world & both == both).count() as f64 / 1000.0;
            assert!(
                (share - case.chance(|world| world & both == both)).abs() < 0.075,
                "{}",
                case.mln
            );
        }
    });
}

#[test]
fn marginal_map_agrees_with_enumeration() {
    let differs = each_seed(2500, |seed| {
        let (case, rng) = (Case::new(random_model(seed)), &mut Rng::with_seed(!seed));
        let bits = Vec::from_iter((0..case.oracle.open.len()).filter(|_| rng.bool()).take(5));
        if bits.is_empty() || case.worlds.is_empty() {
            return false;
        }
        let (mut input, mut task, mask) = (
            case.mln.input(),
            task::Solve::default(),
            bits.iter().map(|bit| 1 << bit).sum::<Bits>(),
        );
        let query = Vec::from_iter(bits.iter().map(|&bit| atom_text(&case.oracle.open[bit])));
        input.queries.push(Source::new("query", &query.join("\n")));
        task.sum_others = true;
        let Reply::Solve(reply) = case.answer(Task::Solve(task), input) else { unreachable!() };
        let chance = |values: Bits| case.chance(|world| world & mask == values);
        let best = (0..=mask).filter(|values| values & !mask == 0).map(chance).fold(0.0, f64::max);
        let found = [chance(case.oracle.world(&reply.solution.atoms)), reply.probability.unwrap()];
        assert_eq!(reply.solution.status, Status::Optimal);
        assert!(
            found.iter().all(|found| (found - best).abs() < 1e-8),
            "{found:?} for {best}: {query:?}\n{}",
            case.mln
        );
        case.worlds.iter().all(|&(world, mass)| mass < 1.0 || chance(world & mask) < best - 1e-6)
    });
    assert!(
        differs.iter().filter(|&&differs| differs).count() > 10,
        "the MAP world's values would pass"
    );
}

#[test]
fn the_influence_of_evidence_is_that_of_deleting_it() {
    let pieces = each_seed(300, |seed| {
        let (case, mut task) = (Case::new(random_model(seed)), task::Explain::default());
        let Some(atom) = case.oracle.open.first().filter(|_| !case.worlds.is_empty()) else {
            return 0;
        };
        (task.atom, task.probability, task.most) = (atom_text(atom), true, usize::MAX);
        let Reply::Explain(reply) = case.answer(Task::Explain(task), case.mln.input()) else {
            unreachable!()
        };
        let found = reply.influences.unwrap().evidence.items;
        assert!(found.is_sorted_by(
            |a, b| a.change.unwrap_or(0.0).abs() >= b.change.unwrap_or(0.0).abs() - 1e-8
        ));
        for deleted in case.mln.evidence.keys().take(4) {
            let mut mln = case.mln.clone();
            mln.evidence.remove(deleted);
            let (without, piece) = (
                Case::new(mln),
                found.iter().find(|piece| piece.text.trim_start_matches('!') == atom_text(deleted)),
            );
            let expected = (!without.worlds.is_empty())
                .then(|| without.chance(|world| without.holds(atom, world)));
            assert!(
                (piece.unwrap().without.unwrap_or(-1.0) - expected.unwrap_or(-1.0)).abs() < 1e-8,
                "{piece:?}\n{}",
                case.mln
            );
        }
        found.len()
    });
    assert!(pieces.iter().sum::<usize>() > 500);
}

#[test]
fn message_passing_is_close_on_small_models_and_claims_no_error() {
    let misses = each_seed(1000, |seed| {
        let (case, mut task) = (Case::new(random_model(seed)), task::Marginals::default());
        task.options.method = MarginalMethod::Approximate;
        let answer = case.marginals(task);
        Vec::from_iter(case.oracle.open.iter().filter(|_| !case.worlds.is_empty()).map(|atom| {
            let found =
                answer.marginals.iter().find(|found| found.atom == atom_text(atom)).unwrap();
            assert!(answer.status == MarginalStatus::Approximate && found.error.is_nan());
            (found.probability - case.chance(|world| case.holds(atom, world))).abs()
        }))
    })
    .concat();
    assert!(misses.iter().sum::<f64>() < 0.01 * misses.len() as f64);
}
