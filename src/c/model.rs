//! Makes the model for one question: draws it, reduces it, prints it, reads that text, and moves
//! every place in the result from that text into the user's C files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::problem::{Complaint, Doubt, NoModel, Problem};
use super::program::statement::Goal;
use super::program::value::Cause;
use super::program::{CallId, VariableId};
use super::question::{Question, Rigour};
use super::reduce::roles::Roles;
use super::reduce::{simplify, slice};
use super::sketch::{self, Doubts, Premise, Sketch};
use super::text::places::Places;
use super::write::{Written, write};
use crate::base::budget::{Budget, Limits};
use crate::base::graph::Set;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::model::location::{LocationId, SiteKind};
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::{Source, Span};
use crate::model::system::{EdgeId, Instruction};
use crate::read::lower::program::Goals;
use crate::read::syntax::problem::{self as reader, Fault};

/// A model of C, with what its parts stand for.
pub struct Reduction {
    pub lowered: Lowered,
    /// The text that it was read from.
    pub text: Source,
    /// What each location stands for, and where in the program.
    pub goals: IdVec<LocationId, (Goal, Span)>,
    /// Why each edge is a guess, if it is one.
    pub causes: FxHashMap<EdgeId, Vec<Cause>>,
    /// The call of the C that an edge makes, if its frames are asked about.
    pub calls: FxHashMap<EdgeId, CallId>,
    /// Where the variables are declared that it follows.
    pub flags: Set<Span>,
    pub doubts: Doubts,
    pub premises: Set<Premise>,
    /// The first thing in it that cannot be modelled.
    pub refusal: Option<(Span, String)>,
    /// Whether it leaves out a call or a loop that may not end.
    pub is_lean: bool,
    /// The number of its lines.
    pub size: usize,
}

/// The variables to follow no longer, so that a second integer goes away: those at the places of
/// the fault, else those of its procedure, else all. The counter itself is never given up.
fn culprits(sketch: &Sketch, roles: &Roles, written: &Written, fault: &Fault) -> Vec<VariableId> {
    if !matches!(
        fault.problem,
        reader::TextProblem::TwoIntegers { .. } | reader::TextProblem::TooManyCopies
    ) {
        return Vec::new();
    }
    let variables = &sketch.program.variables;
    let lines = [Some(fault.span), fault.related].into_iter().flatten();
    let named: Vec<VariableId> =
        lines.flat_map(|span| &written.line_at(span.start()).variables).copied().collect();
    let rank = |it: &VariableId| {
        let is_near = named.iter().any(|&other| variables[other].home == variables[*it].home);
        (!is_near, sketch.subjects.contains(it), !named.contains(it), sketch.instances.contains(it))
    };
    let may_go = || roles.numeric.iter().copied().filter(|it| !sketch.counters.contains(it));
    let best = may_go().map(|it| rank(&it)).min();
    may_go().filter(|it| Some(rank(it)) == best).collect()
}

/// Whether a trace shows a step for which the user wrote `text`. It leaves out one without a text.
fn is_shown(instruction: &Instruction, is_silent: bool, text: &str) -> bool {
    match instruction {
        Instruction::Return(_) | Instruction::Reach(_) => true,
        // The values in a trace are computed from the steps that it shows.
        Instruction::Add(by) if *by != Int::ZERO => true,
        Instruction::Set(_) | Instruction::Choose | Instruction::Restore => true,
        Instruction::Jump => {
            ["goto", "break", "continue", "return"].iter().any(|it| text.starts_with(it))
        }
        _ => !is_silent,
    }
}

fn relocate(
    mut lowered: Lowered,
    text: Source,
    written: &Written,
    sketch: Sketch,
    places: &Places,
) -> Reduction {
    let spans: Vec<Span> = written.lines.iter().map(|line| places.span(line.span)).collect();
    let moved = |span: Span| spans[written.index_at(span.start())];
    let (mut causes, mut calls, mut goals) =
        (FxHashMap::default(), FxHashMap::default(), IdVec::default());
    (lowered.source, lowered.warnings) = (places.source().clone(), Vec::new());

    if let Some(integer) = &mut lowered.integer {
        integer.span = moved(integer.span);
    }
    if let ModelForm::Pushdown(system) = &mut lowered.form {
        let parts = &mut Arc::make_mut(system).parts;
        for id in parts.edges.ids() {
            let (line, edge) =
                (written.line_at(parts.edges[id].span.start()), &mut parts.edges[id]);
            calls.extend(line.call.map(|call| (id, call)));
            if !line.causes.is_empty() {
                causes.insert(id, line.causes.clone());
            }
            edge.span = moved(edge.span);
            let is_silent = line.is_silent && line.causes.is_empty();
            if !is_shown(&edge.instruction, is_silent, lowered.source.slice(edge.span)) {
                edge.span = Span::new(edge.span.start(), edge.span.start());
            }
        }
        parts
            .procedures
            .ids()
            .for_each(|id| parts.procedures[id].span = moved(parts.procedures[id].span));
        for id in parts.sites.ids() {
            let (line, site) =
                (written.line_at(parts.sites[id].span.start()), &mut parts.sites[id]);
            let goal = line.goal.unwrap_or(Goal::Underflow);
            goals.push((goal, line.span));
            site.span = moved(site.span);
            if let Goal::Stack(..) = goal {
                site.kind = SiteKind::Stack;
            }
        }
    }
    lowered.guesses = causes.keys().copied().collect();
    let flags = written
        .lines
        .iter()
        .flat_map(|it| &it.variables)
        .map(|&it| sketch.program.variables[it].span)
        .collect();
    let Sketch { mut doubts, premises, refusal, is_lean, .. } = sketch;
    let guessed: Set<Span> =
        written.lines.iter().filter(|it| !it.causes.is_empty()).map(|it| it.span).collect();
    doubts.retain(|span, doubt| {
        guessed.contains(span)
            || matches!(doubt, Doubt::SecondInteger(_) | Doubt::OwnInstances | Doubt::UncheckedStep)
    });
    let size = written.lines.len();
    Reduction {
        lowered,
        text,
        goals,
        causes,
        calls,
        flags,
        doubts,
        premises,
        refusal,
        is_lean,
        size,
    }
}

/// The model is written and read again, with fewer names for the integer, until that is one
/// integer.
pub fn reduce(
    analysis: &Analysis,
    places: &Places,
    question: &Question,
    underflow: bool,
    limits: Limits,
) -> Result<Reduction, NoModel> {
    let (budget, mut barred) = (Budget::new(limits), Set::default());
    let hasty = (question.rigour == Rigour::Hasty)
        .then(|| analysis.within(&question.inside | &question.helpers));
    let mut sketch = sketch::draw(hasty.as_ref().unwrap_or(analysis), question, &budget)?;
    sketch.is_lean |= hasty.is_some();

    simplify(&mut sketch, question);
    loop {
        let mut roles = Roles::new(&sketch, &barred);
        let (own_variables, doubts) = (sketch.program.variables.next_id(), sketch.doubts.clone());
        let slice =
            slice::slice(&mut sketch, &mut roles, question.rigour >= Rigour::Strict, &budget)?;
        let is_lean = slice.is_lean;
        let written =
            write(&mut sketch, &mut roles, slice, question.rigour == Rigour::Certain, places);
        let text = Source::new("the model", &written.text).map_err(|_| Problem::TooLarge)?;
        let faults = match crate::read::text::read(
            &text,
            Goals::Locations { underflow, max_stack: None },
            limits,
        ) {
            Ok(lowered) => {
                for variable in barred
                    .iter()
                    .map(|&it| &sketch.program.variables[it])
                    .filter(|it| !it.is_temporary)
                {
                    sketch
                        .doubts
                        .insert(variable.span, Doubt::SecondInteger(variable.name.clone()));
                }
                sketch.is_lean |= is_lean;
                return Ok(relocate(lowered, text, &written, sketch, places));
            }
            Err(reader::ReadFailure::Stopped(stop)) => return Err(stop.into()),
            Err(reader::ReadFailure::Faults(faults)) => faults,
        };
        roles.numeric.retain(|&it| it < own_variables);
        let before = barred.len();
        barred.extend(faults.iter().flat_map(|fault| culprits(&sketch, &roles, &written, fault)));
        if let Some(Fault { problem, span, related }) =
            faults.first().filter(|_| barred.len() == before)
        {
            budget.log(format_args!("this model is refused:\n{}", written.text));
            let problem = Problem::Model { message: problem.to_string(), advice: problem.advice() };
            let spans = [Some(*span), *related]
                .into_iter()
                .flatten()
                .map(|it| written.line_at(it.start()).span);
            return Err(Complaint { problem, spans: spans.collect() }.into());
        }
        sketch.doubts = doubts;
        budget.log(format_args!("{} names of the integer are not followed", barred.len()));
    }
}
