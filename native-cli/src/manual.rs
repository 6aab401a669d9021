//! Shell completions and the manual page, both made from the definition of the command line.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::exit::{Exit, Result};
use crate::terminal;

/// The command line without its hidden subcommands, which completions would offer.
fn visible(all: &Command) -> Command {
    let shown = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    Command::new("melon").version(env!("CARGO_PKG_VERSION")).subcommands(shown)
}

pub fn completions(melon: &Command, shell: Shell) -> Result<Exit> {
    // Through a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut visible(melon), "melon", &mut script);
    terminal::stdout(|out| out.write_all(&script))?;
    Ok(Exit::Success)
}

/// One page, with a section for each subcommand.
pub fn page(melon: Command) -> Result<Exit> {
    let mut melon = melon.disable_help_subcommand(true);
    melon.build();
    terminal::stdout(|out| {
        let man = Man::new(melon.clone());
        man.render_title(out)?;
        man.render_name_section(out)?;
        man.render_synopsis_section(out)?;
        let mut roff = Roff::new();
        verbatim(roff.control("SH", ["DESCRIPTION"]), &melon).to_writer(out)?;
        let mut commands = melon.get_subcommands().filter(|command| !command.is_hide_set());
        commands.try_for_each(|command| section(command, out))
    })?;
    Ok(Exit::Success)
}

fn section(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let title = format!("melon {}", command.get_name()).to_uppercase();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let usage = command.clone().render_usage().to_string();
    let mut roff = Roff::new();
    roff.control("SH", [title.as_str()]).text([roman(about)]);
    roff.control("PP", []).text([roman(usage)]);
    verbatim(&mut roff, command).to_writer(out)?;

    let mut options = Vec::new();
    Man::new(command.clone()).render_options_section(&mut options)?;
    out.write_all(String::from_utf8_lossy(&options).replace("\n.SH ", "\n.SS ").as_bytes())
}

/// Adds the command's examples, line for line.
fn verbatim<'a>(roff: &'a mut Roff, command: &Command) -> &'a mut Roff {
    roff.control("PP", []).control("nf", []);
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", [])
}
