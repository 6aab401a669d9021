//! Past a limit the refusal is cheap, and names the place and the flag.

use crate::models;
use crate::sandbox::{Ran, Sandbox};

/// Runs `melon` with this much memory and 60 s of processor time, which other load does not use up.
fn capped(sandbox: &Sandbox, mebibytes: usize, arguments: &str) -> Ran {
    let caps = format!("ulimit -c 0 -t 60 -d {}", mebibytes << 10);
    sandbox.run(&format!("{caps}; melon {arguments} --threads 2")).exits(1)
}

#[test]
fn file_size() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.db")).unwrap().set_len(1 << 36).unwrap();
    capped(&sandbox, 128, "solve s.mln huge.db").says("huge.db").says("--max-file-size");
    capped(&sandbox, 128, "solve s.mln /dev/zero --max-file-size 1M").says("--max-file-size");
    sandbox.run("head -c 200000000 /dev/zero | gzip -1 > bomb.gz").exits(0);
    capped(&sandbox, 128, "solve s.mln bomb.gz --max-file-size 4M").says("--max-file-size");
    capped(&sandbox, 128, "solve s.mln s.db --max-file-size 100").says("s.mln");
    sandbox.run("melon solve s.mln s.db --max-file-size 1K").exits(0);
}

#[test]
fn nesting() {
    let sandbox = Sandbox::new();
    for (open, close) in [("(", ")"), ("!(", ")"), ("P(x) => (", ")")] {
        let formula = format!("{}P(x){}", open.repeat(200_000), close.repeat(200_000));
        sandbox.write("m.mln", format!("P(t)\n1 {formula}\n"));
        capped(&sandbox, 256, "solve m.mln").says("m.mln:2:").says("nest");
    }
}

#[test]
fn clauses() {
    let sandbox = Sandbox::new();
    let write = |terms: usize| {
        let terms: Vec<_> = (0..terms).map(|i| format!("(P(C{i}) ^ Q(C{i}))")).collect();
        sandbox.write("m.mln", format!("P(t)\nQ(t)\n1 {}\n", terms.join(" v ")));
    };
    write(60);
    capped(&sandbox, 256, "solve m.mln").says("m.mln:3:").says("--max-clauses");
    write(4);
    capped(&sandbox, 256, "solve m.mln --max-clauses 15").says("--max-clauses");
    sandbox.run("melon solve m.mln --max-clauses 16").exits(0);
}

#[test]
fn range() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "n = {1, ..., 4000000000}\nP(n)\n1 P(x)\n");
    capped(&sandbox, 128, "solve m.mln").says("m.mln:1:").says("--max-range");
    sandbox.write("m.mln", "n = {1, ..., 10}\nP(n)\n1 P(x)\n");
    capped(&sandbox, 128, "solve m.mln --max-range 9").says("--max-range");
    sandbox.run("melon solve m.mln --max-range 10").exits(0);
}

#[test]
fn weight() {
    let sandbox = Sandbox::new();
    for weight in ["1e999", "-1e999"] {
        sandbox.write("m.mln", format!("P(t)\n{weight} P(A)\n"));
        capped(&sandbox, 128, "solve m.mln").says("m.mln:2:1").says("weight");
    }
}

#[test]
fn groundings() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::explosive());
    sandbox.write("m.mln", model).write("m.db", evidence);
    for command in
        ["solve --no-cpi", "solve --plain --no-cpi", "solve --solver maxwalksat", "export -f lp"]
    {
        let ran = capped(&sandbox, 512, &format!("{command} m.mln m.db --max-groundings 100000"));
        ran.says("m.mln:3:").says("--max-groundings");
    }
    capped(&sandbox, 3072, "export -f wcnf m.mln m.db").says("--max-groundings");
    capped(&sandbox, 128, "solve m.mln m.db --all-atoms --max-groundings 1000").says("640000");
}

#[test]
#[cfg(all(feature = "highs", target_os = "linux"))]
fn highs_says_when_it_runs_out_of_memory() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "n = {1, ..., 60}\nR(n, n)\n1 R(x, y) v R(y, z) v R(z, x)\n-1 R(x, y)");
    // Under the lowest caps Melon runs out first, and which those are depends on the allocator.
    let line = "solve m.mln --plain --no-cpi --no-cpa --threads 1 --time-limit 20 --json";
    let run = |cap: usize| sandbox.run(&format!("ulimit -c 0 -d {}; melon {line}", cap << 10));
    let mut runs = (160..320).step_by(30).map(run);
    let ran = runs.find(|ran| ran.stderr.contains("HiGHS")).unwrap();
    assert_eq!(ran.exits(1).json()["diagnostics"][0]["message"], "HiGHS ran out of memory");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_like_any_other() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "n = {1, ..., 250}\nR(n, n)\n1 R(x, y) v R(y, z) v R(z, x)");
    let ran = capped(&sandbox, 100, "export m.mln -f wcnf -o out --json").says("ran out of memory");
    assert_eq!(ran.json()["diagnostics"][0]["code"], "out-of-memory");
}

#[test]
#[cfg(target_os = "linux")]
fn a_table_loads_in_the_memory_that_its_atoms_take_as_text() {
    let sandbox = Sandbox::new();
    let pairs = || (0..400_000).map(|row| (row / 1000, row % 1000));
    sandbox.write("m.mln", "*R(t, t)");
    sandbox.write("r.db", String::from_iter(pairs().map(|(a, b)| format!("R(A{a},A{b})\n"))));
    sandbox.write("r.csv", String::from_iter(pairs().map(|(a, b)| format!("A{a},A{b}\n"))));
    let loads = |evidence: &str, mebibytes: usize| {
        let line =
            format!("ulimit -d {}; melon check m.mln {evidence} --threads 1", mebibytes << 10);
        sandbox.run(&line).code == Some(0)
    };
    let enough = (60..400).step_by(10).find(|&cap| loads("r.db", cap)).unwrap();
    assert!(enough > 60 && loads("--table R=r.csv --no-header", enough), "{enough}");
}
