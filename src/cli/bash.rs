//! The completion script for bash.
//!
//! The one from `clap_complete` offers flags in place of the first file, and splits names at spaces.

use std::fmt::Write;

use clap::{Arg, Command, ValueHint};

const TEMPLATE: &str = include_str!("completion.bash");

/// The statement that completes a value of an argument.
fn offer(argument: &Arg) -> String {
    let values = argument.get_possible_values();
    let values: Vec<&str> = values.iter().map(|value| value.get_name()).collect();
    match argument.get_value_hint() {
        _ if !values.is_empty() => format!("words='{}'", values.join(" ")),
        ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath => "files=yes".into(),
        _ => ":".into(),
    }
}

fn spellings(argument: &Arg) -> impl Iterator<Item = String> {
    let short = argument.get_short().map(|short| format!("-{short}"));
    short.into_iter().chain(argument.get_long().map(|long| format!("--{long}")))
}

/// Adds the cases for one command, as patterns of `COMMAND,PREVIOUS WORD,THIS WORD`.
fn add_cases(cases: &mut String, name: &str, command: &Command, otherwise: &str) {
    let mut add = |pattern: &str, statement: &str| {
        _ = writeln!(cases, "        {name},{pattern}) {statement} ;;");
    };
    for option in command.get_opts() {
        spellings(option).for_each(|flag| add(&format!("{flag},*"), &offer(option)));
    }
    let flags: Vec<String> = command.get_arguments().flat_map(spellings).collect();
    add("*,-*", &format!("words='{}'", flags.join(" ")));
    add("*", &command.get_positionals().next().map_or(otherwise.into(), offer));
}

pub fn script(mut command: Command) -> String {
    command.build();
    let names: Vec<&str> = command.get_subcommands().map(Command::get_name).collect();
    let (mut cases, offer_commands) = (String::new(), format!("words='{}'", names.join(" ")));
    add_cases(&mut cases, "", &command, &offer_commands);
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        add_cases(&mut cases, name, subcommand, if name == "help" { &offer_commands } else { ":" });
    }
    TEMPLATE.replace("@COMMANDS@", &names.join("|")).replace("@CASES@\n", &cases)
}
