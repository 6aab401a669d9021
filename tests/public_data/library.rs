//! The library on other people's models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use melon_core::{Diagnostics, Input, Limits, Model, Options, Solution, Source, Status};

use crate::shared;

/// Per line: a model, its other files and flags, and the dialect or the first error.
const PINS: &str = include_str!("library.txt");

/// Every model file below `folder`.
fn models_in(folder: &Path) -> BTreeSet<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { models_in(&path) } else { [path].into() });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "mln")).collect()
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

pub fn every_model_loads_or_gets_its_pinned_message() {
    let folder = shared().join("models");
    let pinned = pins().map(|(command, _)| folder.join(command.split(' ').next().unwrap()));
    assert_eq!(pinned.collect::<BTreeSet<_>>(), models_in(&folder));
    for (command, expected) in pins() {
        let found = match load(&folder, command) {
            Ok(model) => format!("{:?}", model.dialect()),
            Err(errors) => {
                let line = errors.0[0].location.as_ref().unwrap().line;
                format!("line {line}: {}", errors.0[0].message)
            }
        };
        assert_eq!(found, expected, "{command}");
    }
}

pub fn those_with_evidence_return_a_valid_world() {
    let folder = shared().join("models");
    let solvable =
        pins().filter(|(command, pin)| command.contains("db") && !pin.starts_with("line"));
    for (command, _) in solvable {
        let model = load(&folder, command).unwrap();
        // A loaded machine may need longer to find any world.
        let world =
            [0.5, 2.0, 8.0, 60.0].into_iter().find_map(|seconds| solve(&model, seconds).world);
        let violated = world.map(|world| model.score(&world, 0).hard_violated);
        assert_eq!(violated, Some(0), "{command}");
    }
}

pub fn nichrome_graph_gives_its_stored_world() {
    let folder = shared().join("models/tuffy/nichrome-graph");
    let model = load(&folder, "graph.mln graph.edb").unwrap();
    let stored = model.read_world(&read(&folder.join("result.txt"))).unwrap();
    let solution = solve(&model, 60.0);
    assert_eq!((solution.status, solution.cost), (Status::Optimal, Some(6.0)));
    assert_eq!(model.changes(&stored, &solution.world.unwrap(), 10).items, []);
}

pub fn cse_with_its_existentials_is_solved_to_a_small_gap() {
    let folder = shared();
    let model = load(&folder, "models/tuffy/cse/prog.mln evidence.db query.db").unwrap();
    // Closing the last of the gap takes HiGHS, which this crate does not have.
    let mut options = Options::default();
    options.gap = 0.01;
    let solution = model.solve(&options).unwrap();
    assert!(solution.gap.unwrap() <= 0.01 && !solution.atoms.is_empty());
}

pub fn the_alarm_network_is_solved_with_one_value_per_node() {
    let folder = shared();
    let model =
        load(&folder, "models/alchemy/tutorial-alarm/alarm-conj.mln alarm-test.db").unwrap();
    let solution = solve(&model, 120.0);
    assert_eq!(solution.status, Status::Optimal);
    let nodes: BTreeSet<_> = solution.atoms.iter().map(|atom| atom.split('(').next()).collect();
    assert_eq!([nodes.len(), solution.atoms.len()], [model.predicates().len(); 2]);
}

pub fn the_benchmarks_load_as_rockit_without_a_message() {
    let folder = shared();
    for name in ["er", "ie", "lp", "pr", "rc"] {
        let model =
            load(&folder, &format!("benchmarks/{name}/prog.mln evidence.db query.db")).unwrap();
        // RC has authors whose names differ only in their case.
        let messages = model.warnings().iter().filter(|message| message.code != "two-spellings");
        assert_eq!((model.dialect(), messages.count()), (melon_core::Dialect::Rockit, 0), "{name}");
    }
}
