//! Computed arguments, which are joined through a table, against nested loops.

use fastrand::Rng;
use melon_core::{Model, Source};

type Function = fn(i32, i32) -> i32;

#[test]
fn violated_groundings_are_those_that_loops_find() {
    let terms: [(&str, Function); 5] = [
        ("x + 1", |x, _| x + 1),
        ("x - y", |x, y| x - y),
        ("x * y", |x, y| x * y),
        ("x * 0", |_, _| 0),
        ("2 + 3", |_, _| 5),
    ];
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let range = rng.i32(-9..0)..=rng.i32(3..14);
        let trues = Vec::from_iter(range.clone().filter(|_| rng.bool()));
        let world = String::from_iter(trues.iter().map(|n| format!("P({n})\n")));
        for (term, value) in terms {
            let (first, last) = (range.start(), range.end());
            let text = format!("n = {{{first}, ..., {last}}}\nP(n)\n1 P(x) ^ P(y) => P({term})");
            let model = Model::load(crate::input(&text, "")).unwrap();
            let score = model.score(&model.read_world(&Source::new("world", &world)).unwrap(), 0);

            let results = trues.iter().flat_map(|&x| trues.iter().map(move |&y| value(x, y)));
            let violated = results.filter(|z| range.contains(z) && !trues.contains(z)).count();
            assert_eq!(score.cost, violated as f64, "{text}\n{world}");
        }
    }
}
