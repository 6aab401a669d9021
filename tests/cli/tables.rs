//! `--table` and `--output-format csv`. What a table may look like is in `tests/language/tables.rs`.

use crate::models::smokers_output;
use crate::sandbox::{Sandbox, assert_near};

const TABLES: &str = "--table friends=friends.csv --table smokes=smokes.csv";

fn with_tables() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("friends.csv", "from,to\nAnna,Bob\nChris,Bob\n")
        .write("smokes.csv", "name\nAnna\n");
    sandbox
}

#[test]
fn tables_stand_wherever_evidence_does() {
    let sandbox = with_tables();
    sandbox.write("world.db", smokers_output());
    let commands = ["solve", "marginals", "check", "score --world world.db", "export --format lp"];
    for command in commands {
        let from_text = sandbox.run(&format!("melon {command} s.mln s.db")).exits(0).stdout;
        sandbox.run(&format!("melon {command} s.mln {TABLES}")).exits(0).prints(&from_text);
    }
    let learned = sandbox.run("melon learn s.mln s.db -q smokes").exits(0).stdout;
    sandbox.run(&format!("melon learn s.mln {TABLES} -q smokes")).exits(0).prints(&learned);
    let through_link = format!("melon solve \"$(melon link s.mln {TABLES})\"");
    sandbox.run(&through_link).exits(0).prints(&smokers_output());
}

#[test]
fn a_header_that_looks_like_data_gets_a_warning() {
    let sandbox = with_tables();
    sandbox.write("friends.csv", "Anna,Bob\nChris,Bob\n").write("smokes.csv", "Anna\n");
    let line = format!("melon solve s.mln {TABLES}");
    sandbox.run(&line).exits(0).says("friends.csv:1:1").says("--no-header");
    sandbox.run(&format!("{line} --no-header")).exits(0).prints(&smokers_output());
}

#[test]
fn a_file_in_the_wrong_place_gets_one_hint() {
    let sandbox = with_tables();
    sandbox.write("friends.csv", format!("from,to\n{}", "Anna,Bob\n".repeat(50)));
    let cases = [
        ("s.mln friends.csv", "--table"),
        ("s.mln smokes.csv", "--table"),
        ("s.db s.mln", "the model comes first"),
    ];
    for (files, hint) in cases {
        let ran = sandbox.run(&format!("melon solve {files}")).exits(1).says(hint);
        assert_eq!(ran.stderr.matches("error").count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn a_wrong_predicate_is_named() {
    let sandbox = with_tables();
    sandbox.run("melon solve s.mln --table Friends=friends.csv").exits(1).says("`friends`?");
    sandbox.run("melon solve s.mln --table friends.csv").exits(2).says("Friends=friends.csv");
}

#[test]
fn a_table_is_never_written_over() {
    let sandbox = with_tables();
    sandbox.run(&format!("melon solve s.mln {TABLES} -o smokes.csv")).exits(1);
    assert_eq!(sandbox.read("smokes.csv"), "name\nAnna\n");
}

#[test]
fn constants_stay_text_in_a_written_table_and_read_back() {
    let sandbox = Sandbox::new();
    let evidence = r#"
        given("=1+1") given("@SUM(A1)") given("-x") given("+1 2") given("'=quoted")
        given("a, \"b\"") given(-5)"#;
    sandbox.write("m.mln", "*given(t)\nchosen(t)\n1 !given(x) v chosen(x)\n");
    sandbox.write("m.db", evidence.replace(") g", ")\ng"));
    sandbox.run("melon solve m.mln m.db --output-format csv -o out.csv").exits(0);
    let cells = ["''=quoted", "'+1 2", "-5", "'-x", "'=1+1", "'@SUM(A1)", r#""a, ""b""""#];
    let rows = cells.map(|cell| format!("chosen,{cell},true\n")).concat();
    assert_eq!(sandbox.read("out.csv"), format!("predicate,arg1,value\n{rows}"));

    let expected = sandbox.run("melon solve m.mln m.db").exits(0).stdout;
    sandbox.run("melon solve m.mln --table chosen=out.csv").exits(0).prints(&expected);
}

#[test]
fn probabilities_and_weights_are_written_as_tables() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {A}\nP(t, t)\nQ(t)\n1 P(x, y)\n-1 Q(x)\n").write("m.db", "Q(A)");
    let table = sandbox.run("melon marginals m.mln --output-format csv").exits(0).stdout;
    let rows = Vec::from_iter(table.lines().map(|line| line.rsplit_once(',').unwrap()));
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row.0)),
        ["predicate,arg1,arg2", "P,A,A", "Q,A,"]
    );
    assert_near(&rows[1].1.parse().unwrap(), 1.0 / (1.0 + (-1.0f64).exp()), 1e-5);

    let weights = sandbox.run("melon learn m.mln m.db --output-format csv").exits(0);
    weights.shows("formula,weight,count,expected_count \"P(x, y)\",-");
}
