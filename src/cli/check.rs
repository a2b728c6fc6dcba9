//! `pvas check`.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{PoisonError, RwLock};

use pvas::{Failure, Limit, Model, Reason, Report, SarifLog, Source, Verdict};

use super::arguments::{Check, Format};
use super::terminal::Terminal;
use super::{Status, files, parallel};

fn check(source: &Source, arguments: &Check) -> Result<Report, Failure> {
    let limits = arguments.bounds.start();
    let model = Model::parse(source, &arguments.reading.options(), &limits);
    Ok(model.map_err(|error| Failure::of(source.name(), error))?.check(&limits))
}

fn ran_out_of_memory(outcome: &Result<Report, Failure>) -> bool {
    match outcome {
        Ok(report) => report
            .findings()
            .iter()
            .any(|it| matches!(it.verdict(), Verdict::Unknown(Reason::Limit(Limit::Memory(_))))),
        Err(failure) => matches!(failure.limit(), Some(Limit::Memory(_))),
    }
}

/// The memory limit is the whole process's, so a file that meets it in company is tried again
/// alone. `company` is read-locked by each file that is being checked.
fn check_among_others(
    path: &Path,
    arguments: &Check,
    company: &RwLock<()>,
) -> Result<Report, Failure> {
    let source = files::read_source(path)?;
    let outcome = {
        let _shared = company.read().unwrap_or_else(PoisonError::into_inner);
        check(&source, arguments)
    };
    if arguments.files.len() == 1 || !ran_out_of_memory(&outcome) {
        return outcome;
    }
    drop(outcome);
    let _alone = company.write().unwrap_or_else(PoisonError::into_inner);
    check(&source, arguments)
}

fn status_of(report: &Report) -> Status {
    let statuses = report.findings().iter().map(|finding| match finding.verdict() {
        Verdict::Reachable { .. } => Status::Violated,
        Verdict::Unreachable => Status::Fine,
        Verdict::Unknown(_) => Status::Undecided,
    });
    statuses.max().unwrap_or(Status::Fine)
}

pub fn run(arguments: &Check, terminal: &Terminal) -> Status {
    let paths = &arguments.files;
    if paths.iter().filter(|path| files::is_standard_input(path)).count() > 1 {
        return terminal.complain(&Failure::new("-", "standard input can be read only once"));
    }
    let certificates = match arguments
        .certificate
        .as_ref()
        .map(|target| files::certificate_paths(target, paths))
        .transpose()
    {
        Ok(certificates) => certificates.unwrap_or_default(),
        Err(failure) => return terminal.complain(&failure),
    };
    let (style, company) =
        (terminal.style().with_full_traces(arguments.full_trace), RwLock::new(()));
    let (mut status, mut log) = (Status::Fine, SarifLog::default());
    let announce = |index: usize| {
        let place = if paths.len() > 1 {
            format!("file {} of {}, ", index + 1, paths.len())
        } else {
            String::new()
        };
        paths
            .get(index)
            .into_iter()
            .for_each(|path| terminal.progress.describe(&(place.clone() + &files::name(path))));
    };
    let deliver = |index: usize, outcome: Result<Report, Failure>| {
        if let (Ok(report), Some(path)) = (&outcome, certificates.get(index))
            && let Err(failure) = files::write_certificate(path, report.certificate())
        {
            status = status.max(terminal.complain(&failure));
        }
        status = status.max(outcome.as_ref().map_or_else(Status::of_failure, status_of));
        match (&outcome, arguments.format) {
            (Ok(report), Format::Human) => terminal
                .print(if index > 0 { "\n" } else { "" }.to_string() + &report.render(&style)),
            (Ok(report), Format::Json) => terminal.print(report.to_json() + "\n"),
            (Ok(report), Format::Sarif) => log.add_report(report),
            (Err(failure), Format::Human) => _ = terminal.complain(failure),
            (Err(failure), Format::Json) => terminal.print(failure.to_json() + "\n"),
            (Err(failure), Format::Sarif) => log.add_failure(failure),
        }
        announce(index + 1);
        // Files that nobody will hear about are left unchecked, which is not the same as fine.
        if terminal.is_closed() && certificates.is_empty() && index + 1 < paths.len() {
            status = status.max(Status::Undecided);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    };
    announce(0);
    terminal.progress.during(|| {
        parallel::in_order(
            paths.len(),
            |index| check_among_others(&paths[index], arguments, &company),
            deliver,
        )
    });
    if arguments.format == Format::Sarif {
        terminal.print(log.into_json() + "\n");
    }
    status
}
