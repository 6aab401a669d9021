//! Scores, sizes, explanations and conflicts against nested loops.

use fastrand::Rng;
use melon_core::{Dialect, Input, Method, Model, Options, Source, Status, World};

use crate::mln::{Formula, Mln, Term, atom_text};
use crate::oracle::{Bits, Oracle};
use crate::{close, each_seed, generate, options, solve};

fn each_model(count: u64, check: impl Fn(&Mln, &Model, &Oracle, &mut Rng) + Sync) {
    each_seed(count, |seed| {
        let rng = &mut Rng::with_seed(10_000 + seed);
        let mln = generate::shapeless(rng);
        check(&mln, &mln.load(), &Oracle::new(&mln), rng);
    });
}

fn random_world(model: &Model, oracle: &Oracle, rng: &mut Rng) -> (Bits, World) {
    let atoms: Vec<String> = oracle.open.iter().filter(|_| rng.bool()).map(atom_text).collect();
    (oracle.world(&atoms), model.read_world(&Source::new("world.db", &atoms.join("\n"))).unwrap())
}

#[test]
fn scores_and_sizes_match_nested_loops() {
    each_model(2000, |mln, model, oracle, rng| {
        let (bits, world) = random_world(model, oracle, rng);
        let score = model.score(&world, usize::MAX);
        assert!(
            close(score.cost, oracle.cost(bits)) && close(score.weight, oracle.weight(bits)),
            "{mln}"
        );
        assert_eq!(score.hard_violated, oracle.hard_violated(bits) as u128, "{mln}");
        assert!(
            score.formulas.iter().all(|f| f.violations.len() as u128 == f.violated),
            "{mln}\n{score:#?}"
        );

        let check = model.check();
        let clauses = check
            .formulas
            .iter()
            .zip(&mln.formulas)
            .filter(|(_, f)| !matches!(f, Formula::Count { .. }));
        let sizes = clauses.flat_map(|(size, _)| &size.clauses);
        let (all, open) =
            sizes.fold((0, 0), |(all, open), size| (all + size.groundings, open + size.open));
        assert_eq!(all, oracle.groundings.len() as u128, "{mln}");
        assert_eq!(open, oracle.groundings.iter().filter(|g| g.is_open()).count() as u128, "{mln}");

        let listed = model.atoms(&world, true, usize::MAX);
        let open = listed.items.iter().filter(|atom| !atom.evidence);
        assert_eq!(
            (listed.total, open.clone().count()),
            (listed.items.len() as u64, oracle.open.len())
        );
        assert_eq!(
            oracle.world(&Vec::from_iter(open.filter(|a| a.value).map(|a| a.text.clone()))),
            bits
        );
    });
}

/// Domains of more than a word, with dense and sparse relations, take other paths through a join.
#[test]
fn counts_on_wide_domains_match_nested_loops() {
    each_seed(120, |seed| {
        let rng = &mut Rng::with_seed(seed);
        let predicates =
            vec![(true, vec![0, 0]), (true, vec![0, 1]), (true, vec![0]), (true, vec![1, 0, 0])];
        let mut mln = Mln { sizes: vec![rng.usize(60..140), 2], predicates, ..Mln::default() };
        for predicate in 0..4 {
            generate::add_observations(
                &mut mln,
                predicate,
                [0.002, 0.03, 0.6][rng.usize(..3)],
                rng,
            );
        }
        let literals = Vec::from_iter((0..rng.usize(1..5)).map(|_| {
            let predicate = rng.usize(..4);
            let terms = Vec::from_iter(
                mln.predicates[predicate]
                    .1
                    .iter()
                    .map(|&kind| Term::Variable(kind, rng.usize(..2 - kind))),
            );
            generate::literal(rng.bool(), predicate, &terms)
        }));
        mln.formulas.push(generate::clause(Some(1.0), &literals));
        assert_eq!(
            mln.load().score(&World::default(), 0).cost,
            Oracle::new(&mln).cost(0),
            "{}",
            mln.program()
        );
    });
}

#[test]
fn explanations_and_assumptions_match_nested_loops() {
    each_model(600, |mln, model, oracle, rng| {
        let Some(index) = rng.choice(0..oracle.open.len()) else { return };
        let (atom, (bits, world)) =
            (atom_text(&oracle.open[index]), random_world(model, oracle, rng));
        let (without, with) = (bits & !(1 << index), bits | 1 << index);
        let pushes = |now, other| {
            let clauses =
                oracle.groundings.iter().filter(|g| g.violated(now) && !g.violated(other));
            (clauses.count() + oracle.groups_violated_only_in(now, other)) as u64
        };
        let why = model.explain(&world, &atom, 3).unwrap();
        assert_eq!(
            (why.towards_true.total, why.towards_false.total),
            (pushes(without, with), pushes(with, without)),
            "{atom}\n{mln}"
        );
        assert_eq!(why.atom.value, bits == with);

        let worlds = (0..1 << oracle.open.len())
            .filter(|w| w >> index & 1 == 1 && oracle.hard_violated(*w) == 0);
        let least = worlds.map(|world| oracle.cost(world)).min_by(f64::total_cmp);
        let cost = model.assuming(&atom, true).unwrap().solve(&Options::default()).unwrap().cost;
        assert!(
            cost.is_some() == least.is_some() && close(cost.unwrap_or(0.0), least.unwrap_or(0.0)),
            "{atom}\n{mln}"
        );
    });
}

/// The conflict, read as a model of its own, is infeasible, and needs each of its clauses.
#[test]
fn conflicts_are_infeasible_and_minimal() {
    let checked = each_seed(6000, |seed| {
        let mut mln = generate::shapeless(&mut Rng::with_seed(seed));
        mln.formulas.retain_mut(|formula| match formula {
            Formula::Clause { weight, equal: None, .. } => weight.take().is_some(),
            _ => false,
        });
        let conflict = mln.load().solve(&Options::default()).unwrap().conflict;
        let satisfiable = |skipped: Option<usize>| {
            let kept = conflict.iter().enumerate().filter(|(index, _)| Some(*index) != skipped);
            let clauses =
                Vec::from_iter(kept.map(|(_, cause)| Vec::from_iter(cause.text.split(" v "))));
            let mut atoms: Vec<&str> =
                clauses.iter().flatten().map(|l| l.trim_start_matches('!')).collect();
            atoms.sort_unstable();
            atoms.dedup();
            (0..1_u32 << atoms.len()).any(|world| {
                let value = |l: &str| {
                    world >> atoms.binary_search(&l.trim_start_matches('!')).unwrap() & 1 == 1
                };
                clauses.iter().all(|clause| clause.iter().any(|l| value(l) != l.starts_with('!')))
            })
        };
        assert_eq!(
            satisfiable(None),
            Oracle::new(&mln).least_cost().is_some(),
            "{mln}\n{conflict:#?}"
        );
        for (index, cause) in conflict.iter().enumerate().filter(|(_, cause)| !cause.evidence) {
            assert!(satisfiable(Some(index)) && cause.location.is_some(), "{mln}\n{conflict:#?}");
        }
        conflict.iter().filter(|cause| !cause.evidence).count() > 1
    });
    assert!(checked.iter().filter(|&&several| several).count() >= 40);
}

#[test]
fn a_hundred_smokers_give_one_row_from_real_text() {
    let mut input =
        Input::new(Source::new("m", "*smokes(person)\ncancer(person)\n1.5 !smokes(x) v cancer(x)"));
    input
        .evidence
        .push(Source::new("e", &String::from_iter((0..100).map(|n| format!("smokes(P{n})\n")))));
    input.dialect = Some(Dialect::Rockit);
    let mut options = options(Method::Plain, true, true);
    options.trace = 5;
    let solution = solve(&Model::load(input).unwrap(), &options, None);

    assert_eq!((solution.status, solution.atoms.len()), (Status::Optimal, 100));
    let [round] = &solution.rounds[..] else { panic!("{:?}", solution.rounds) };
    assert_eq!((round.violated, round.rows_without_cpa, round.rows), (100, 100, 1));
    let step = round.step.as_ref().unwrap();
    let table = &step.tables.items[0];
    assert_eq!(
        (table.groundings.items.len(), table.groundings.total, step.flipped.total),
        (5, 100, 100)
    );
    assert_eq!((table.columns[0].distinct, table.aggregated), (1, Some(0)));
    let [sum, cap] = &table.rows.items[..] else { panic!("{:?}", table.rows) };
    assert_eq!((sum.left.len(), sum.at_least, cap.right[0].coefficient), (100, true, 100.0));
}
