//! Predicates with more atoms than 2^128, of which a few listed ones matter, against nested loops
//! over those.

use fastrand::Rng;
use melon_core::{Diagnostics, Dialect, Input, Method, Model, Options, Source, Status};

use crate::{SOLVERS, close, each_seed, options, solve};

/// Ten more arguments of 2,048 values each.
const TYPES: &str = "n, n, n, n, n, n, n, n, n, n";
const REST: &str = "a, b, c, d, e, f, g, h, i, j";

fn load(formulas: &str, facts: &str) -> Result<Model, Diagnostics> {
    let program = format!(
        "*number(n)\n*listed(n, n, {TYPES}, float_)\nholds(n, n, {TYPES})\n\
         apart(s, e, t, u) := [(e < t) || (u < s)]\n{formulas}"
    );
    let numbers: String = (0..2048).map(|number| format!("number({number})\n")).collect();
    let mut input = Input::new(Source::new("model.mln", &program));
    input.evidence.push(Source::new("evidence.db", &(numbers + facts)));
    input.dialect = Some(Dialect::Rockit);
    Model::load(input)
}

/// An interval of an owner, who fills the other arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    start: u32,
    end: u32,
    owner: u32,
}

impl Fact {
    fn arguments(self) -> String {
        format!("{}, {}{}", self.start, self.end, format!(", {}", self.owner).repeat(10))
    }

    fn clashes_with(self, other: Self) -> bool {
        self.owner == other.owner
            && self.start != other.start
            && !(self.end < other.start || other.end < self.start)
    }
}

/// `None` if it is not valid. Without a `penalty`, clashes are forbidden.
fn cost(facts: &[(Fact, f64)], penalty: Option<f64>, world: u32) -> Option<f64> {
    let (mut cost, holds) = (0.0, |index: usize| world >> index & 1 == 1);
    for (index, &(fact, weight)) in facts.iter().enumerate() {
        cost += if holds(index) { 0.25 } else { weight };
        for (at, &(other, _)) in facts.iter().enumerate() {
            if holds(index) && holds(at) && fact.clashes_with(other) {
                cost += penalty?;
            }
        }
    }
    Some(cost)
}

#[test]
fn only_the_listed_facts_matter() {
    each_seed(24, |seed| {
        let mut rng = Rng::with_seed(seed);
        let mut facts = Vec::from_iter((0..9).map(|_| {
            let start = rng.u32(2000..2020);
            let fact = Fact { start, end: start + rng.u32(..9), owner: rng.u32(2046..2048) };
            (fact, f64::from(rng.u8(1..40)) / 10.0)
        }));
        facts.sort_by_key(|&(fact, _)| fact);
        facts.dedup_by_key(|&mut (fact, _)| fact);
        let penalty = rng.bool().then_some(0.4);
        let clash =
            format!("!holds(s, z, {REST}) v !holds(t, u, {REST}) v s = t v apart(s, z, t, u)");
        let formulas = format!(
            "w: !listed(s, z, {REST}, w) v holds(s, z, {REST})\n-0.25 holds(s, z, {REST})\n{}",
            penalty.map_or(format!("{clash}."), |penalty| format!("{penalty} {clash}"))
        );
        let listed = facts.iter().map(|(fact, w)| format!("listed({}, {w})\n", fact.arguments()));
        let model = load(&formulas, &listed.collect::<String>()).unwrap();
        let world = |bits: u32| {
            let trues = facts.iter().enumerate().filter(|(index, _)| bits >> index & 1 == 1);
            let text = trues.map(|(_, (fact, _))| format!("holds({})\n", fact.arguments()));
            model.read_world(&Source::new("world.db", &text.collect::<String>())).unwrap()
        };

        let costs = (0..1 << facts.len()).filter_map(|bits| cost(&facts, penalty, bits));
        let least = costs.min_by(f64::total_cmp).unwrap();
        for method in [Method::Full, Method::Plain] {
            let solver = SOLVERS[rng.usize(..SOLVERS.len())].1;
            let solution = solve(&model, &options(method, true, true), solver);
            assert_eq!((solution.status, solution.fixed_cost), (Status::Optimal, 0.0));
            assert!(close(solution.cost.unwrap(), least), "seed {seed}");
            let read = model.read_world(&Source::new("world.db", &solution.atoms.join("\n")));
            assert!(close(model.score(&read.unwrap(), 0).cost, least));
        }
        let bits = rng.u32(..1 << facts.len());
        let (score, expected) = (model.score(&world(bits), 1), cost(&facts, penalty, bits));
        assert_eq!(score.hard_violated == 0, expected.is_some());
        assert!(expected.is_none_or(|cost| close(score.cost, cost)));
        assert_eq!(score.formulas.iter().map(|f| f.groundings).max(), Some(u128::MAX));
        // The soft clash has 2^154 groundings, of which almost all are true.
        assert!(penalty.is_none_or(|w| close(score.weight / 2f64.powi(154), w)));
    });
}

#[test]
fn marginals_and_counts_need_only_what_is_open() {
    let fact = Fact { start: 1, end: 2, owner: 3 }.arguments();
    let program =
        format!("*number(n)\n*seen(n, n, {TYPES})\nbusy(n)\n1.5 !seen(s, z, {REST}) v busy(a)");
    let numbers: String = (0..2048).map(|number| format!("number({number})\n")).collect();
    let mut input = Input::new(Source::new("model.mln", &program));
    input.evidence.push(Source::new("evidence.db", &format!("{numbers}seen({fact})")));
    let model = Model::load(input).unwrap();
    let size = &model.check().formulas[0].clauses[0];
    assert_eq!((size.groundings, size.open), (u128::MAX, 1));
    let marginals = model.marginals(&Default::default()).unwrap();
    let busy = marginals.marginals.iter().find(|marginal| marginal.atom == "busy(3)").unwrap();
    assert!(close(busy.probability, 1.0 / (1.0 + (-1.5_f64).exp())));
    assert_eq!(marginals.log_z, None);
}

#[test]
fn too_many_violated_groundings_are_refused_with_their_line() {
    for formula in [format!("1 holds(s, z, {REST})"), format!("-1 !holds(s, z, {REST})")] {
        let refusal = load(&formula, "").unwrap_err().0.remove(0);
        assert_eq!(refusal.code, "uncountable-groundings");
        assert_eq!(refusal.location.unwrap().line, 5);
    }
    // Only a world in which `on` is true violates so many.
    let model = load(&format!("on(n)\n1 !on(0) v holds(s, z, {REST})"), "").unwrap();
    assert_eq!(model.solve(&Options::default()).unwrap().cost, Some(0.0));
    let refusal = model.read_world(&Source::new("world.db", "on(0)")).unwrap_err().0.remove(0);
    assert_eq!(refusal.code, "uncountable-groundings");
}
