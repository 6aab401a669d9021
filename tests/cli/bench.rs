//! `melon bench`.

use serde_json::Value;

use crate::models::{SMOKERS, SMOKERS_COST, SMOKERS_EVIDENCE};
use crate::sandbox::{Sandbox, assert_near};

fn runs(report: &Value, benchmark: usize) -> &[Value] {
    report["benchmarks"][benchmark]["runs"].as_array().unwrap()
}

#[test]
fn every_method_runs_on_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("b/<a> & b/prog.mln", SMOKERS).write("b/<a> & b/evidence.db", SMOKERS_EVIDENCE);
    sandbox.write("b/broken/prog.mln", "1 p(x)\n").write("b/README", "not a benchmark");
    let ran =
        sandbox.run("melon bench b --threads 1,2 --repeats 3 --time-limit 60 -o out").exits(0);
    let ran = ran.shows("CPI with CPA optimal 1.5 1.5 0.00%").shows("MaxWalkSAT feasible 1.5");
    ran.shows("without CPA").shows("speed-up").shows("broken default failed");

    let report: Value = serde_json::from_str(&sandbox.read("out/results.json")).unwrap();
    assert!(runs(&report, 0).len() >= 7);
    for run in runs(&report, 0) {
        assert_near(&run["cost"], SMOKERS_COST, 1e-6);
        assert!(run["peak_memory"].as_u64().unwrap() > 1 << 20);
        assert_eq!(run["trace"].as_array().unwrap().last().unwrap()["cost"], run["cost"]);
        let mut times: Vec<f64> = serde_json::from_value(run["repeats"].clone()).unwrap();
        times.sort_by(f64::total_cmp);
        assert_eq!(run["seconds"], times[1]);
    }
    assert!(runs(&report, 1).iter().all(|run| run["error"].is_string()));
    let plot = sandbox.read("out/<a> & b.svg");
    assert!(plot.contains("&lt;a&gt; &amp; b") && !plot.contains("<a>"));
    assert!(!(plot + &sandbox.read("out/broken.svg")).contains("NaN"));
}

#[test]
fn the_methods_agree_on_the_generated_shapes() {
    let line = "melon bench --scale 0.002 --methods default,microlp --threads 2 --time-limit 60";
    let report = Sandbox::new().json(line);
    for shape in 0..5 {
        let [default, microlp] = runs(&report, shape) else { panic!("{report}") };
        assert_eq!([&default["status"], &microlp["status"]], ["optimal"; 2], "shape {shape}");
        assert_near(&default["cost"], microlp["cost"].as_f64().unwrap(), 1e-5);
    }
}

#[test]
fn generated_models_are_seeded_and_scale() {
    let sandbox = Sandbox::new();
    for flags in ["a", "b", "c --seed 1", "large --scale 1"] {
        sandbox.run(&format!("melon bench --generate {flags}")).exits(0);
    }
    sandbox.run("diff -r a b && ! diff -rq a c").exits(0);
    let lines = |folder| sandbox.read(&format!("{folder}/rc/evidence.db")).lines().count() as f64;
    assert!((9.0..11.0).contains(&(lines("large") / lines("a"))));
    for shape in ["rc", "ie", "lp", "pr", "er"] {
        let check = sandbox.json(&format!("melon check a/{shape}/prog.mln a/{shape}/evidence.db"));
        assert_eq!(check["warnings"], serde_json::json!([]), "{shape}");
    }
    sandbox.run("melon bench --generate a --seed 1").exits(1).says("cannot write");
    sandbox.run("diff -r a b").exits(0);
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run("melon bench .").exits(1).says("holds no benchmark");
    sandbox.run("melon bench --only xy").exits(2).says("rc, ie, lp, pr, er");
    sandbox.run("melon bench . --scale 2").exits(2);
}
