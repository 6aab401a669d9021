//! The tests that read other people's data from `../shared`, beside the checkout.
//!
//! They show as ignored when that folder is absent. `#[ignore]` is fixed when a test is compiled,
//! so these are listed here instead. A test that is left out of the list is reported as dead code.

mod command;
mod disguised;
mod library;
#[allow(dead_code, reason = "shared with the suite in tests/cli")]
#[path = "../cli/models.rs"]
mod models;
#[allow(dead_code, reason = "shared with the suite in tests/cli")]
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod temporal;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

macro_rules! named {
    ($($test:path,)+) => { [$((stringify!($test), $test as fn())),+] };
}

fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared")
}

fn main() -> ExitCode {
    let tests = named![
        command::score_gives_every_known_cost_within_a_gibibyte,
        command::rc_is_proven,
        command::ie_is_proven,
        command::lp_is_proven,
        command::pr_is_proven,
        command::er_gets_a_valid_world_and_a_true_bound,
        command::codi_costs_what_its_stored_output_costs,
        command::known_marginals_are_matched_exactly,
        command::alchemys_generative_optimum_is_reached,
        command::learned_weights_predict_the_votes,
        command::public_pracmln_and_lomrf_models_are_solved,
        disguised::the_proofs_survive_new_names_new_order_and_new_weights,
        library::every_model_loads_or_gets_its_pinned_message,
        library::those_with_evidence_return_a_valid_world,
        library::nichrome_graph_gives_its_stored_world,
        library::cse_with_its_existentials_is_solved_to_a_small_gap,
        library::the_alarm_network_is_solved_with_one_value_per_node,
        library::the_benchmarks_load_as_rockit_without_a_message,
        temporal::wikidata_without_noise_is_proven,
        temporal::wikidata_with_as_many_wrong_facts_is_proven,
        temporal::wikidata_with_two_certain_facts_in_conflict_is_proven,
    ];
    let is_absent = !shared().join("benchmarks").is_dir();
    let trials = tests.map(|(name, test)| {
        let trial = Trial::test(name, move || {
            test();
            Ok(())
        });
        trial.with_ignored_flag(is_absent)
    });
    libtest_mimic::run(&Arguments::from_args(), trials.into()).exit_code()
}
