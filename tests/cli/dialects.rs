//! pracmln's projects and databases, and LoMRF's flags. The syntax is in `tests/models`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_near, installed};

const MODEL: &str = "jogs(person)\nfit(person)\nkind(person)\n\
                     2 jogs(?x) => fit(?x)\n-1 fit(?x)\n0.5 jogs(?x)\n3 kind(?x) => fit(?x)\n";

/// A sandbox with `p.pracmln`.
fn project(files: &[(&str, &str)]) -> Option<Sandbox> {
    let sandbox = installed("python3").then(Sandbox::new)?;
    files.iter().for_each(|(name, text)| _ = sandbox.write(&format!("p/{name}"), text));
    sandbox.run("cd p && python3 -m zipfile -c ../p.pracmln * && rm -r ../p").exits(0);
    Some(sandbox)
}

#[test]
fn a_project_brings_its_settings() {
    let settings = json!({ "mln": "a.mln", "db": "a.db", "queries": "fit", "cw": true });
    let Some(sandbox) = project(&[
        ("mlns/a.mln", "#include <b.mln>\n"),
        ("mlns/b.mln", MODEL),
        ("dbs/a.db", "jogs(pia)\nperson = {quin}\n"),
        ("dbs/b.db", "jogs(quin)\n"),
        ("query.conf", &settings.to_string()),
    ]) else {
        return;
    };
    // With `cw`, quin does not jog, which costs 0.5.
    let solution = sandbox.json("melon solve p.pracmln");
    assert_eq!(solution["atoms"], json!(["fit(pia)"]));
    assert_near(&solution["cost"], 1.5, 1e-9);
    sandbox.run("melon solve p.pracmln p.pracmln:b.db").exits(0).prints("fit(quin)\n");
    sandbox.run("melon solve p.pracmln:c.mln").exits(1).says("a.db, a.mln, b.db, b.mln");
}

#[test]
fn a_project_keeps_to_the_size_limit() {
    let large = format!("{MODEL}{}", "// nothing\n".repeat(100_000));
    let Some(sandbox) = project(&[("mlns/a.mln", &large)]) else { return };
    sandbox
        .run("melon solve p.pracmln:a.mln --max-file-size 100K")
        .exits(1)
        .says("--max-file-size");
    sandbox
        .run("head -c 300 p.pracmln > cut.pracmln; melon solve cut.pracmln")
        .exits(1)
        .says("not a pracmln project");
}

#[test]
fn dashes_separate_databases() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "Wet(day)\n1 Wet(d)\n").write("m.db", "Wet(Mon)\n---\nWet(Tue)\n");
    sandbox.run("melon solve m.mln m.db").exits(1).says("one must be chosen");
    sandbox.run("melon solve m.mln m.db --database 2").exits(0).prints("Wet(Tue)\n");
    sandbox.run("melon solve m.mln m.db --database 3").exits(2).says("from 1 to 2");
    let learned = sandbox.json("melon learn m.mln m.db --cross-validate");
    assert_eq!(learned["folds"].as_array().unwrap().len(), 2);
    assert_near(&learned["weights"][0]["count"], 2.0, 0.0);
    let notes = learned["warnings"].to_string().matches("read as pracmln").count();
    assert_eq!(notes, 1);
}

#[test]
fn learned_weights_read_back_in_the_templates_dialect() {
    let cases = [
        (
            "pracmln",
            "jogs(person)\nfit(person)\n0 jogs(?x) <=> fit(?x)\n",
            "jogs(a)\nfit(a)\n!fit(b)",
        ),
        ("lomrf", "t = {1,...,4}\nOn(t)\nOn(x) => On(x++)\n", "On(2)\nOn(3)\nOn(4)"),
    ];
    for (dialect, template, data) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("t.mln", template).write("d.db", data);
        let learned = sandbox.json("melon learn t.mln d.db -o out.mln");
        assert!(learned["weights"][0]["weight"].as_f64().unwrap() > 0.0, "{learned}");
        assert_eq!(sandbox.json("melon check out.mln d.db")["dialect"], dialect);
    }
}

#[test]
fn lomrf_names_a_predicate_with_its_arity() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "Fever(person)\nFlu(person)\n1 Fever(x) => Flu(x)\n");
    sandbox.write("m.db", "Fever(Pia)");
    sandbox
        .run("melon solve m.mln m.db -q Flu/1 --closed-world Fever/1")
        .exits(0)
        .prints("Flu(Pia)\n");
}
