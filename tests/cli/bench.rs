//! `melon bench`.

use serde_json::{Value, json};

use crate::models::{SMOKERS, SMOKERS_COST, SMOKERS_EVIDENCE};
use crate::sandbox::{Sandbox, assert_near, installed};

fn runs(report: &Value, benchmark: usize) -> &[Value] {
    report["benchmarks"][benchmark]["runs"].as_array().unwrap()
}

fn names(report: &Value) -> Vec<&str> {
    let benchmarks = report["benchmarks"].as_array().unwrap();
    benchmarks.iter().map(|benchmark| benchmark["name"].as_str().unwrap()).collect()
}

const QUICK: &str = "--methods default --threads 1 --time-limit 60";
/// Its least cost is 3.
const WCNF: &str = "h 1 2 0\n3 -1 0\n5 -2 0\n";
/// Its greatest product is 8, and 2 if the variable takes its first value.
const UAI: &str = "MARKOV\n1\n2\n1\n1 0\n2\n2 8\n";

/// Puts a program named toulbar2 first on `PATH`, and returns the words that do so for a command.
fn mock_toulbar2(sandbox: &Sandbox, script: &str) -> &'static str {
    let help = "[ \"$1\" = -help ] && { echo 'c toulbar2  version : 9.9, a mock'; exit; }";
    sandbox.write("bin/toulbar2", format!("#!/bin/sh\n{help}\n{script}\n"));
    sandbox.run("chmod +x bin/toulbar2").exits(0);
    "PATH=$PWD/bin:$PATH"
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
    assert!(runs(&report, 0).len() >= 8);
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
        assert_eq!(check["warnings"], json!([]), "{shape}");
    }
    sandbox.run("melon bench --generate a --seed 1").exits(1).says("cannot write");
    sandbox.run("diff -r a b").exits(0);
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir empty && melon bench empty").exits(1).says("holds no benchmark");
    sandbox.run("melon bench --only xy").exits(2).says("rc, ie, lp, pr, er");
    sandbox.run("melon bench . --scale 2").exits(2);
}

#[test]
fn models_are_paired_with_their_evidence_at_any_depth() {
    let sandbox = Sandbox::new();
    for model in ["one/m", "two/a", "two/b", "own/a", "own/a_b", "paper/prog", ".hidden/m"] {
        sandbox.write(&format!("b/{model}.mln"), SMOKERS);
    }
    for evidence in ["one/x", "one/y", "two/x", "two/y", "own/a_b-1", "paper/evidence", "paper/w"] {
        sandbox.write(&format!("b/{evidence}.db"), SMOKERS_EVIDENCE);
    }
    sandbox.write("b/deep/er/p.wcnf", WCNF).write("b/n.wcnf", WCNF).write("b/n.uai", UAI);
    sandbox.write("b/n_2.uai", UAI).write("b/n_2.uai.evid", "1 0 0\n");
    sandbox.run("gzip b/deep/er/p.wcnf b/one/y.db && ln -s .. b/deep/loop").exits(0);

    let ran = sandbox.run(&format!("melon bench b {QUICK} --json")).exits(0);
    let report = ran.says("part of no benchmark: paper/w.db").json();
    let expected = "n.uai n.wcnf n_2 deep/er/p one/x one/y own/a own/a_b paper \
        two/a+x two/a+y two/b+x two/b+y";
    assert_eq!(names(&report).join(" "), expected);
    for (index, weight) in [(0, 8f64.ln()), (1, 5.0), (2, 2f64.ln()), (3, 5.0)] {
        assert_near(&runs(&report, index)[0]["weight"], weight, 1e-6);
    }
    for index in [4, 5, 7, 8, 9, 10, 11, 12] {
        assert_near(&runs(&report, index)[0]["cost"], SMOKERS_COST, 1e-6);
    }
    assert_eq!(report["benchmarks"][6]["size"]["evidence_atoms"], 0);
    let some = sandbox.json(&format!("melon bench b {QUICK} --only one,deep/er/p"));
    assert_eq!(names(&some), ["deep/er/p", "one/x", "one/y"]);
}

#[test]
fn a_known_value_is_reached_improved_or_contradicted() {
    let sandbox = Sandbox::new();
    sandbox.write("b/in/p.wcnf", WCNF).write("b/in/n.uai", UAI);
    sandbox.write("b/in/none.wcnf", "h 1 0\nh -1 0\n");
    for (row, code, verdict) in [
        ("p,3,,,", 0, "reached"),
        ("p.wcnf,,5,,optimal", 0, "reached"),
        ("n,,,-2.079,", 0, "reached"),
        ("p,4,,,best known", 0, "improved"),
        ("n,,2.0,,best known", 0, "improved"),
        ("none,,,,infeasible", 0, "proven"),
        ("p,4,,,", 1, "has a world of cost 3, but the optimal cost is 4"),
        ("p,2,,,best known", 1, "at least 3, but the best known cost is 2"),
        ("n,,,-2.0790,", 1, "but the optimal energy is -2.079"),
        ("p,,6,,", 1, "which is a cost of 2"),
        ("p,,,,infeasible", 1, "none is known to exist"),
        ("none,,1,,", 1, "proves that there is no world"),
    ] {
        sandbox.write("b/in/optima.csv", format!("name,cost,weight,energy,status\n{row}\n"));
        sandbox.run(&format!("melon bench b {QUICK}")).exits(code).shows(verdict);
    }
    // The results are written all the same, and standard output stays one JSON object.
    let ran = sandbox.run(&format!("melon bench b {QUICK} --json -o out")).exits(1);
    assert!(ran.says("in/none: default").json()["benchmarks"][1]["contradictions"][0].is_string());
    assert!(sandbox.read("out/results.md").contains("contradicted"));
}

#[test]
fn a_table_of_known_values_is_read_or_refused_by_line() {
    let sandbox = Sandbox::new();
    sandbox.write("b/p.wcnf", WCNF);
    let run = |table: &str| {
        sandbox.write("t.csv", table).run(&format!("melon bench b {QUICK} --optima t.csv"))
    };
    run("\u{feff}# From a paper\r\nsource\tName\tCost\r\n\r\nx\tp\t3\r\n")
        .exits(0)
        .shows("reached");
    run("name;cost\nq;1\n").exits(0).says("names no benchmark in 1 of its rows, such as `q`");
    run("name;cost\r\n\r\n# A note\r\np;3,5\r\n").exits(1).says("line 4, column 2: `3,5` is not");
    run("name,cost\np,3,5\n").exits(1).says("line 2, column 3");
    run("name,cost\np,3\np,3\n").exits(1).says("line 3, column 1: `p` already");
    run("name,cost,status\np,3,maybe\n").exits(1).says("line 2, column 3");
    run("name,best\np,3\n").exits(1).says("line 1, column 1");
}

#[test]
fn methods_that_disagree_fail_and_one_that_waits_is_noticed() {
    let sandbox = Sandbox::new();
    let path = mock_toulbar2(sandbox.write("b/p.wcnf", WCNF), "sleep 1; echo 'Optimum: 4 in 0'");
    let line = "melon bench b --methods default,toulbar2 --threads 1 --time-limit 60 --json";
    let ran = sandbox.run(&format!("{path} {line}")).exits(1).says("the machine was busy");
    let report = ran.says("toulbar2 (seed 0) proves a cost of at least 4, but default").json();
    assert_eq!(report["warnings"][0]["code"], "busy-machine");
    assert_eq!(report["solvers"]["toulbar2"], "9.9");
}

#[test]
fn an_interrupted_run_is_resumed_unless_its_conditions_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("b/a.wcnf", WCNF).write("b/b.wcnf", WCNF).write("stop", "");
    // The first time that it runs, it interrupts the benchmark that started it.
    let stop = sandbox.path("stop");
    let script =
        format!("rm '{}' && kill $PPID && exec sleep 60\necho 'Optimum: 3'", stop.display());
    let path = mock_toulbar2(&sandbox, &script);
    let run = |flags: &str| {
        let line = "melon bench b --methods default,toulbar2 --threads 1 -o out --json";
        sandbox.run(&format!("{path} {line} --time-limit 60 {flags}")).exits(0)
    };
    let first = run("").says("--resume").json();
    assert_eq!((names(&first), &first["interrupted"]), (vec!["a"], &json!(true)));

    sandbox.run("printf '{\"key\": \"cut sh' >> out/melon-bench.journal").exits(0);
    let second = run("--resume").says("from the journal: 1").json();
    assert_eq!((names(&second), &second["interrupted"]), (vec!["a", "b"], &json!(false)));
    assert_eq!(runs(&second, 0)[0], runs(&first, 0)[0]);
    assert_eq!(run("--resume").says("journal: 4").json()["benchmarks"], second["benchmarks"]);
    sandbox.write("b/a.wcnf", format!("c changed\n{WCNF}"));
    run("--resume").says("journal: 2");
    run("--resume --seeds 2").says("journal: 4");
    run("--resume --time-limit 61").says("journal: 0");
}

#[test]
fn no_file_in_the_output_folder_is_lost() {
    let sandbox = Sandbox::new();
    sandbox
        .write("b/in/p.wcnf", WCNF)
        .write("out/results.tex", "mine")
        .write("out/in/p.svg", "too");
    let line = format!("melon bench b {QUICK} -o out");
    sandbox.run(&line).exits(0).says("out/earlier-1");
    let first = sandbox.read("out/results.json");
    sandbox.run(&line).exits(0);
    assert_eq!(sandbox.read("out/earlier-1/results.tex"), "mine");
    assert_eq!(sandbox.read("out/earlier-1/in/p.svg"), "too");
    assert_eq!(sandbox.read("out/earlier-2/results.json"), first);

    sandbox.write("out/results.csv", "name,cost\nin/p,3\n");
    sandbox.run(&format!("{line} --optima out/results.csv")).exits(1).says("it is an input");
}

#[test]
fn the_record_has_each_seed_and_what_it_takes_to_repeat_it() {
    let sandbox = Sandbox::new();
    sandbox.run("mkdir b && cp s.mln b/part.txt && cp s.db b").exits(0);
    sandbox.write("b/m.mln", "#include \"part.txt\"\n");
    let report = sandbox.json(&format!("melon bench b {QUICK} --seed 7 --seeds 3 -o out"));
    let median = &runs(&report, 0)[0];
    let mut samples = median["samples"].as_array().unwrap().clone();
    for (sample, seed) in samples.iter().zip(7..) {
        assert!(sample["flags"].as_array().unwrap().contains(&json!(format!("--seed={seed}"))));
        assert!(sample["cpu_seconds"].as_f64().unwrap() > 0.0);
    }
    samples
        .sort_by(|a, b| a["seconds"].as_f64().unwrap().total_cmp(&b["seconds"].as_f64().unwrap()));
    let [least, middle, most] = [0, 1, 2].map(|place| &samples[place]["seconds"]);
    assert_eq!(median["seconds"], *middle);
    let row = format!("m,default,1,3,3,optimal,{middle},{least},{most},");
    assert!(sandbox.read("out/results.csv").contains(&row), "{row}");
    assert_eq!(sandbox.read("out/runs.csv").lines().count(), 4);

    let inputs = report["benchmarks"][0]["inputs"].as_array().unwrap();
    let line = |input: &Value| ["sha256", "file"].map(|it| input[it].as_str().unwrap()).join("  ");
    let lines = Vec::from_iter(inputs.iter().map(line)).join("\n");
    if installed("sha256sum") {
        sandbox.run("cd b && sha256sum m.mln s.db part.txt").prints(&format!("{lines}\n"));
    }
    assert!(report["processor"].is_string() && report["solvers"]["microlp"].is_string());
    assert_eq!(report["arguments"][1], "b");
}

#[test]
fn the_papers_table_counts_the_rows_that_strengthen() {
    let sandbox = Sandbox::new();
    let smokers: String = (0..100).map(|index| format!("smokes(P{index})\n")).collect();
    sandbox.write("b/m.mln", "*smokes(p)\ncancer(p)\n1.5 !smokes(x) v cancer(x)\n");
    sandbox.write("b/m.db", smokers);
    let ran = sandbox.run("melon bench b --methods cpi,paper,plain --threads 1").exits(0);
    let ran = ran.shows("m 2 1 100 100 100 100 1 ").shows("m CPI with CPA 1 100 1 1 ");
    ran.shows("m CPI with CPA, unstrengthened 1 100 1 0 ");

    let solve = "melon solve b/m.mln b/m.db";
    sandbox.run(&format!("{solve} --plain")).says("1 as in the paper, and 1 to strengthen");
    sandbox.run(&format!("{solve} --no-strengthen")).says("has an effect only with --plain");
}

#[test]
fn the_papers_ilp_has_the_same_optimum() {
    let line = "melon bench --scale 0.002 --only rc,ie,lp --methods paper,plain --threads 1";
    let report = Sandbox::new().json(&format!("{line} --time-limit 60"));
    for shape in 0..3 {
        let [paper, plain] = runs(&report, shape) else { panic!("{report}") };
        assert_eq!([&paper["status"], &plain["status"]], ["optimal"; 2], "shape {shape}");
        assert_near(&paper["cost"], plain["cost"].as_f64().unwrap(), 1e-5);
        assert!(paper["strengthening_rows"] == 0 && plain["strengthening_rows"] != 0);
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write(r"b/=a_b|<c>&%\x,[1].wcnf", WCNF);
    sandbox.run("melon bench b --methods default --threads 1,2 -o out").exits(0);
    for (file, name) in [
        ("results.csv", r#""'=a_b|<c>&%\x,[1]","#),
        ("runs.csv", r#""'=a_b|<c>&%\x,[1]","#),
        ("results.md", r"| =a\_b\|\<c>\&%\\x,\[1\] |"),
        ("results.tex", r"=a\_b\textbar{}\textless{}c\textgreater{}\&\%\textbackslash{}x,{[}1] &"),
        ("results.cores.svg", r"=a_b|&lt;c&gt;&amp;%\x,[1]"),
        (r"=a_b|<c>&%\x,[1].gaps.svg", r"=a_b|&lt;c&gt;&amp;%\x,[1]"),
        ("results.solved.svg", "1 solved"),
    ] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(text.contains(name) && !text.contains("NaN"), "{text}");
    }
}
