//! The command lines and result files of RockIt, Tuffy and Alchemy.

use crate::models;
use crate::sandbox::Sandbox;

fn sorted(sandbox: &Sandbox, name: &str) -> String {
    sandbox.run(&format!("LC_ALL=C sort {name}")).exits(0).stdout
}

#[test]
fn rockit() {
    let sandbox = Sandbox::new();
    sandbox.write("p", "# RockIt\nsql_url=none\ngap = -1\nuse_cutting_plane_inference=false\n");
    let line = "melon compat rockit -input s.mln -data s.db -para p -isolution w -gap 1e-10";
    sandbox.run(&format!("{line} -output out")).exits(0).says("sql_url, -isolution");
    assert_eq!(sorted(&sandbox, "out"), models::smokers_output());
    sandbox.run(&format!("{line} -output p")).exits(1).says("input");
}

#[test]
fn rockits_properties_take_effect() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    sandbox
        .write("m.mln", model)
        .write("m.db", evidence)
        .write("rockit.properties", "time_limit: 1\n");
    let ran = sandbox.run("melon compat rockit -input m.mln -data m.db -output out");
    ran.says("within the time limit");
}

#[test]
fn tuffy() {
    let sandbox = Sandbox::new();
    sandbox.write("q.db", "cancer(x)\n").write("more.db", "smokes(42)\n");
    let line = "melon compat tuffy -i s.mln -e s.db -queryFile q.db -q smokes -r out";
    let ran = sandbox.run(&format!("{line} -maxFlips 1000 -nopart -threads 0")).exits(0);
    ran.prints("Best answer has cost 1.50\n").says("-maxFlips, -nopart");
    assert_eq!(sorted(&sandbox, "out"), models::smokers_output());

    let line = "melon compat tuffy -mln s.mln -evidence s.db,more.db -cw smokes -q cancer -o z -gz";
    let ran = sandbox.run(&format!("{line} > /dev/null && gunzip < z.gz | LC_ALL=C sort"));
    ran.exits(0).prints("cancer(\"Anna\")\ncancer(42)\n");
}

#[test]
fn alchemy_leaves_evidence_out() {
    let sandbox = Sandbox::new();
    sandbox.write("d.mln", "F(t, t)\n").write("r.mln", "2 F(x, y) => F(y, x)\n-1 F(x, y)\n");
    sandbox.write("e.db", "F(A, B)\n");
    let line = "melon compat alchemy -i d.mln,r.mln -e e.db -q F -r out -lazy 1 -tries 3 -seed 5";
    let ran = sandbox.run(&format!("{line} -m")).exits(0);
    ran.prints("Lowest cost of false clauses: 2\n").says("-lazy, -tries");
    assert_eq!(sandbox.read("out"), "F(B,A)\n");
    sandbox.run(&format!("{line} -a")).exits(0);
    assert_eq!(sorted(&sandbox, "out"), "F(A,A) 0\nF(B,A) 1\nF(B,B) 0\n");
    sandbox.run(&format!("{line} -a -queryEvidence")).exits(0);
    assert_eq!(sandbox.read("out"), "F(A,B) 0\n");
}

#[test]
fn melons_own_flags_pass_through() {
    let line = "melon compat tuffy -i s.mln --solver maxwalksat -e s.db --no-cpa -r out";
    Sandbox::new().run(line).exits(0).says("feasible");
}

#[test]
fn what_is_not_offered_is_refused() {
    let sandbox = Sandbox::new();
    for (arguments, reason) in [
        ("tuffy -mle -i s.mln -e s.db -r out", "--best"),
        ("alchemy -ms -m -i s.mln -e s.db -r out -q cancer", "only one of them"),
        ("alchemy -d -i s.mln -o out -t s.db -queryEvidence", "does not offer"),
        ("tuffy -i s.mln -r out -frobnicate", "`-frobnicate` is not a flag of Tuffy"),
        ("tuffy -i s.mln -e -r out", "`-e` needs a value"),
        ("tuffy -i s.mln -r out -timeout soon", "number of seconds"),
        ("tuffy -i s.mln", "no result file"),
        ("rockit", "no model"),
    ] {
        sandbox.run(&format!("melon compat {arguments}")).exits(2).says(reason);
        assert!(!sandbox.path("out").exists());
    }
    sandbox.run("melon compat tuffy -help").exits(0).shows("query files -queryFile");
}

#[test]
fn alchemys_switches_take_an_optional_value() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {A}\nP(t)\n1 P(x)\n").write("e.db", "");
    let result = |flags: &str| {
        sandbox.run(&format!("melon compat alchemy -i m.mln -e e.db -q P -r out {flags}")).exits(0);
        sandbox.read("out")
    };
    for flags in ["-m", "-m 1", "-m yes -lazy yes", "-lazy no -m true"] {
        assert_eq!(result(flags), "P(A)\n", "{flags}");
    }
    for flags in ["-m 0 -ms", "-p 1 -numChains 5"] {
        assert!(result(flags).starts_with("P(A) 0.731"), "{flags}");
    }
}

#[test]
fn tuffy_gzips_a_result_by_its_name() {
    let line = "melon compat tuffy -i s.mln -e s.db -q smokes,cancer -gp -innerPara 2 -r out.gz";
    let ran = Sandbox::new().run(&format!("{line} > /dev/null && gunzip < out.gz | LC_ALL=C sort"));
    ran.exits(0).prints(&models::smokers_output());
}

#[test]
fn rockit_splits_a_negative_clause_when_its_property_says_so() {
    let sandbox = Sandbox::new();
    sandbox
        .write("m.mln", "p(t)\nq(t)\n*d(t)\n-2 p(x) v q(x)\n1.5 p(x)\n")
        .write("m.db", "d(\"A\")");
    for (value, expected) in [("false", ""), ("true", "p(\"A\")\n")] {
        let property = format!("simplify_negative_weight_and_conjunction = {value}\n");
        sandbox.write("rockit.properties", property);
        sandbox.run("melon compat rockit -input m.mln -data m.db -output out").exits(0);
        assert_eq!(sandbox.read("out"), expected);
    }
}
