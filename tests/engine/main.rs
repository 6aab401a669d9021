//! The engine against brute-force enumeration by separate code.

mod generate;
mod mln;
mod oracle;

mod certain;
mod enumeration;
mod exactness;
mod extreme_numbers;
mod ground_files;
#[cfg(feature = "highs")]
mod ilp_step;
mod inspection;
mod known_marginals;
mod lifting;
mod mid_sized;
mod modes;
mod partitions;
mod probabilities;
mod questions;
mod relaxed;
mod wide;

use melon_core::{Hooks, IlpSolver, Method, Model, Options, Solution};

type Solver = Option<&'static dyn IlpSolver>;

const SOLVERS: &[(&str, Solver)] = &[
    ("microlp", None),
    #[cfg(feature = "highs")]
    ("HiGHS", Some(&melon_native::Highs)),
];

fn options(method: Method, cpi: bool, cpa: bool) -> Options {
    let mut options = Options::default();
    (options.method, options.cpi, options.cpa) = (method, cpi, cpa);
    options
}

fn solve(model: &Model, options: &Options, solver: Solver) -> Solution {
    let mut hooks = Hooks::default();
    hooks.solver = solver;
    model.solve_with(options, hooks).unwrap()
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 + 1e-14 * a.abs()
}

/// Checks seeds `0..count`: the even ones on one thread, and the odd ones on two. Each run has
/// its pool to itself, or a thread that waits in one would pick up another.
fn each_seed<T: Send>(count: u64, check: impl Fn(u64) -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let halves = [0, 1].map(|half| {
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(half as usize + 1).build().unwrap();
            let check = &check;
            scope
                .spawn(move || pool.install(|| Vec::from_iter((half..count).step_by(2).map(check))))
        });
        halves.into_iter().flat_map(|half| half.join().unwrap()).collect()
    })
}
