//! The commands that work on one model, and those that describe `pvas` itself.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use pvas::{
    Caveats, Error, Failure, Limits, Model, Notation, Options, Verdict, Verification, printable,
};

use super::arguments::{
    Arguments, Bounds, NotationFlag, Summary, SummaryFormat, Translate, Verify,
};
use super::c::CFlags;
use super::input::Input;
use super::terminal::Terminal;
use super::watchdog::watch;
use super::{Status, bash, files};

/// Reads a model and does `work` on it. A failure comes with the status that it calls for.
///
/// The work also gets the function that reports warnings, as it may find more than the model has.
fn with_model<T>(
    (paths, flags): (&[PathBuf], &CFlags),
    options: &Options,
    bounds: &Bounds,
    terminal: &Terminal,
    is_json: bool,
    work: impl FnOnce(&Model, &Limits, &dyn Fn(&Caveats)) -> Result<T, Error>,
) -> Result<T, (Failure, Status)> {
    let input = Input::only(paths, flags, &terminal.progress).map_err(|it| (it, Status::Bad))?;
    let limits = terminal.start_work(input.name(), bounds);
    terminal.progress.describe(input.name());
    let read_and_work = || {
        let model = input.model(options, &limits)?;
        work(&model, &limits, &|caveats| terminal.warn(input.name(), caveats, is_json))
    };
    terminal.progress.during(read_and_work).map_err(|error| {
        let is_refusal = matches!(error, Error::Refused(_));
        let failure = Failure::of(input.name(), error);
        let status = if is_refusal { Status::Violated } else { Status::of_failure(&failure) };
        (failure, status)
    })
}

fn finish(outcome: Result<String, (Failure, Status)>, terminal: &Terminal) -> Status {
    match outcome {
        Ok(text) => {
            terminal.print(text);
            Status::Fine
        }
        Err((failure, status)) => {
            terminal.complain(&failure);
            status
        }
    }
}

fn verification_text(verification: &Verification, path: &Path) -> String {
    let mut text = String::new();
    for (name, verdict) in verification.proved() {
        _ = match verdict {
            Verdict::Reachable { start, is_least: true, .. } => {
                writeln!(text, "proved: {name} is reachable from {start}, and from no less")
            }
            Verdict::Reachable { start, .. } => {
                writeln!(text, "proved: {name} is reachable from {start}")
            }
            _ => writeln!(text, "proved: {name} is unreachable"),
        };
    }
    verification.left_out().iter().for_each(|name| _ = writeln!(text, "left out: {name}"));
    for name in verification.lapsed() {
        _ = writeln!(text, "lapsed: {} is no longer a location", printable(name));
    }
    match verification.solved_again() {
        0 => {}
        1 => text += "proved again: 1 model of the C had no evidence, and was solved and checked\n",
        models => {
            let rest = "of the C had no evidence, and were solved and checked";
            _ = writeln!(text, "proved again: {models} models {rest}");
        }
    }
    let (proved, left_out) = (verification.proved().len(), verification.left_out().len());
    text + &format!(
        "{}: the certificate holds: {proved} proved, {left_out} left out\n",
        printable(&files::name(path))
    )
}

pub fn verify(arguments: &Verify, terminal: &Terminal) -> Status {
    let certificate = match files::read_certificate(&arguments.certificate, &terminal.progress) {
        Ok(certificate) => certificate,
        Err(failure) => return terminal.complain(&failure),
    };
    let options = arguments
        .start
        .iter()
        .cloned()
        .fold(Options::default(), Options::start)
        .underflow(certificate.underflow());
    let max_stack = arguments.max_stack.or(certificate.max_stack());
    let options = max_stack.into_iter().fold(options, Options::max_stack);
    let bound = max_stack.map_or(String::new(), |frames| format!("with --max-stack {frames}:\n"));
    let work = |model: &Model, limits: &Limits, warn: &dyn Fn(&Caveats)| {
        let (path, verify) = (&arguments.files[0], || model.verify(&certificate, limits));
        let outcome = watch(&files::name(path), arguments.bounds.timeout(), terminal, verify);
        let verification = outcome.inspect_err(|_| warn(&model.caveats()))?;
        warn(verification.caveats());
        let text = verification_text(&verification, path);
        Ok(verification.caveats().render_assumptions(&terminal.style()) + &bound + &text)
    };
    let input = (&arguments.files[..], &arguments.c);
    finish(with_model(input, &options, &arguments.bounds, terminal, false, work), terminal)
}

pub fn translate(arguments: &Translate, terminal: &Terminal) -> Status {
    let notation = match arguments.to {
        NotationFlag::Grammar => Notation::Grammar,
        NotationFlag::Thin => Notation::Thin,
        NotationFlag::Horn => Notation::Horn,
        NotationFlag::Dot => Notation::Dot,
        NotationFlag::Pvas => Notation::Pvas,
    };
    let work = |model: &Model, limits: &Limits, warn: &dyn Fn(&Caveats)| {
        warn(&model.caveats());
        model.translate(notation, limits)
    };
    let options = arguments.reading.options();
    let input = (&arguments.files[..], &arguments.c);
    finish(with_model(input, &options, &arguments.bounds, terminal, false, work), terminal)
}

pub fn summary(arguments: &Summary, terminal: &Terminal) -> Status {
    let is_json = arguments.format == SummaryFormat::Json;
    let work = |model: &Model, limits: &Limits, warn: &dyn Fn(&Caveats)| {
        warn(&model.caveats());
        let summarize =
            if arguments.relation { Model::summarize_with_relations } else { Model::summarize };
        let summaries = summarize(model, arguments.at.clone(), limits)?;
        let text = if is_json { summaries.to_json() + "\n" } else { summaries.to_text() };
        Ok((text, summaries.limit()))
    };
    let options = Options::default();
    let input = (std::slice::from_ref(&arguments.file), &CFlags::default());
    match with_model(input, &options, &arguments.bounds, terminal, is_json, work) {
        Err((failure, status)) if is_json => {
            terminal.print_line(&failure.to_json());
            status
        }
        Ok((text, Some(_))) => {
            terminal.print(text);
            Status::Undecided
        }
        outcome => finish(outcome.map(|(text, _)| text), terminal),
    }
}

pub fn completions(shell: Shell, terminal: &Terminal) -> Status {
    let mut script = Vec::new();
    match shell {
        Shell::Bash => script = bash::script(Arguments::command()).into(),
        _ => clap_complete::generate(shell, &mut Arguments::command(), "pvas", &mut script),
    }
    terminal.print(script);
    Status::Fine
}

/// One page: the overview, then the flags of each command.
pub fn man(terminal: &Terminal) -> Status {
    let (mut page, mut command) = (Vec::new(), Arguments::command().disable_help_subcommand(true));
    command.build();
    let mut overview = Vec::new();
    let whole = Man::new(command.clone());
    _ = whole.render_title(&mut overview);
    _ = whole.render_name_section(&mut overview);
    _ = whole.render_synopsis_section(&mut overview);
    _ = whole.render_options_section(&mut overview);
    page.push(String::from_utf8_lossy(&overview).into_owned());
    for subcommand in command.get_subcommands() {
        let (part, mut text) = (Man::new(subcommand.clone()), Vec::new());
        _ = part.render_description_section(&mut text);
        _ = part.render_synopsis_section(&mut text);
        _ = part.render_options_section(&mut text);
        let heading = format!(".SH \"PVAS {}\"", subcommand.get_name().to_uppercase());
        page.push(String::from_utf8_lossy(&text).replace(".SH ", ".SS ").replacen(
            ".SS DESCRIPTION",
            &heading,
            1,
        ));
    }
    let mut notes = Vec::new();
    _ = whole.render_extra_section(&mut notes);
    page.push(String::from_utf8_lossy(&notes).replacen(
        ".SH EXTRA",
        ".SH \"EXAMPLES AND EXIT STATUS\"\n.nf",
        1,
    ));
    terminal.print(page.concat());
    Status::Fine
}
