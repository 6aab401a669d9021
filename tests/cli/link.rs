//! `melon link`, and links in place of a model.

use crate::models::smokers_output;
use crate::sandbox::Sandbox;

#[test]
fn a_link_solves_as_its_files_do() {
    let sandbox = Sandbox::new();
    let link = sandbox.run("melon link s.mln s.db").exits(0).stdout;
    assert!(link.starts_with("http://127.0.0.1:8080/#v1."), "{link}");
    let link = link.trim();
    sandbox.run(&format!("melon solve '{link}'")).exits(0).prints(&smokers_output());
    sandbox.run(&format!("melon check '{link}'")).exits(0).shows("model.mln:4:1");
    let based = sandbox.json("melon link s.mln s.db --base https://melon.invalid/course/");
    let based = based["link"].as_str().unwrap();
    assert!(based.starts_with("https://melon.invalid/course/#v1."));
    sandbox.run(&format!("melon solve '{based}'")).exits(0).prints(&smokers_output());
}

#[test]
fn a_link_carries_options_and_flags_override_them() {
    let sandbox = Sandbox::new();
    sandbox.run("melon link s.mln s.db -q cancer --solver maxwalksat -o link").exits(0);
    let ran = sandbox.run("melon solve \"$(cat link)\"").exits(0);
    ran.prints("cancer(\"Anna\")\ncancer(\"Bob\")\n").says("feasible");
    let ran = sandbox.run("melon solve \"$(cat link)\" -q smokes --solver microlp").exits(0);
    ran.prints("smokes(\"Anna\")\nsmokes(\"Bob\")\n").says("optimal");
}

#[test]
fn a_link_made_of_a_link_keeps_its_title() {
    let sandbox = Sandbox::new();
    sandbox.run("melon link s.mln s.db --title Friends -o link").exits(0);
    sandbox.run("melon link \"$(cat link)\" -o a.melon; cat a.melon").shows(r#""title":"Friends""#);
    sandbox.run("melon link a.melon --title Foes -o b.melon; cat b.melon").shows("Foes");
}

#[test]
fn a_link_made_of_a_lesson_keeps_the_lesson_and_the_step() {
    let sandbox = Sandbox::new();
    let stored =
        r#"{"melon":1,"model":"Rain\n1 Rain","step":3,"lesson":{"task":"Stop the rain."}}"#;
    sandbox.write("lesson.melon", stored);
    sandbox.run("melon link lesson.melon -o link").exits(0);
    sandbox.run("melon link \"$(cat link)\" -o again.melon; cat again.melon").shows(stored);
}

#[test]
fn a_detected_dialect_reads_a_link_as_detection_did() {
    let sandbox = Sandbox::new();
    let texts =
        r#""model":"P(t)\n1 (P(x))\n2 !P(x)","evidence":"P(A)\nP(\"A\")","dialect":"alchemy""#;
    for (detected, cost) in [(true, 2.0), (false, 4.0)] {
        sandbox.write("p.melon", format!(r#"{{"melon":1,{texts},"detected":{detected}}}"#));
        assert_eq!(sandbox.json("melon solve p.melon")["cost"], cost);
    }
}

#[test]
fn a_broken_link_is_explained() {
    let sandbox = Sandbox::new();
    let link = sandbox.run("melon link s.mln s.db").stdout;
    let solve = |link: &str| sandbox.run(&format!("melon solve '{}'", link.trim())).exits(1);
    solve(&link[..link.len() - 30]).says("cut off");
    solve(&link.replace("#v1.", "#v9.")).says("newer version");
    solve("https://melon.invalid/").says("holds no model");
}

#[test]
fn a_model_too_large_for_a_link_goes_in_a_file() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let evidence: String = (0..9000).map(|_| format!("cancer(P{})\n", rng.u64(..))).collect();
    sandbox.write("big.db", evidence);
    sandbox.run("melon link s.mln big.db").exits(1).says("too large").says(".melon");
    sandbox.run("melon link s.mln big.db -o big.melon").exits(0);
    assert_eq!(sandbox.json("melon solve big.melon")["cost"], 4500.0);
}

#[test]
fn a_link_neither_needs_nor_reads_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("top.mln", "#include \"s.mln\"\n");
    sandbox.run("melon link top.mln s.db").exits(1).says("#include");
    sandbox.write("top.melon", r##"{"melon": 1, "model": "#include \"s.mln\""}"##);
    sandbox.run("melon solve top.melon s.db").exits(1).says("#include");
}
