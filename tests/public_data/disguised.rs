//! The public benchmarks under other names, in another order and with other weights.

use std::hash::{DefaultHasher, Hash, Hasher};

use fastrand::Rng;
use melon_core::{Dialect, Input, Model, Options, Source, Status};

/// Gives every name in a literal another one. Variables and types are names like any other.
fn renamed(literal: &str) -> String {
    let pieces = literal.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    String::from_iter(pieces.map(|piece| {
        let name = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        if name.is_empty() {
            piece.to_owned()
        } else {
            format!("n{:x}{}", hasher.finish(), &piece[name.len()..])
        }
    }))
}

fn disguised(text: &str, jitter: f64, rng: &mut Rng) -> String {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let mut lines = Vec::from_iter(lines.map(|line| {
        let weighted = line
            .split_once(' ')
            .and_then(|(weight, body)| Some((weight.parse::<f64>().ok()?, body)));
        let body = weighted.map_or(line.trim_end_matches('.'), |(_, body)| body);
        let mut literals = Vec::from_iter(body.split(" v ").map(renamed));
        rng.shuffle(&mut literals);
        let body = literals.join(" v ");
        match weighted {
            Some((weight, _)) => {
                format!("{} {body}", weight * (1.0 + jitter * (2.0 * rng.f64() - 1.0)))
            }
            None => body + if line.ends_with('.') { "." } else { "" },
        }
    }));
    rng.shuffle(&mut lines);
    lines.join("\n")
}

pub fn the_proofs_survive_new_names_new_order_and_new_weights() {
    let folder = crate::shared().join("benchmarks");
    let optima =
        [("rc", 25935.14), ("ie", 12599632.637120), ("lp", 382226.210859), ("pr", 102501.591289)];
    for ((name, least), jitter) in optima.into_iter().flat_map(|known| [(known, 0.0), (known, 0.3)])
    {
        let rng = &mut Rng::with_seed(1);
        let mut read = |file: &str| {
            let text = std::fs::read_to_string(folder.join(name).join(file)).unwrap();
            Source::new(file, &disguised(&text, jitter, rng))
        };
        let mut input = Input::new(read("prog.mln"));
        input.evidence.push(read("evidence.db"));
        input.dialect = Some(Dialect::Rockit);
        let solution = Model::load(input).unwrap().solve(&Options::default()).unwrap();
        assert_eq!(solution.status, Status::Optimal, "{name}");
        let is_least = (solution.cost.unwrap() - least).abs() <= 1e-6 + 1e-14 * least;
        assert_eq!(is_least, jitter == 0.0, "{name}");
    }
}
