//! Files as people and other tools really write them give the clean answer, or a message with the cause.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_near};

#[test]
fn a_keys_probabilities_that_sum_to_one_come_back_as_they_went_in() {
    let sandbox = Sandbox::of_fault("softmax-evidence");
    let line = "melon marginals model.mln evidence.db";
    sandbox.run(line).exits(0).shows("0.8000 Turn").shows("0.2000 Turn");
    sandbox.run("melon compat tuffy -i model.mln -e evidence.db -r out -marginal").exits(0);
    assert!(sandbox.read("out").starts_with("0.9412"));

    sandbox.write("model.mln", "side = {Left, Right, Back}\nTurn(car, side!)");
    sandbox.run(line).exits(0).shows("0.8000 Turn").shows("0.2000 Turn");
    sandbox.write("evidence.db", "0.6 Turn(C1, Left)\n0.1 Turn(C1, Right)");
    sandbox.run(line).exits(0).says("do not sum to 1");
}

#[test]
fn whole_numbers_that_were_saved_as_floats_are_the_models_integers() {
    let sandbox = Sandbox::of_fault("float-ids");
    let line = "melon marginals model.mln --table Size=size.csv -q Sold";
    let clean = "0.8808 Sold(\"I1\")\n0.1192 Sold(\"I2\")\n";
    sandbox.run(line).exits(0).prints(clean);
    let model = sandbox.read("model.mln");
    sandbox.write("model.mln", model.replace("(i, 2)", "(i, 100000)"));
    sandbox.write("size.csv", "item,size\nI1,1\nI2,1e+05\n").run(line).exits(0).prints(clean);

    // A model that has the floats keeps them, and fractions show that the column is not of integers.
    sandbox.write("model.mln", model.replace("1)", "1.0)").replace("2)", "2.0)"));
    sandbox.write("size.csv", "item,size\nI1,1.0\nI2,2.0\n").run(line).exits(0).prints(clean);
    sandbox.write("model.mln", model).write("size.csv", "item,size\nI1,1.0\nI2,2.5\n");
    sandbox.run(line).exits(0).says("`1` and `1.0` are two constants");
}

#[test]
fn missing_values_are_named() {
    let sandbox = Sandbox::of_fault("missing-values");
    let learn = |table: &str| {
        sandbox.run(&format!(
            "melon learn model.mln --table Size={table} --table Sold=sold.csv -q Sold"
        ))
    };
    learn("blank.csv").exits(1).says("missing value").says("blank.csv:4");
    for spelling in ["NA", "NaN", "#N/A", "NULL", "<NA>"] {
        sandbox.write("t.csv", format!("item,size\nI1,1\nI2,{spelling}\nI3,2\n"));
        learn("t.csv").exits(1).says("missing value").says("t.csv:3:4");
    }
    sandbox.write("t.csv", "item,size\nI1,DE\nI2,NA\nI3,FR\n");
    learn("t.csv").exits(0).says("looks like a missing value");
    sandbox.write("model.mln", sandbox.read("model.mln") + "\nsize = {DE, FR, NA}");
    assert!(!learn("t.csv").exits(0).stderr.contains("missing"));
    sandbox.write("e.db", "Size(I1, 1)\nSize(I2, nan)").write("m.mln", "Size(item, size)");
    sandbox.run("melon check m.mln e.db").exits(0).says("missing value").says("e.db:2");
}

#[test]
fn a_delimiter_inside_cells_does_not_split_them() {
    let sandbox = Sandbox::of_fault("semicolon-in-cells");
    let line = "melon solve model.mln --table Wrote=wrote.csv";
    let atoms = sandbox.run(line).exits(0).shows("Joint(\"Ng;Li\")").stdout;
    assert_eq!(atoms.lines().count(), 5);
    sandbox.write("wrote.csv", sandbox.read("wrote.csv").split_once('\n').unwrap().1);
    sandbox.run(&format!("{line} --no-header")).exits(1).says("--delimiter");
    sandbox.run(&format!("{line} --no-header --delimiter ,")).exits(0).prints(&atoms);
    sandbox.write("joint.csv", "authors\nNg;Li\nRoy;Kim\n");
    sandbox.run("melon solve model.mln --table Joint=joint.csv").exits(0).shows("Ng;Li");
}

#[test]
fn columns_are_chosen_by_name_or_by_number() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t.csv", "Export of Monday\n,To,note,from,p\n0,Bob,,Anna,yes\n1,Anna,NA,Bob,no\n");
    let solve =
        |table: &str| sandbox.run(&format!("melon solve s.mln -q friends --table '{table}=t.csv'"));
    let expected = "friends(\"Anna\", \"Bob\")\n";
    solve("friends(from,to,p)").exits(0).prints(expected);
    solve("friends(from,too)").exits(1).says("no column `too`");
    solve("friends(from)").exits(1).says("takes 2 arguments");
    sandbox.write("t.csv", "7 Bob Anna\n");
    let line =
        "melon solve s.mln -q friends --table 'friends(3,2)=t.csv' --no-header --delimiter space";
    sandbox.run(line).exits(0).prints(expected);
}

#[test]
fn constants_that_will_not_meet_get_a_warning() {
    let sandbox = Sandbox::new();
    for (first, second) in [
        ("Ann", "ann"),
        ("7", "007"),
        ("0.5", "0.50"),
        ("Ann", "\"Ann.\""),
        ("Ann", "\"Ａｎｎ\""),
        ("\"Ann\"", "\"Ann \""),
    ] {
        sandbox.write("e.db", format!("smokes({first})\nfriends({second}, Bob)"));
        sandbox.run("melon check s.mln e.db").exits(0).says("look like one").says("e.db:2");
    }
    sandbox.write("t.csv", "name\nP1\nP2\n").write("e.db", "friends(1, 2)");
    let line = "melon check s.mln e.db --table smokes=t.csv";
    sandbox.run(line).exits(0).says("shares no constant").says("`P1` where the rest has `1`");
    sandbox.write("e.db", "friends(P1, P3)");
    assert!(!sandbox.run(line).exits(0).stderr.contains("warning"));
}

#[test]
fn a_guessed_dialect_that_closes_a_predicate_says_so() {
    let sandbox = Sandbox::of_fault("closed-without-note");
    let line = "melon marginals model.mln evidence.db -q Ill";
    sandbox.run(line).exits(0).says("read as Alchemy: `Test` has evidence").shows("0.0010");
    for settled in ["-ow Test", "--dialect alchemy"] {
        assert!(!sandbox.run(&format!("{line} {settled}")).exits(0).stderr.contains("note"));
    }
    sandbox.run(&format!("{line} -ow Test")).shows("0.9698");
}

#[test]
fn a_query_that_the_evidence_answers_gets_a_note() {
    let sandbox = Sandbox::of_fault("query-of-evidence");
    let ran = sandbox.run("melon marginals model.mln evidence.db -q 'Married(P1)'").exits(0);
    ran.prints("").says("the evidence gives `Married(\"P1\")`: it is false");
}

#[test]
fn what_is_unsupported_is_named() {
    let sandbox = Sandbox::of_fault("unsupported");
    for (file, name) in [
        ("constraint.mln", "probability constraints"),
        ("hybrid.mln", "hybrid formulas"),
        ("and.mln --dialect rockit", "`&&`"),
        ("percent.mln", "not a probability"),
    ] {
        sandbox.run(&format!("melon check {file}")).exits(1).says(name);
    }
}

#[test]
fn alchemys_predicates_for_functions_are_read() {
    let sandbox = Sandbox::of_fault("alchemy-function-predicate");
    let line = "melon marginals model.mln evidence.db -q Tall --dialect alchemy";
    sandbox.run(line).exits(0).prints("0.8808 Tall(Bea)\n");
    sandbox.write("evidence.db", "isReturnValueOfMother(Bea, Al)\nTall(Al)");
    sandbox.run(line).exits(0).prints("0.8808 Tall(Bea)\n");
}

#[test]
fn each_further_model_file_of_learnwts_belongs_to_one_database() {
    let sandbox = Sandbox::of_fault("alchemy-constants-per-database");
    let line = "melon compat alchemy -g -multipleDatabases -i model.mln,a.mln,b.mln -t a.db,b.db -o out.mln";
    sandbox.run(line).exits(0);
    assert!(sandbox.read("out.mln").contains("\n0  Sick(a1)"), "{}", sandbox.read("out.mln"));

    let flags = "-cgLambda 1 -cgMaxLambda 9 -cgMinLLChange 1 -cgNoPrecond -dMwsMaxSubsequentSteps 5 \
                 -dInitWithLogOdds -periodic -ms -maxSteps 9 -tries 2 -dMaxMin 1 -dMinLL 1";
    sandbox.run(&format!("{line} {flags}")).exits(0).says("-cgLambda");
    assert!(!sandbox.run("melon compat alchemy -help").exits(0).stdout.contains("-dMinLL"));
}

#[test]
fn pracmlns_unique_has_no_equal_pairs() {
    let line = "melon learn model.mln train.db --no-unit-formulas";
    let learned = Sandbox::of_fault("pracmln-unique").json(line);
    assert_eq!(learned["weights"].as_array().unwrap().len(), 1);
}

#[test]
fn a_projects_settings_take_effect() {
    let sandbox = Sandbox::of_fault("pracmln-settings");
    assert_near(&sandbox.json("melon learn pattern.pracmln")["weights"][0]["count"], 17.0, 0.0);
    let learned = sandbox.json("melon learn epreds.pracmln");
    assert_eq!(learned["weights"].as_array().unwrap().len(), 2);
    assert!(learned["model"].as_str().unwrap().contains("given cough"));
    sandbox
        .run("melon marginals ignore.pracmln")
        .exits(0)
        .prints("0.7311 coat(ida)\n")
        .says("`tall` is ignored");
    sandbox
        .run("melon marginals stale.pracmln")
        .exits(0)
        .prints("0.7311 coat(ida)\n")
        .says("warning: `tall`");
}

#[test]
fn pracmlns_names_are_pasted_in_as_text_and_its_groups_change_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {a}\np(t)\n#group\n2*$w p(?x)\n#group.\n$w = 1+2\n");
    assert_near(&sandbox.json("melon solve m.mln")["weight"], 4.0, 0.0);
    sandbox.write("m.mln", "t = {a}\np(t)\n$w = $w+1\n$w p(?x)\n");
    sandbox.run("melon solve m.mln").exits(1).says("without end");
}

#[test]
fn lomrf_closes_the_head_of_a_definite_clause_too() {
    let line = "melon solve model.mln evidence.db --dialect lomrf -q Slip";
    assert_eq!(Sandbox::of_fault("lomrf-closed-head").json(line)["atoms"], json!(["Slip(1)"]));
}

#[test]
fn rockit_computes_to_seven_digits_and_writes_doubles() {
    let sandbox = Sandbox::new();
    let computed = ["x + 1", "x / 3", "x / 3 * 3", "sinh(x)", "cosh(x)", "tanh(x)", "sin(30 * x)"];
    let rules = computed.map(|value| format!("!start(x) v reached([{value}]).\n")).concat();
    sandbox.write("m.mln", format!("*start(n)\nreached(m)\n{rules}")).write("m.db", "start(\"1\")");
    sandbox.run("melon compat rockit -input m.mln -data m.db -output out").exits(0);
    let values = ["0.3333333", "0.5", "0.7615942", "0.9999999", "1.175201", "1.543081", "2.0"];
    let expected = values.map(|value| format!("reached(\"{value}\")\n")).concat();
    sandbox.run("LC_ALL=C sort out").prints(&expected);
    sandbox.run("melon score m.mln m.db --world out").exits(0);
}
