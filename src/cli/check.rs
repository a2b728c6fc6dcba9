//! `pvas check`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{PoisonError, RwLock};

use pvas::{Failure, Limit, Reason, Report, SarifLog, Verdict};

use super::arguments::{Check, Format};
use super::input::Input;
use super::terminal::Terminal;
use super::{Status, certificates, files, memory, parallel};

type FileOutcome = Result<Report, Failure>;

/// What the checks of all files share.
struct FileChecker<'a> {
    arguments: &'a Check,
    terminal: &'a Terminal,
    workers: usize,
    /// Read-locked by each file that is being checked.
    company: RwLock<()>,
}

impl FileChecker<'_> {
    fn check(&self, input: &Input) -> FileOutcome {
        let limits = self.terminal.start_work(input.name(), &self.arguments.bounds);
        let model = input.model(&self.arguments.reading.options(), &limits);
        Ok(model.map_err(|error| Failure::of(input.name(), error))?.check(&limits))
    }

    /// The memory limit is the whole process's, so a file that meets it in company is tried again
    /// alone.
    fn check_among_others(&self, paths: &[PathBuf]) -> FileOutcome {
        let input = Input::only(paths, &self.arguments.c, &self.terminal.progress)?;
        let outcome = {
            let _shared = self.company.read().unwrap_or_else(PoisonError::into_inner);
            self.check(&input)
        };
        if self.workers == 1 || !ran_out_of_memory(&outcome) {
            return outcome;
        }
        drop(outcome);
        let _alone = self.company.write().unwrap_or_else(PoisonError::into_inner);
        self.check(&input)
    }
}

fn ran_out_of_memory(outcome: &FileOutcome) -> bool {
    match outcome {
        Ok(report) => report
            .findings()
            .iter()
            .any(|it| matches!(it.verdict(), Verdict::Unknown(Reason::Limit(Limit::Memory(_))))),
        Err(failure) => matches!(failure.limit(), Some(Limit::Memory(_))),
    }
}

fn status_of(report: &Report) -> Status {
    let statuses = report.findings().iter().map(|finding| match finding.verdict() {
        Verdict::Reachable { .. } => Status::Violated,
        Verdict::Unreachable => Status::Fine,
        Verdict::Unknown(_) => Status::Undecided,
    });
    statuses.max().unwrap_or(Status::Fine)
}

/// Takes the files' outcomes in order.
struct OutcomePrinter<'a> {
    arguments: &'a Check,
    terminal: &'a Terminal,
    /// The first file of each model.
    paths: &'a [PathBuf],
    /// One for each model, or none.
    certificates: Vec<PathBuf>,
    log: SarifLog,
    status: Status,
}

impl OutcomePrinter<'_> {
    fn announce(&self, index: usize) {
        let (paths, progress) = (self.paths, &self.terminal.progress);
        match (paths.get(index).map(|path| files::name(path)), paths.len()) {
            (None, _) => {}
            (Some(name), 1) => progress.describe(&name),
            (Some(name), all) => progress.describe(&format!("file {} of {all}, {name}", index + 1)),
        }
    }

    fn deliver(&mut self, index: usize, outcome: FileOutcome) -> ControlFlow<()> {
        let (terminal, paths, format) = (self.terminal, self.paths, self.arguments.format);
        let name = files::name(&paths[index]);
        if let Ok(report) = &outcome {
            terminal.warn(&name, report.caveats(), format != Format::Human);
            if let Some(path) = self.certificates.get(index)
                && let Err(failure) =
                    terminal.progress.aside(|| certificates::write(path, report.certificate()))
            {
                self.status = self.status.max(terminal.complain(&failure));
            }
        }
        self.status = self.status.max(outcome.as_ref().map_or_else(Status::of_failure, status_of));
        self.log.locate(&name, &paths[index]);
        match (&outcome, format) {
            (Ok(report), Format::Human) => {
                terminal.print(if index > 0 { "\n" } else { "" });
                let style = terminal.style().with_full_traces(self.arguments.full_trace);
                terminal.print(report.render(&style));
            }
            (Ok(report), Format::Json) => terminal.print_line(&report.to_json()),
            (Ok(report), Format::Sarif) => self.log.add_report(report),
            (Err(failure), Format::Human) => _ = terminal.complain(failure),
            (Err(failure), Format::Json) => terminal.print_line(&failure.to_json()),
            (Err(failure), Format::Sarif) => self.log.add_failure(failure),
        }
        self.announce(index + 1);
        // Files that nobody will hear about are left unchecked, which is not the same as fine.
        if terminal.is_closed() && self.certificates.is_empty() && index + 1 < paths.len() {
            self.status = self.status.max(Status::Undecided);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

pub fn run(arguments: &Check, terminal: &Terminal) -> Status {
    let paths = &arguments.files;
    if paths.iter().filter(|path| files::is_standard_input(path)).count() > 1 {
        return terminal.complain(&Failure::new("-", "standard input can be read only once"));
    }
    let files_per_model = if arguments.c.apply_to(paths) { paths.len() } else { 1 };
    let models: Vec<&[PathBuf]> = paths.chunks(files_per_model).collect();
    let paths = &paths[..models.len()];
    let certificates = match &arguments.certificate {
        None => Vec::new(),
        Some(target) => match certificates::paths(target, paths) {
            Ok(certificates) => certificates,
            Err(failure) => return terminal.complain(&failure),
        },
    };
    let workers = if memory::has_process_limit() { 1 } else { parallel::workers(paths.len()) };
    let checker = FileChecker { arguments, terminal, workers, company: RwLock::new(()) };
    let (log, status) = (SarifLog::default(), Status::Fine);
    let mut printer = OutcomePrinter { arguments, terminal, paths, certificates, log, status };
    printer.announce(0);
    terminal.progress.during(|| {
        let check = |index: usize| checker.check_among_others(models[index]);
        parallel::in_order(paths.len(), workers, check, |index, it| printer.deliver(index, it))
    });
    if arguments.format == Format::Sarif {
        terminal.print_line(&printer.log.into_json());
    }
    printer.status
}
