//! From the files of a request to one program.
//!
//! The files are preprocessed and parsed side by side, and then elaborated in their order.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::compile::{Job, Plan, plan};
use super::elaborate::elaborate;
use super::language::database_at;
use super::problem::{Complaint, Doubt, NoModel, Problem};
use super::program::Program;
use super::request::CProgram;
use super::syntax::parse;
use super::syntax::tree::TranslationUnit;
use super::text::places::{Places, Shelf, UnitLines};
use super::text::{Provenance, Tokens};
use crate::base::budget::{Budget, Limits, Stop};
use crate::base::threads::{on_all_cores, with_deep_stack};
use crate::model::source::{Source, Span};

pub struct Loaded {
    pub program: Program,
    pub places: Places,
    pub doubts: Vec<(Span, Doubt)>,
}

pub enum Rejection {
    /// The complaint's spans point into the source.
    Refused(Source, Box<Complaint>),
    Stopped(Stop),
}

/// A unit or why there is none, with the lines that the spans of either point to.
type ParsedFile = (Result<TranslationUnit, NoModel>, UnitLines);

impl Rejection {
    /// A failure whose spans are those of a program.
    pub fn new(failure: NoModel, places: &Places) -> Rejection {
        match failure {
            NoModel::Stopped(stop) => Rejection::Stopped(stop),
            NoModel::Refused(mut complaint) => {
                complaint.spans.iter_mut().for_each(|span| *span = places.span(*span));
                Rejection::Refused(places.source().clone(), complaint)
            }
        }
    }
}

fn parse_file(
    job: &Job,
    wanted: &[&str],
    shelf: &Shelf,
    budget: &Budget,
) -> Result<ParsedFile, NoModel> {
    let input = job.run(budget)?;
    budget.logged(format_args!("parse {}", job.path.display()), || {
        let mut tokens = Tokens::scan(&input, budget)?;
        let unit = parse(&mut tokens, wanted, budget);
        let spans: Vec<Span> = match &unit {
            Ok(unit) => {
                let items = unit.items.iter();
                let shown = items
                    .filter(|it| it.provenance < Provenance::System || it.definition.is_some());
                shown.map(|item| item.span).collect()
            }
            Err(NoModel::Refused(complaint)) => complaint.spans.clone(),
            Err(NoModel::Stopped(_)) => Vec::new(),
        };
        Ok((unit, UnitLines::new(&tokens, spans, &input.output, shelf)))
    })
}

/// Parses the files on all cores. After a failure that ends the work, later files may be missing.
fn parse_files(plan: &Plan, wanted: &[&str], shelf: &Shelf, limits: Limits) -> Vec<ParsedFile> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let parsed = on_all_cores(&plan.jobs, |index, job| {
        if index > first_failure.load(Ordering::Relaxed) {
            return None;
        }
        let parsed = parse_file(job, wanted, shelf, &Budget::new(limits));
        let (unit, lines) = parsed.unwrap_or_else(|failure| (Err(failure), UnitLines::default()));
        if unit.as_ref().is_err_and(|failure| ends_the_work(failure, plan)) {
            first_failure.fetch_min(index, Ordering::Relaxed);
        }
        Some((unit, lines))
    });
    parsed.into_iter().map_while(|it| it).collect()
}

fn ends_the_work(failure: &NoModel, plan: &Plan) -> bool {
    match failure {
        NoModel::Refused(complaint) => {
            !plan.is_database || matches!(complaint.problem, Problem::NoCompiler(..))
        }
        NoModel::Stopped(_) => true,
    }
}

/// The failure of one file, whose spans count from the start of that file.
fn reject(failure: NoModel, path: &Path, excerpt: UnitLines, shelf: &Shelf) -> Rejection {
    Rejection::new(failure, &Places::new(path, vec![(0, excerpt)], shelf))
}

/// The names that count as used, though no code may mention them.
fn wanted(request: &CProgram) -> Vec<&str> {
    let conditions = request.balanced.iter().chain(request.pairs.iter().map(|pair| &pair.up));
    let constants = conditions.clone().filter_map(|it| Some(&it.results.as_ref()?.1));
    let names = request.entries.iter().chain(conditions.map(|it| &it.function)).chain(constants);
    let names = names.chain(request.pairs.iter().map(|pair| &pair.down)).map(String::as_str);
    // The owner in `owner.name` may be a `typedef` that the code does not use.
    let variables = request.counter.iter().chain(request.fixed.iter().map(|it| &it.0));
    names.chain(variables.filter_map(|name| Some(name.split_once('.')?.0))).collect()
}

/// A problem, with its first place if it has one.
fn in_one_line(source: &Source, Complaint { problem, spans }: &Complaint) -> String {
    match spans.first().map(|span| span.start()) {
        Some(at) => format!("{problem} at {}:{}", source.name_at(at), source.line_of(at)),
        None => problem.to_string(),
    }
}

fn load_plan(
    request: &CProgram,
    plan: &Plan,
    shelf: &Shelf,
    limits: Limits,
) -> Result<Loaded, Rejection> {
    let mut units = Vec::new();
    let mut excerpts = Vec::new();
    let mut start = 1;
    let mut doubts: Vec<_> = plan.doubts.iter().map(|it| (Span::default(), it.clone())).collect();
    let mut first = None;
    let mut first_refusal = None;
    for (job, (unit, excerpt)) in
        plan.jobs.iter().zip(parse_files(plan, &wanted(request), shelf, limits))
    {
        let fits = |unit: &TranslationUnit| u32::try_from(start + unit.token_count).is_ok();
        match unit
            .and_then(|unit| if fits(&unit) { Ok(unit) } else { Err(Problem::TooLarge.into()) })
        {
            Ok(unit) => {
                first = first.or(Some(&job.path));
                excerpts.push((start, excerpt));
                units.push((start, unit));
                start += units[units.len() - 1].1.token_count;
            }
            Err(failure) if ends_the_work(&failure, plan) => {
                return Err(reject(failure, &job.path, excerpt, shelf));
            }
            Err(failure) => {
                let rejection = reject(failure, &job.path, excerpt, shelf);
                if let Rejection::Refused(source, complaint) = &rejection {
                    let cause = in_one_line(source, complaint);
                    doubts.push((Span::default(), Doubt::FileLeftOut(job.path.clone(), cause)));
                }
                first_refusal = first_refusal.or(Some(rejection));
            }
        }
    }
    let Some(first) = first else {
        let no_files =
            || reject(Problem::NoFiles.into(), Path::new(""), UnitLines::default(), shelf);
        return Err(first_refusal.unwrap_or_else(no_files));
    };
    let database = request.files.iter().find(|path| database_at(path).is_some());
    let places = Places::new(database.unwrap_or(first), excerpts, shelf);
    let budget = Budget::new(limits);
    let linked = budget
        .logged(format_args!("link the program"), || elaborate(units, plan.is_database, &budget));
    let (program, faults) = linked.map_err(|failure| Rejection::new(failure, &places))?;
    for Complaint { problem, spans } in faults {
        let span = spans.first().copied().unwrap_or_default();
        doubts.push((span, Doubt::DeclarationLeftOut(problem.to_string())));
    }
    Ok(Loaded { program, places, doubts })
}

pub fn load(request: &CProgram, limits: Limits) -> Result<Loaded, Rejection> {
    let shelf = Shelf::default();
    let first = request.files.first().cloned().unwrap_or_default();
    let plan = plan(request).map_err(|it| reject(it, &first, UnitLines::default(), &shelf))?;
    with_deep_stack(|| load_plan(request, &plan, &shelf, limits))
}
