//! From C to a model.
//!
//! ```text
//! text       preprocess and parse each file
//! elaborate  resolve names and types, and reduce C to a few statements (`program`)
//! reduce     make every change of the counter explicit, add the locations, slice
//! write      print the slice as the text of a model
//! relocate   move the places of the model that is read from that text into the C files
//! ```
//!
//! Every run of the program without undefined behaviour is a run of the model, under the
//! assumptions that the model lists. What cannot be modelled so is refused.

mod elaborate;
mod library;
mod program;
mod reduce;
mod relocate;
mod text;
mod write;

use std::sync::mpsc::channel;
use std::thread;

use self::elaborate::Linker;
use self::problem::{Complaint, Doubt, Failure, Problem};
use self::program::graph::Set;
use self::program::{Program, VariableId};
use self::reduce::roles::Roles;
use self::reduce::{Reduced, reduce, slice};
use self::request::CProgram;
use self::text::Text;
use self::text::places::Places;
use self::write::{Written, write};
use crate::base::budget::{Budget, Limits, Stop};
use crate::c::compile::{Plan, Preprocessed, plan, wait};
pub use crate::c::{problem, request};
use crate::model::lowered::{Lowered, Warning};
use crate::model::source::{Source, Span};
use crate::read::lower::program::Goals;
use crate::read::syntax::problem::{self as reader, Fault};

/// Enough for the deepest text that is parsed. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

pub enum Rejection {
    /// The complaint's spans point into the source.
    Refused(Source, Box<Complaint>),
    Stopped(Stop),
}

fn link(inputs: &[Preprocessed], text: &mut Text, budget: &Budget) -> Result<Program, Failure> {
    let mut linker = Linker::default();
    for input in inputs {
        let unit =
            budget.logged(format_args!("parse {}", input.path.display()), || text.add(input))?;
        linker.add(&unit, text, budget)?;
    }
    Ok(linker.program)
}

/// The variables to follow no longer, so that a fault of the model goes away: those at its places,
/// else those of its procedure. The counter itself is never given up.
fn culprits(reduced: &Reduced, roles: &Roles, written: &Written, fault: &Fault) -> Vec<VariableId> {
    let variables = &reduced.program.variables;
    let may_go = |it: &VariableId| roles.numeric.contains(it) && !reduced.counters.contains(it);
    let lines = [Some(fault.span), fault.related].into_iter().flatten();
    let named: Vec<VariableId> =
        lines.flat_map(|span| &written.line_at(span.start()).variables).copied().collect();
    let is_near =
        |it: &VariableId| named.iter().any(|&other| variables[other].home == variables[*it].home);
    let choices: [Vec<VariableId>; 3] = [
        named.iter().copied().filter(may_go).collect(),
        roles.numeric.iter().copied().filter(may_go).filter(is_near).collect(),
        roles.numeric.iter().copied().filter(may_go).collect(),
    ];
    choices.into_iter().find(|choice| !choice.is_empty()).unwrap_or_default()
}

/// Writes the model and reads it, with fewer names for the integer each time that it is refused.
fn model(
    mut reduced: Reduced,
    goals: Goals,
    places: &mut Places,
    limits: Limits,
) -> Result<(Lowered, Source), Failure> {
    let (budget, mut barred) = (Budget::new(limits), Set::default());
    loop {
        let (followed, mut doubts) = (Roles::new(&reduced, &barred), reduced.doubts.clone());
        let slice = slice::slice(&mut reduced, &followed, &mut doubts, &budget)?;
        let written = write(&mut reduced, &mut followed.clone(), slice, &mut doubts, places);
        let text = Source::new("the model", &written.text).map_err(|_| Problem::TooLarge)?;
        let faults = match super::text::read(&text, goals, limits) {
            Ok(lowered) => {
                for &variable in
                    barred.iter().filter(|&&it| !reduced.program.variables[it].is_temporary)
                {
                    let span = reduced.program.variables[variable].span;
                    doubts.insert(span, Doubt::SecondInteger(reduced.program.full_name(variable)));
                }
                return Ok((relocate::relocate(lowered, &written, reduced, doubts, places), text));
            }
            Err(reader::Failure::Stopped(stop)) => return Err(stop.into()),
            Err(reader::Failure::Faults(faults)) => faults,
        };
        let before = barred.len();
        barred
            .extend(faults.iter().flat_map(|fault| culprits(&reduced, &followed, &written, fault)));
        if let Some(Fault { problem, span, related }) =
            faults.first().filter(|_| barred.len() == before)
        {
            let problem = Problem::Model { message: problem.to_string(), advice: problem.advice() };
            let spans = [Some(*span), *related]
                .into_iter()
                .flatten()
                .map(|it| written.line_at(it.start()).span);
            return Err(Complaint { problem, spans: spans.collect() }.into());
        }
        budget.log(format_args!("{} names of the integer are not followed", barred.len()));
    }
}

fn reject(failure: Failure, mut places: Places) -> Rejection {
    match failure {
        Failure::Stopped(stop) => Rejection::Stopped(stop),
        Failure::Refused(mut complaint) => {
            complaint.spans.iter_mut().for_each(|span| *span = places.span(*span));
            Rejection::Refused(places.source(), complaint)
        }
    }
}

fn translate(
    inputs: &[Preprocessed],
    request: &CProgram,
    goals: Goals,
    limits: Limits,
) -> Result<(Lowered, Source), Rejection> {
    let (mut text, budget) = (Text::default(), Budget::new(limits));
    let program = link(inputs, &mut text, &budget);
    let mut places = Places::new(&text, &inputs[0].path);
    let reduced = program.and_then(|it| {
        budget.logged(format_args!("reduce the program"), || reduce(it, request, &budget))
    });
    let outcome = reduced.and_then(|it| {
        budget.logged(format_args!("make its model"), || model(it, goals, &mut places, limits))
    });
    outcome.map_err(|failure| reject(failure, places))
}

/// The model of a C program, and the text that it was read from.
pub fn read(
    request: CProgram,
    underflow: bool,
    limits: Limits,
) -> Result<(Lowered, Source), Rejection> {
    let (budget, first) = (Budget::new(limits), request.files.first().cloned());
    let work = || {
        let Plan { jobs, doubts, .. } = plan(&request)?;
        let inputs = jobs.iter().map(|job| job.run(&budget)).collect::<Result<Vec<_>, _>>()?;
        // The parser cannot be interrupted, so it gets a thread that can be left behind.
        let (sender, receiver) = channel();
        let goals = Goals::Locations { underflow, max_stack: None };
        let work = move || _ = sender.send(translate(&inputs, &request, goals, limits));
        _ = thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
        let mut outcome = wait(&receiver, &budget)?;
        if let Ok((model, _)) = &mut outcome {
            model.warnings.extend(doubts.iter().map(|doubt| Warning {
                message: doubt.to_string(),
                span: Span::new(0, 0),
                label: "in reading this".into(),
                advice: doubt.advice(),
            }));
        }
        Ok::<_, Failure>(outcome)
    };
    work().unwrap_or_else(|it| {
        Err(reject(it, Places::new(&Text::default(), &first.unwrap_or_default())))
    })
}
