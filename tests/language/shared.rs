//! Other people's models, read from `../shared` beside the checkout. Skipped when it is absent.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use melon_core::{Diagnostics, Input, Limits, Model, Options, Solution, Source, Status};

use crate::case::assert_all;
use crate::{files, root};

/// Per line: a model, its other files and flags, and the dialect or the first error.
const PINS: &str = include_str!("shared.txt");

fn shared() -> Option<PathBuf> {
    let folder = Some(root().join("../shared")).filter(|folder| folder.join("models").is_dir());
    if folder.is_none() {
        eprintln!("skipped: there is no ../shared/models beside the checkout");
    }
    folder
}

fn read(path: &Path) -> Source {
    let bytes = std::fs::read(path).unwrap();
    Source::decode(path.file_name().unwrap().to_str().unwrap(), &bytes, &Limits::default()).unwrap()
}

/// Loads `MODEL FILE... [-q QUERY] [--alchemy]`, the files being beside the model.
fn load(folder: &Path, command: &str) -> Result<Model, Diagnostics> {
    let mut words = command.split_whitespace();
    let model = folder.join(words.next().unwrap());
    let mut input = Input::new(read(&model));
    while let Some(word) = words.next() {
        let file = || read(&model.with_file_name(word));
        match word {
            "-q" => input.queries.push(Source::new("query", words.next().unwrap())),
            "--alchemy" => input.dialect = Some(melon_core::Dialect::Alchemy),
            _ if word.contains("query") => input.queries.push(file()),
            _ if word.ends_with(".mln") => input.models.push(file()),
            _ => input.evidence.push(file()),
        }
    }
    Model::load(input)
}

fn pins() -> impl Iterator<Item = (&'static str, &'static str)> {
    PINS.lines().map(|line| line.split_once(" => ").unwrap())
}

fn solve(model: &Model, seconds: f64) -> Solution {
    let mut options = Options::default();
    options.time_limit = Some(seconds);
    model.solve(&options).unwrap()
}

#[test]
fn every_model_loads_or_gets_its_pinned_message() {
    let Some(folder) = shared().map(|shared| shared.join("models")) else { return };
    let pinned = pins().map(|(command, _)| folder.join(command.split(' ').next().unwrap()));
    assert_eq!(pinned.collect::<BTreeSet<_>>(), files(&folder, "mln").into_iter().collect());
    assert_all(pins().map(|(command, expected)| {
        let found = match load(&folder, command) {
            Ok(model) => format!("{:?}", model.dialect()),
            Err(errors) => {
                let line = errors.0[0].location.as_ref().unwrap().line;
                format!("line {line}: {}", errors.0[0].message)
            }
        };
        (command.to_owned(), if found == expected { Ok(()) } else { Err(found) })
    }));
}

#[test]
fn those_with_evidence_return_a_valid_world() {
    let Some(folder) = shared().map(|shared| shared.join("models")) else { return };
    let solvable =
        pins().filter(|(command, pin)| command.contains("db") && !pin.starts_with("line"));
    assert_all(solvable.map(|(command, _)| {
        let model = load(&folder, command).unwrap();
        // A loaded machine may need longer to find any world.
        let world =
            [0.5, 2.0, 8.0, 60.0].into_iter().find_map(|seconds| solve(&model, seconds).world);
        let violated = world.map(|world| model.score(&world, 0).hard_violated);
        (
            command.to_owned(),
            if violated == Some(0) { Ok(()) } else { Err(format!("{violated:?} violated")) },
        )
    }));
}

#[test]
fn nichrome_graph_gives_its_stored_world() {
    let Some(folder) = shared().map(|shared| shared.join("models/tuffy/nichrome-graph")) else {
        return;
    };
    let model = load(&folder, "graph.mln graph.edb").unwrap();
    let stored = model.read_world(&read(&folder.join("result.txt"))).unwrap();
    let solution = solve(&model, 60.0);
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(6.0)));
    assert_eq!(model.changes(&stored, &solution.world.unwrap(), 10).items, []);
}

#[test]
fn cse_with_its_existentials_is_solved_to_a_small_gap() {
    let Some(folder) = shared() else { return };
    let model = load(&folder, "models/tuffy/cse/prog.mln evidence.db query.db").unwrap();
    // Closing the last of the gap takes HiGHS, which this crate does not have.
    let mut options = Options::default();
    options.gap = 0.01;
    let solution = model.solve(&options).unwrap();
    assert!(solution.gap.unwrap() <= 0.01 && !solution.atoms.is_empty());
}

#[test]
fn the_alarm_network_is_solved_with_one_value_per_node() {
    let Some(folder) = shared() else { return };
    let model =
        load(&folder, "models/alchemy/tutorial-alarm/alarm-conj.mln alarm-test.db").unwrap();
    let solution = solve(&model, 120.0);
    assert_eq!(solution.status, Status::Optimal);
    let nodes: BTreeSet<_> = solution.atoms.iter().map(|atom| atom.split('(').next()).collect();
    assert_eq!([nodes.len(), solution.atoms.len()], [model.predicates().len(); 2]);
}

#[test]
fn the_benchmarks_load_as_rockit_without_a_message() {
    let Some(folder) = shared() else { return };
    for name in ["er", "ie", "lp", "pr", "rc"] {
        let model =
            load(&folder, &format!("benchmarks/{name}/prog.mln evidence.db query.db")).unwrap();
        assert_eq!(
            (model.dialect(), model.warnings()),
            (melon_core::Dialect::Rockit, &[][..]),
            "{name}"
        );
    }
}
