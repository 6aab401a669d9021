//! `melon explain`, `melon what-if` and `--weight`, on a model small enough to work out on paper.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_near};

/// Costs: 2 with neither, 4 with rain alone, 3 with a wet street alone, and 1 with both.
fn weather() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "Rain\nWet\n2 Rain\n4 Rain => Wet\n-1 Wet\n").write("dry.db", "");
    sandbox
}

#[test]
fn explain_lists_what_pushes_each_way() {
    let sandbox = weather();
    let ran = sandbox.run("melon explain m.mln --atom Wet").exits(0);
    ran.shows("Wet is true").shows("true 4 m.mln:4:1").shows("false -1 m.mln:5:1");
    let given = sandbox.json("melon explain m.mln --atom Wet --world dry.db");
    assert_eq!([&given["towards_true"]["total"], &given["towards_false"]["total"]], [0, 1]);
    assert_eq!(given["status"], json!(null));
    sandbox.run("melon explain m.mln --atom Wet --most 0").exits(0).shows("and 1 more");
    sandbox.run("melon explain m.mln --atom Wett").exits(1).says("did you mean `Wet`?");
    sandbox.run("melon explain m.mln --atom Wet --world dry.db --plain").exits(0).says("no effect");
    sandbox.write("no.mln", "P\nP.\n!P.").run("melon explain no.mln --atom P").exits(3);
}

#[test]
fn what_if_gives_the_price_and_the_other_changes() {
    let sandbox = weather();
    let ran = sandbox.run("melon what-if m.mln --atom Wet").exits(0);
    ran.shows("with Wet false, the cost goes from 1 to 2 (+1); 1 other atom").shows("false Rain");
    let same = sandbox.json("melon what-if m.mln --atom Wet --value true");
    assert_eq!(same["changes"], json!({ "items": [], "total": 0 }));
    assert_near(&same["extra_cost"], 0.0, 0.0);
    let better = sandbox.json("melon what-if m.mln --atom Rain --world dry.db --most 0");
    assert_near(&better["extra_cost"], -1.0, 0.0);
    assert_eq!(better["changes"], json!({ "items": [], "total": 1 }));
    sandbox.write("e.db", "Rain");
    let line = "melon what-if m.mln e.db --atom Rain --open-world Rain,Wet";
    sandbox.run(line).exits(3).shows("no world is valid");
}

#[test]
fn a_weight_can_be_replaced_by_its_line() {
    let sandbox = weather();
    sandbox.run("melon solve m.mln --weight 5=-3").exits(0).prints("").says("cost 2");
    sandbox.run("melon solve m.mln --weight m.mln:5=-3 --weight 3=9").exits(0).says("cost 3");
    sandbox.run("melon solve m.mln --weight 1=1").exits(2).says("no formula with a weight");
    sandbox.run("melon solve m.mln --weight 3=nan").exits(2);
    sandbox.run("melon link m.mln --weight 3=1").exits(2).says("as they are written");
}
