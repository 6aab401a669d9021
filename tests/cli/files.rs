//! Reading and writing files: nothing of the user's is lost.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::models::{self, SMOKERS, SMOKERS_EVIDENCE, smokers_output};
use crate::sandbox::Sandbox;

#[test]
fn input_comes_from_pipes_and_several_files() {
    let sandbox = Sandbox::new();
    for line in [
        "melon solve - s.db < s.mln",
        "cat s.db | melon solve s.mln -",
        "gzip < s.db > s.db.gz; melon solve s.mln s.db.gz /dev/null",
        "melon solve s.mln <(head -1 s.db) <(tail -n +2 s.db)",
        "melon solve <(head -4 s.mln) s.db --model <(tail -n +5 s.mln)",
    ] {
        sandbox.run(line).exits(0).prints(&smokers_output());
    }
}

#[test]
fn includes_are_relative_to_the_including_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a/top.mln", "#include \"b/next.mln\"\n");
    sandbox.write("a/b/next.mln", "#include \"../../s.mln\"\n#include \"../../s.db\"\n");
    sandbox.run("melon solve a/top.mln -q smokes,cancer").exits(0).prints(&smokers_output());
    sandbox.run("melon solve a/top.mln -o s.mln").exits(1).says("is the input");
    assert_eq!(sandbox.read("s.mln"), SMOKERS);
}

#[test]
fn bad_includes_are_refused_with_their_line() {
    let sandbox = Sandbox::new();
    sandbox.write("a/x.mln", "").run("ln -s m.mln alias.mln; mkfifo pipe.mln").exits(0);
    for target in ["m.mln", "a/../m.mln", "alias.mln", "absent.mln", "pipe.mln", "a"] {
        sandbox.write("m.mln", format!("P(t)\n#include \"{target}\"\n"));
        sandbox.run("melon check ./m.mln").exits(1).says("m.mln:2:");
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("q.db", "cancer\n").run("ln -s s.db soft; ln s.db hard; mkdir a").exits(0);
    for command in ["solve", "export -f lp", "link"] {
        for output in ["s.mln", "./s.db", "a/../s.db", "soft", "hard", "q.db"] {
            let line = format!("melon {command} s.mln s.db --query-file q.db -o {output}");
            sandbox.run(&line).exits(1).says("input");
        }
    }
    sandbox.run("melon export s.mln s.db -f lp --map s.db").exits(1).says("input");
    sandbox.run("melon solve s.mln - -o s.db < s.db").exits(1).says("standard input");
    assert_eq!([sandbox.read("s.mln"), sandbox.read("s.db")], [SMOKERS, SMOKERS_EVIDENCE]);
}

#[test]
fn an_output_is_replaced_whole_and_keeps_its_mode() {
    let sandbox = Sandbox::new();
    sandbox.write("out/world.db", "old");
    let metadata = || fs::metadata(sandbox.path("out/world.db")).unwrap();
    sandbox.run("chmod 640 out/world.db; ln -s out/world.db link").exits(0);
    let before = metadata();
    sandbox.run("melon solve s.mln s.db -o link").exits(0).prints("");
    assert_eq!(sandbox.read("out/world.db"), smokers_output());
    assert_ne!(metadata().ino(), before.ino(), "written in place");
    assert_eq!(metadata().permissions().mode() & 0o777, 0o640);
    assert!(sandbox.path("link").is_symlink());
    sandbox.run("ls -A out").prints("world.db\n");
    sandbox.run("umask 022; melon solve s.mln s.db -o new; ls -l new").shows("-rw-r--r--");
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out/world.db", "old");
    let line = "trap '' XFSZ; ulimit -f 0; melon solve s.mln s.db -o out/world.db";
    sandbox.run(line).exits(1).says("cannot write");
    sandbox.run("ls -A out; cat out/world.db").prints("world.db\nold");
}

#[test]
fn devices_and_pipes_are_written_to_and_not_replaced() {
    let (sandbox, world) = (Sandbox::new(), smokers_output());
    let solve = "melon solve s.mln s.db /dev/null";
    sandbox.run(&format!("{solve} -o /dev/null && test -c /dev/null")).exits(0).prints("");
    for output in ["-", "/dev/stdout", "/dev/fd/3 3>&1"] {
        sandbox.run(&format!("{solve} -o {output}")).exits(0).prints(&world);
    }
    let fifo = format!("mkfifo f; cat f & {solve} -o f; wait; test -p f");
    sandbox.run(&fifo).exits(0).prints(&world);
    let append = format!("echo first > log; {solve} -o /dev/stdout >> log; cat log");
    sandbox.run(&append).prints(&format!("first\n{world}"));
}

#[test]
fn an_unwritable_output_fails_before_solving() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    sandbox.write("m.mln", model).write("m.db", evidence);
    for output in ["absent/out.db", "absent/", ".", "s.db/out.db"] {
        let ran = sandbox
            .run(&format!("melon solve m.mln m.db --progress json --time-limit 60 -o {output}"));
        assert!(!ran.exits(1).says("cannot write").stderr.contains("progress"));
    }
}

#[test]
fn gzip_may_end_in_zeros() {
    let line = "(gzip < s.db; head -c 700 /dev/zero) > padded.gz; melon solve s.mln padded.gz";
    Sandbox::new().run(line).exits(0).prints(&crate::models::smokers_output());
}
