//! Draws the part of the program that a question is about, as a program without objects.
//!
//! In a sketch each call is of a procedure with a body, and each change of a followed variable is
//! an assignment. All else is unknown, with its cause. Every run of the program without undefined
//! behaviour is a run of the sketch, under the assumptions that the sketch notes.
//!
//! ```text
//! opening   the model's `main`, and the first values
//! body      one function, statement by statement
//! values    what a read gives
//! slots     the instances that a function follows, and the stores to them
//! pointers  the stores to the pointers on the way to those
//! calls     a call, or its summary if the callee is left out
//! bindings  which instance a callee works on, and what the call leaves in the slots
//! counts    the count of a lock or a pair
//! jumps     `longjmp` and throws
//! exits     returns, and the locations that stand there
//! ```

mod bindings;
mod body;
mod calls;
mod counts;
mod exits;
mod jumps;
mod opening;
mod pointers;
mod slots;
mod values;

use std::sync::Arc;

use self::body::Drawer;
pub use self::counts::GREAT_CHANGE;
use super::analysis::Analysis;
use super::analysis::instances::{Instances, Interest};
use super::analysis::stores::Family;
use super::problem::Doubt;
use super::program::range::ValueRange;
use super::program::statement::{Action, Argument, Call, Callee};
use super::program::types::{Signature, Sort, Type, Width};
use super::program::value::{Cause, Value};
use super::program::{CallId, FunctionId, Home, Program, VariableId};
use super::question::{Question, Stakes};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{Map, Set};
use crate::base::ids::Id;
use crate::model::source::Span;

/// A larger sketch is given up, unless the user has asked its question. Its model would be too
/// large.
const MOST_PROCEDURES: usize = 400;

/// At most one doubt for each place.
pub type Doubts = Map<Span, Doubt>;

/// Something that a sketch takes for granted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    /// The counter starts at one of its first values, where no initialiser says so.
    First,
    /// The roots are handed one and the same instance.
    OneInstance,
    /// Each instance keeps to the usual range.
    Usual,
    Limit,
    /// The function of this name gives new memory.
    Allocator(String),
    /// Code without a body hands a callback the pointers that came with the call.
    UserData,
    /// It calls back on the instance that its caller works on, or on one that is not in use.
    InstanceAtHand,
    /// A `longjmp` returns to a `setjmp` in these files.
    Landing,
}

#[derive(Default)]
pub struct Sketch {
    pub program: Program,
    /// The variables that hold the integer, whatever else is given up.
    pub counters: Set<VariableId>,
    /// The locals for single instances of the counter.
    pub instances: Set<VariableId>,
    /// Those among them that stand for a subject, and are the last to be given up.
    pub subjects: Set<VariableId>,
    /// Whether an overflow of the counter is a location.
    pub has_overflows: bool,
    /// The values of an instance that is not followed, if they are not all those of its type.
    pub usual: Option<ValueRange>,
    /// The first value of each global.
    pub initial: Map<VariableId, Value>,
    /// The procedures whose frames do not count.
    pub inline: Set<FunctionId>,
    pub doubts: Doubts,
    pub premises: Set<Premise>,
    /// The first thing in it that cannot be modelled.
    pub refusal: Option<(Span, String)>,
    /// Whether it leaves out a call or a loop that may not end.
    pub is_lean: bool,
}

/// A function may be drawn several times, for different parts of a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// On the way to the locations.
    Way,
    /// Within the calls whose frames are asked about.
    Cycle { has_frame: bool },
    /// Only for what it does to the followed variables.
    Aside,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    function: FunctionId,
    phase: Phase,
    /// Which arguments are the counter. A helper such as `check_limit(value, limit)` gets a copy
    /// for those calls, in which its parameter is nothing else.
    counting: Vec<bool>,
}

/// Some variables of the C, with the global that stands for the subject of each call.
struct Followed {
    instances: Arc<Instances>,
    global: VariableId,
    is_counter: bool,
}

struct Sketcher<'s> {
    analysis: &'s Analysis,
    question: &'s Question,
    followed: &'s [Followed],
    sketch: Sketch,
    procedures: Map<Variant, FunctionId>,
    /// The global for the count of a pair.
    held: Option<VariableId>,
    /// The procedure that asks about the frames.
    probe: Option<FunctionId>,
    /// The global that is true while a jump unwinds the stack, if anything can catch one.
    jumping: Option<VariableId>,
    has_catcher: bool,
}

impl Sketch {
    /// The procedure in which each run starts.
    pub fn main(&self) -> FunctionId {
        FunctionId::new(0)
    }

    /// Visits each value that a variable is given, its first one included.
    pub fn each_transfer(&self, mut visit: impl FnMut(VariableId, &Value)) {
        self.initial.iter().for_each(|(&global, first)| visit(global, first));
        self.program.walk(|function, statement| match statement.action {
            Action::Declare(local) => {
                visit(local, &Value::Any(self.program.variables[local].width()))
            }
            _ => self.program.each_transfer(Some(function), statement, &mut visit),
        });
    }

    /// Why a value is a guess: for its unknown parts, and for the globals whose first value is.
    pub fn causes(&self, value: &Value) -> Vec<Cause> {
        let mut causes = Vec::new();
        value.walk(&mut |part| {
            let first = if let Value::Variable(it) = part { self.initial.get(it) } else { None };
            if let Value::Unknown(cause) = first.unwrap_or(part) {
                causes.push(*cause);
            }
        });
        causes
    }

    fn add_global(&mut self, name: &str, span: Span, of: Type, first: Value) -> VariableId {
        let global = self.program.add_variable(name, span, of, Home::Global(None));
        self.initial.insert(global, first);
        global
    }

    fn add_procedure(&mut self, name: &str, span: Span, result: Type) -> FunctionId {
        self.program.add_function(name, span, Arc::new(Signature::giving(result)))
    }
}

impl Sketcher<'_> {
    /// The procedure for a variant, which is drawn later.
    fn procedure(&mut self, variant: Variant) -> FunctionId {
        let (program, sketch, question) = (&self.analysis.program, &mut self.sketch, self.question);
        *self.procedures.entry(variant).or_insert_with_key(|variant| {
            let function = &program.functions[variant.function];
            let id = sketch.add_procedure(
                &function.name,
                function.span,
                function.signature.result.clone(),
            );
            let parameter = |&it: &VariableId| {
                let own = &program.variables[it];
                sketch.program.add_variable(
                    &own.name,
                    own.span,
                    own.of.sort.clone().into(),
                    Home::Frame(id),
                )
            };
            let parameters = function.parameters.iter().map(parameter).collect();
            let own = &mut sketch.program.functions[id];
            (own.parameters, own.end, own.is_stand_in) =
                (parameters, function.end, function.is_stand_in);
            let has_frame = match variant.phase {
                Phase::Cycle { has_frame } => has_frame,
                _ => {
                    question.frames.is_none()
                        && (function.is_stand_in
                            || question.checks.within.contains(&variant.function))
                }
            };
            if !has_frame && (question.frames.is_some() || question.checks.max_stack.is_some()) {
                sketch.inline.insert(id);
            }
            id
        })
    }

    /// An id that no call of the C has.
    fn no_call(&self) -> CallId {
        self.analysis.program.calls.next_id()
    }

    fn call(&self, callee: FunctionId, arguments: Vec<Argument>) -> Action {
        Action::Call(Call {
            id: self.no_call(),
            callee: Callee::Function(callee),
            arguments,
            result: None,
        })
    }
}

fn follow(analysis: &Analysis, question: &Question, sketch: &mut Sketch) -> Vec<Followed> {
    let counter = question.counter.iter().filter_map(|it| Some((it.family.clone()?, true)));
    let flags = question.focus.iter().filter_map(|cause| match *cause {
        Cause::Cell(cell) => Some((Family::of(cell, question.spares(cell)), false)),
        _ => None,
    });
    let follow = |(family, is_counter): (Family, bool)| {
        let instances = analysis.instances(&family, Interest::Values);
        let first =
            &analysis.program.variables[*family.cells.iter().chain(&family.pointers).next()?];
        let global =
            sketch.add_global(&first.name, first.span, instances.stores.of.clone(), Value::FALSE);
        if is_counter {
            sketch.counters.insert(global);
        }
        Some(Followed { instances, global, is_counter })
    };
    counter.chain(flags).filter_map(follow).collect()
}

/// Returns the sketch, and whether something in it may catch a jump.
fn attempt(
    analysis: &Analysis,
    question: &Question,
    has_jumps: bool,
    budget: &Budget,
) -> Result<(Sketch, bool), Stop> {
    let usual = question.counter.as_ref().and_then(|counter| counter.usual);
    let mut sketch = Sketch { has_overflows: question.checks.asserts, usual, ..Sketch::default() };
    let span = question
        .roots
        .first()
        .map(|&root| analysis.program.functions[root].span)
        .unwrap_or_default();
    sketch.add_procedure("main", span, Sort::Void.into());
    let followed = follow(analysis, question, &mut sketch);
    let held = question.count.as_ref().map(|count| {
        let of = Width { bits: 64, is_signed: true }.into();
        sketch.add_global(&count.name, span, of, Value::FALSE)
    });
    sketch.counters.extend(held);
    let jumping = has_jumps
        .then(|| sketch.add_global("jumping", Span::default(), Sort::Bool.into(), Value::FALSE));
    let (followed, procedures) = (&followed[..], Map::default());
    let mut sketcher = Sketcher {
        analysis,
        question,
        followed,
        sketch,
        procedures,
        held,
        probe: None,
        jumping,
        has_catcher: false,
    };
    sketcher.open();
    let mut done = 0;
    while let Some((variant, &id)) = sketcher.procedures.get_index(done) {
        budget.poll()?;
        if question.stakes != Stakes::High && sketcher.procedures.len() > MOST_PROCEDURES {
            return Err(Stop::Spent);
        }
        let variant = variant.clone();
        analysis.with_finder(variant.function, |finder| {
            Drawer::draw(&mut sketcher, finder, &variant, id)
        });
        done += 1;
    }
    // Without shared variables, a jump leads to no state that a run without one cannot have.
    let needs_jumps = sketcher.has_catcher && (!followed.is_empty() || held.is_some());
    Ok((sketcher.sketch, needs_jumps))
}

pub fn draw(analysis: &Analysis, question: &Question, budget: &Budget) -> Result<Sketch, Stop> {
    match attempt(analysis, question, false, budget)? {
        (sketch, false) => Ok(sketch),
        (_, true) => Ok(attempt(analysis, question, true, budget)?.0),
    }
}
