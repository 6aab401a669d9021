//! Every public function is called, and every public trait implemented.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use melon_core::*;

use crate::{SMOKERS, input, smokers};

fn plain() -> Options {
    let mut options = Options::default();
    options.method = Method::Plain;
    options
}

#[test]
fn a_model_describes_itself() {
    let model = smokers();
    assert_eq!((model.dialect(), model.warnings()), (Dialect::Tuffy, &[][..]));
    let friends = &model.predicates()[0];
    assert_eq!((&*friends.name, friends.types.len(), friends.closed), ("friends", 2, true));
    assert_eq!(model.constants("person"), [r#""Anna""#, r#""Bob""#, r#""Chris""#]);
    let clause = &model.check().formulas[1].clauses[0];
    assert_eq!((clause.groundings, clause.open), (9, 2));
    for dialect in [Dialect::Rockit, Dialect::Tuffy, Dialect::Alchemy] {
        let mut input = input();
        input.dialect = Some(dialect);
        assert_eq!(Model::load(input).unwrap().dialect(), dialect);
    }
}

#[test]
fn every_method_solves() {
    for method in [Method::Full, Method::Plain, Method::MaxWalkSat] {
        let mut options = Options::default();
        options.method = method;
        let solution = smokers().solve(&options).unwrap();
        assert_eq!((solution.cost, solution.atoms.len()), (Some(1.5), 4));
        assert!(method == Method::MaxWalkSat || solution.status == Status::Optimal);
    }
    let mut options = plain();
    options.trace = 10;
    let solution = smokers().solve(&options).unwrap();
    assert_eq!(solution.rounds[0].step.as_ref().unwrap().flipped.total, 2);
}

#[test]
fn worlds_are_scored_compared_and_explained() {
    let model = smokers();
    let best = model.solve(&Options::default()).unwrap().world.unwrap();
    let other = model.read_world(&Source::new("world", "cancer(Anna)")).unwrap();
    assert_eq!((model.score(&best, 0).cost, model.score(&other, 0).cost), (1.5, 2.75));
    assert_eq!(model.score(&World::default(), 5).formulas[0].violations.len(), 1);
    assert_eq!((model.atoms(&best, false, 9).total, model.atoms(&best, true, 9).total), (4, 6));
    assert_eq!(model.changes(&other, &best, 9).total, 2);
    let why = model.explain(&best, "cancer(Bob)", 9).unwrap();
    assert_eq!(why.towards_true.items[0].weight, Some(1.5));
    assert_eq!(why.towards_false.items[0].weight, Some(0.5));

    let assumed = model.assuming("smokes(Bob)", false).unwrap();
    assert_eq!(assumed.solve(&Options::default()).unwrap().cost, Some(2.75));
    let refuted = assumed.assuming("smokes(Bob)", true).unwrap().solve(&plain()).unwrap();
    assert_eq!((refuted.status, refuted.conflict.len()), (Status::Infeasible, 2));
}

#[test]
fn every_format_is_exported() {
    for format in [Format::Lp, Format::Mps, Format::Wcnf, Format::WcnfClassic] {
        let (text, map) = smokers().export(format, true).unwrap();
        assert_eq!(text.contains("p wcnf"), format == Format::WcnfClassic);
        assert_eq!(map.atoms.len(), 5);
    }
}

#[test]
fn links_come_back() {
    let link = Link::new(&input(), &plain());
    assert_eq!(Link::from_url(&link.to_url("https://example.org/").unwrap()).unwrap(), link);
    assert_eq!(Link::from_json(&link.to_json()).unwrap(), link);
    assert_eq!(link.input().models[0].name(), Link::MODEL);
    assert_eq!(
        [Link::MODEL, Link::EVIDENCE, Link::QUERY],
        ["model.mln", "evidence.db", "query.db"]
    );
    const { assert!(Link::MAX_LENGTH >= 64_000 && Link::MAX_SIZE >= 2 << 20) };
}

#[test]
fn diagnostics_are_errors() {
    let source = Source::decode("bad.mln", b"p(t)\n1 q(x)", &Limits::default()).unwrap();
    assert_eq!(source.text(), "p(t)\n1 q(x)");
    let Diagnostics(errors) = Model::load(Input::new(source)).unwrap_err();
    assert_eq!(errors[0].location.as_ref().map(|at| (at.line, at.column)), Some((2, 3)));
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let diagnostic = Diagnostic::new(severity, "what").with_hint("how");
        let rendered = diagnostic.render(false);
        assert!(rendered.contains("what") && rendered.contains("how"));
        let error: Box<dyn std::error::Error> = Box::new(Diagnostics::from(diagnostic));
        assert!(error.to_string().contains(&rendered));
    }
}

#[derive(Debug)]
struct Library;

impl Resolver for Library {
    fn resolve(&self, including: &str, path: &str) -> Result<Source, String> {
        assert_eq!(including, "main.mln");
        if path == "s.mln" {
            Ok(Source::new(path, SMOKERS))
        } else {
            Err("not on the shelf".into())
        }
    }
}

#[test]
fn a_resolver_fetches_includes() {
    let load = |path: &str| {
        let mut input = Input::new(Source::new("main.mln", &format!("#include \"{path}\"")));
        input.resolver = Some(Arc::new(Library));
        Model::load(input)
    };
    assert_eq!(load("s.mln").unwrap().predicates().len(), 3);
    assert!(load("other.mln").unwrap_err().to_string().contains("not on the shelf"));
}

/// A back end that counts its calls.
struct Backend(AtomicUsize);

impl IlpSolver for Backend {
    fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        self.0.fetch_add(1, Relaxed);
        if !monitor.proceed() || monitor.seconds_left() == Some(0.0) {
            return Ok(Verdict::Stopped);
        }
        ilp.start().into_iter().for_each(|start| monitor.solution(start));
        let outcome = match ilp.model(good_lp::microlp).as_inner().solve() {
            Err(microlp::Error::Infeasible) => return Ok(Verdict::Infeasible),
            outcome => outcome.map_err(|error| error.to_string())?,
        };
        let solution = outcome.solution().ok_or("no solution")?;
        monitor.solution(&Vec::from_iter(solution.iter().map(|(_, value)| value)));
        monitor.bound(solution.objective());
        Ok(Verdict::Optimal)
    }
}

#[derive(Default)]
struct Recorder {
    solutions: usize,
    bounds: Vec<f64>,
}

impl Monitor for Recorder {
    fn solution(&mut self, _: &[f64]) {
        self.solutions += 1;
    }

    fn bound(&mut self, bound: f64) {
        self.bounds.push(bound);
    }

    fn proceed(&mut self) -> bool {
        true
    }

    fn seconds_left(&self) -> Option<f64> {
        None
    }
}

#[test]
fn a_back_end_reports_to_a_monitor() {
    let mut recorder = Recorder::default();
    let verdict = Backend(AtomicUsize::new(0)).solve(&Ilp::default(), &mut recorder);
    assert_eq!(
        (verdict, recorder.solutions, recorder.bounds),
        (Ok(Verdict::Optimal), 1, vec![0.0])
    );
}

#[test]
fn hooks_are_called() {
    static BACKEND: Backend = Backend(AtomicUsize::new(0));
    let (stop, costs) = (AtomicBool::new(false), Mutex::new(Vec::new()));
    let progress = |progress: Progress<'_>| costs.lock().unwrap().push(progress.cost);
    let mut hooks = Hooks::default();
    hooks.stop = Some(&stop);
    hooks.progress = Some(&progress);
    hooks.solver = Some(&BACKEND);
    let solution = smokers().solve_with(&plain(), hooks).unwrap();
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(1.5)));
    assert!(BACKEND.0.load(Relaxed) > 0);
    assert_eq!(costs.lock().unwrap().last(), Some(&Some(1.5)));

    stop.store(true, Relaxed);
    assert_ne!(smokers().solve_with(&plain(), hooks).unwrap().status, Status::Optimal);
}
