//! Reduces a program to the counter and what can decide its fate.
//!
//! Each pass keeps every run of the program, and may add runs. Together they leave only direct
//! calls of functions with bodies, and make every change of a followed variable an assignment.

mod aliases;
mod assumptions;
mod bits;
mod constants;
mod counter;
mod flags;
mod goals;
mod helpers;
mod hidden;
mod jumps;
mod names;
mod orders;
mod outside;
mod pointers;
pub mod roles;
pub mod slice;
mod start;

use self::counter::Counter;
use self::outside::Outside;
use self::pointers::Pointers;
use super::problem::{Doubt, Failure};
use super::program::graph::{Map, Set};
use super::program::statement::Action;
use super::program::tidy::tidy;
use super::program::value::Value;
use super::program::{FunctionId, Home, Program, VariableId};
use super::request::CProgram;
use crate::base::budget::Budget;
use crate::model::source::Span;

/// At most one doubt for each place.
pub type Doubts = Map<Span, Doubt>;

pub struct Reduced {
    pub program: Program,
    pub main: FunctionId,
    /// The variables that the user's name stands for: one that is shared, or any number in frames.
    pub counters: Set<VariableId>,
    /// The other variables of which each change is an assignment.
    pub tracked: Set<VariableId>,
    /// The first values of the shared ones among both.
    pub initial: Map<VariableId, Value>,
    pub assumptions: Vec<String>,
    pub doubts: Doubts,
}

/// Takes the bodies away that no run gets to, and returns the variables that they assign.
fn drop_unreachable(program: &mut Program, roots: &[FunctionId]) -> Set<VariableId> {
    let (reached, mut assigned) = (program.calls().reach(roots.iter().copied()), Set::default());
    program.walk(|function, statement| {
        if !reached.contains(&function) {
            assigned.extend(statement.assigned());
        }
    });
    let unreached = program.functions.ids().filter(|function| !reached.contains(function));
    unreached.for_each(|function| program.functions[function].body = None);
    assigned
}

fn refuse_unmodelled(program: &Program) -> Result<(), Failure> {
    let mut outcome = Ok(());
    program.walk(|_, statement| {
        if let (Action::Refuse(problem), Ok(())) = (&statement.action, &outcome) {
            outcome = Err(problem.clone().at(statement.span).into());
        }
    });
    outcome
}

/// A field is one variable only if its struct has one instance, as the counter's is assumed to.
fn tracked(program: &Program, counter: &Counter) -> Set<VariableId> {
    let is_tracked = |id: &VariableId| {
        let variable = &program.variables[*id];
        let has_one_place = match variable.home {
            Home::Frame(_) => true,
            Home::Global(_) => variable.is_defined,
            Home::Field(record, _) => {
                !program.records[record].is_union && counter.lies_in(program, record)
            }
            Home::Behind(_) | Home::Memory => false,
        };
        let is_plain = !variable.is_exposed && !variable.of.is_volatile;
        has_one_place
            && is_plain
            && variable.of.width().is_some()
            && !counter.variables.contains(id)
    };
    program.variables.ids().filter(is_tracked).collect()
}

pub fn reduce(
    mut program: Program,
    request: &CProgram,
    budget: &Budget,
) -> Result<Reduced, Failure> {
    program.change_bodies(|_, _, body| tidy(body));
    let entries = start::entries(&program, request);
    let mut pointers = Pointers::new(&program, entries.as_deref().unwrap_or_default());
    pointers.resolve_calls(&mut program);
    let outside = Outside::new(&mut program, &pointers);
    let name = counter::check_name(&program, request.counter.as_deref())?;
    let entries = entries?;
    let fixed = constants::fixed(&program, request)?;
    let unasked = program.unasked();
    let set_elsewhere = drop_unreachable(&mut program, &[&entries[..], &unasked].concat());
    refuse_unmodelled(&program)?;
    budget.poll()?;

    let mut doubts = Doubts::default();
    let counter = Counter::find(&mut program, name, &mut pointers, &mut doubts)?;
    aliases::resolve(&mut program, &counter, &entries)?;
    let mut assumptions = assumptions::list(&program, &counter, &entries, request);
    let tracked_before = tracked(&program, &counter);
    hidden::reveal(&mut program, &counter, &tracked_before, &pointers, &outside, &mut doubts);
    let mut initial = start::initial(&program, &counter, &tracked_before, &entries, &set_elsewhere);
    let main = start::main(&mut program, &counter, &entries, &unasked, request, &mut initial)?;
    goals::add(&mut program, &counter, request, &mut doubts)?;
    assumptions.extend(jumps::unwind(&mut program, main, &outside, &mut initial));
    outside::drop_calls(&mut program);
    constants::fix(&mut program, &counter, &fixed)?;
    helpers::separate(&mut program, &counter);
    drop_unreachable(&mut program, &[main]);
    budget.poll()?;

    let tracked = tracked(&program, &counter);
    let counters = counter.variables;
    let mut reduced = Reduced { program, main, counters, tracked, initial, assumptions, doubts };
    constants::propagate(&mut reduced);
    bits::split(&mut reduced);
    reduced.program.change_bodies(|_, _, body| tidy(body));
    Ok(reduced)
}
