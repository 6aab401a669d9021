//! Terminals, pipes and help.

use crate::models::{self, smokers_output};
use crate::sandbox::{Ran, Sandbox, installed};

/// Runs `line` with a pseudo-terminal for all its streams.
fn on_terminal(sandbox: &Sandbox, line: &str) -> Option<Ran> {
    let available = cfg!(target_os = "linux") && installed("script");
    available.then(|| sandbox.run(&format!("script -qec '{line}' /dev/null")))
}

#[test]
fn a_terminal_gets_a_live_line_and_a_pipe_does_not() {
    let (sandbox, (model, evidence)) = (Sandbox::new(), models::intractable());
    sandbox.write("m.mln", model).write("m.db", evidence);
    let line = "melon solve m.mln m.db --time-limit 2 -o world.db";
    assert!(!sandbox.run(line).stderr.contains(['\r', '\x1b']));
    let Some(ran) = on_terminal(&sandbox, line) else { return };
    assert!(ran.stdout.contains("\rsolving "), "{ran:?}");
    ran.shows("round").shows("bound");
}

#[test]
fn colour_is_for_terminals_without_no_color() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "p(t)\n1 q(x)\n");
    assert!(!sandbox.run("melon check m.mln").stderr.contains('\x1b'));
    for command in ["check m.mln", "solve s.mln s.db", "--help"] {
        let Some(coloured) = on_terminal(&sandbox, &format!("melon {command}")) else { return };
        assert!(coloured.stdout.contains('\x1b'), "{coloured:?}");
        let plain = on_terminal(&sandbox, &format!("NO_COLOR=1 melon {command}")).unwrap();
        assert!(!plain.stdout.is_empty() && !plain.stdout.contains('\x1b'), "{plain:?}");
    }
}

#[test]
fn a_users_text_cannot_drive_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "p(t)\n1 p(\"\\u001b[2J\")\n2 !p(\"\\u001b[2J\") v p(B)\n-1 p(B)\n");
    sandbox.write("bad\x1b[2J.mln", "p(t)\n1 q(\"\x1b[2J\")\n");
    for command in ["solve m.mln --violations", "check m.mln", "check bad*", "check s.mln bad*"] {
        let line = format!("NO_COLOR=1 melon {command}");
        let Some(ran) = on_terminal(&sandbox, &line) else { return };
        assert!(ran.stdout.contains("[2J") && !ran.stdout.contains("\x1b[2J"), "{ran:?}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    for command in [
        "solve s.mln s.db",
        "solve s.mln s.db --json",
        "check s.mln s.db",
        "export s.mln s.db -f mps",
        "completions zsh",
        "man",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut melon = sandbox.command(&format!("melon {command}"));
        let status = melon.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    Sandbox::new().run("melon solve s.mln s.db > /dev/full").exits(1).says("cannot write");
}

#[test]
fn quiet_leaves_only_the_answer() {
    let ran = Sandbox::new().run("melon solve s.mln s.db --quiet").exits(0);
    assert_eq!(ran.prints(&smokers_output()).stderr, "");
}

const COMMANDS: [&str; 14] = [
    "solve",
    "marginals",
    "learn",
    "explain",
    "what-if",
    "score",
    "check",
    "export",
    "link",
    "compat",
    "bench",
    "serve",
    "completions",
    "man",
];

#[test]
fn every_command_has_examples_in_help_and_in_the_manual() {
    let sandbox = Sandbox::new();
    let manual = sandbox.run("melon man").exits(0).shows(".TH melon 1").stdout;
    for command in COMMANDS {
        let help = sandbox.run(&format!("melon {command} --help")).exits(0);
        help.shows(&format!("Examples: melon {command}"));
        assert!(manual.contains(&format!("MELON {}", command.to_uppercase())), "{command}");
    }
    assert!(manual.contains(r"\-\-time\-limit"));
}

#[test]
fn completions_complete() {
    let sandbox = Sandbox::new();
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        sandbox.run(&format!("melon completions {shell}")).exits(0).shows("whole-formulas");
    }
    let complete = "COMP_WORDS=(melon solve --ti); COMP_CWORD=2; _melon melon --ti solve";
    let line = format!("eval \"$(melon completions bash)\"; {complete}; echo ${{COMPREPLY[@]}}");
    sandbox.run(&line).prints("--time-limit\n");
}

#[test]
fn the_docs_name_every_flag() {
    let docs = concat!(
        include_str!("../../docs/cli.md"),
        include_str!("../../docs/api.md"),
        include_str!("../../docs/bench.md"),
        include_str!("../../docs/export.md"),
    );
    let sandbox = Sandbox::new();
    for command in COMMANDS {
        let help = sandbox.run(&format!("melon {command} -h")).stdout;
        for flag in help.split([' ', ',', '\n', ';']).filter(|word| word.starts_with("--")) {
            assert!(docs.contains(flag), "{command} {flag}");
        }
    }
}
