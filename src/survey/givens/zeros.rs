//! Whether a field may keep the zero that its struct is made with.
//!
//! That matters where a limit of 0 switches a guard off.

use crate::c::analysis::Analysis;
use crate::c::analysis::paths::{Finder, Hop, Path};
use crate::c::analysis::stores::{Family, Stored, Stores};
use crate::c::analysis::uses::Use;
use crate::c::program::flow::Flow;
use crate::c::program::graph::{Set, closure};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Statement};
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, Home, VariableId};

/// The store that sets a field lies at most so many calls below the function that makes the struct.
const MOST_CALLS: usize = 3;

struct Field<'a> {
    analysis: &'a Analysis,
    id: VariableId,
    stores: &'a Stores,
    /// The functions that read it, themselves or by a callee.
    readers: Set<FunctionId>,
}

/// The variable that an object is reached from, unless the way there picks an element of an array.
fn root(object: &Object) -> Option<VariableId> {
    match object {
        Object::Variable(variable) => Some(*variable),
        Object::Field(whole, _) => root(whole),
        Object::Behind(pointer, _) => root_of_value(pointer),
        Object::Element(..) => None,
    }
}

fn root_of_value(value: &Value) -> Option<VariableId> {
    match value.uncast() {
        Value::Variable(variable) => Some(*variable),
        Value::Read(object) | Value::Address(object) => root(object),
        _ => None,
    }
}

/// Whether a condition holds if some pointers are not null; `None` if it tests more than that.
fn without_null(analysis: &Analysis, condition: &Value, names: &Set<VariableId>) -> Option<bool> {
    match condition {
        Value::Not(inner) => without_null(analysis, inner, names).map(|it| !it),
        Value::Compare(comparison, pair) if pair[1] == Value::FALSE => {
            let is_pointer =
                analysis.program.variables[pair[0].copied()?].of.target()?.record().is_some();
            (is_pointer && names.contains(&root_of_value(&pair[0])?))
                .then_some(*comparison == Comparison::Unequal)
        }
        _ => None,
    }
}

impl Field<'_> {
    /// Whether a statement sets the field in the struct that goes by these names.
    fn sets(&self, statement: &Statement, names: &Set<VariableId>, calls: usize) -> bool {
        let program = &self.analysis.program;
        let is_named = |it: Option<VariableId>| it.is_some_and(|it| names.contains(&it));
        if let Action::Store(object, value) = &statement.action {
            let is_copy =
                program.contains(object.of(program), self.id) && value.constant().is_none();
            return (object.cell() == Some(self.id) || is_copy) && is_named(root(object));
        }
        let Some((call, callee)) = statement.call().zip(statement.callee()) else { return false };
        let passed = program.functions[callee].parameters.iter().zip(&call.arguments);
        let own: Set<VariableId> =
            passed.filter(|(_, it)| is_named(root_of_value(&it.value))).map(|it| *it.0).collect();
        calls > 0 && !own.is_empty() && !self.gets_out_unset(callee, 0, own, calls - 1)
    }

    /// Whether a run from a statement on can return, or read the field, before it sets it.
    fn gets_out_unset(
        &self,
        function: FunctionId,
        start: usize,
        mut names: Set<VariableId>,
        calls: usize,
    ) -> bool {
        let program = &self.analysis.program;
        let flow = Flow::new(program.body(function));
        for statement in flow.statements.iter().skip(start) {
            if let Action::Assign(target, value) = &statement.action
                && root_of_value(value).is_some_and(|it| names.contains(&it))
            {
                names.insert(*target);
            }
        }
        let sets = |it: &Statement| self.sets(it, &names, calls);
        let unset = closure([start], |node| match flow.statements.get(node) {
            Some(Statement { action: Action::If(condition, ..), .. }) => {
                match without_null(self.analysis, condition, &names) {
                    Some(holds) => vec![flow.successors[node][usize::from(!holds)]],
                    None => flow.successors[node].clone(),
                }
            }
            Some(&statement)
                if !sets(statement)
                    && !matches!(statement.action, Action::Return(_) | Action::Stop) =>
            {
                flow.successors[node].clone()
            }
            _ => Vec::new(),
        });
        let returns_pointer = program.functions[function].signature.result.target().is_some();
        let is_failure = |result: i128| result < 0 || result == 0 && returns_pointer;
        unset.into_iter().any(|node| match flow.statements.get(node) {
            Some(Statement { action: Action::Return(value), .. }) => {
                !value.constant().is_some_and(is_failure)
            }
            Some(&statement) => {
                statement.callee().is_some_and(|it| self.readers.contains(&it)) && !sets(statement)
            }
            None => true,
        })
    }

    /// The new instances of a statement whose field is zero or not set: for each, the variable
    /// that leads to it, if there is one.
    fn made(&self, function: FunctionId, statement: &Statement) -> Vec<Option<VariableId>> {
        let (analysis, program) = (self.analysis, &self.analysis.program);
        let finder = Finder { program, paths: &analysis.paths, is_current: &|_| false };
        let owner = match &statement.action {
            Action::Store(object, _) => root(object),
            _ => statement.assigned(),
        };
        let mut made = Vec::new();
        statement.walk_values(&mut |value| {
            if let Some(of) = analysis.allocations.typed_by(value) {
                let routes = self.stores.routes(program, of);
                let is_one = routes.len() == 1 && !routes[0].contains(&Hop::Anywhere);
                made.extend(routes.iter().map(|_| owner.filter(|_| is_one)));
            }
        });
        let hits = self.stores.hits(finder, function, statement);
        for hit in hits.iter().filter(|it| matches!(it.stored, Stored::Part(Value::Constant(0), _)))
        {
            let is_one = hits.len() == 1 && hit.path.as_ref().is_some_and(Path::is_exact);
            made.push(owner.filter(|_| is_one));
        }
        made
    }

    fn is_left_zero_by(&self, function: FunctionId) -> bool {
        let flow = Flow::new(self.analysis.program.body(function));
        flow.statements.iter().enumerate().any(|(node, statement)| {
            self.made(function, statement).into_iter().any(|owner| {
                match (owner, &flow.successors[node][..]) {
                    (Some(owner), &[next]) => {
                        self.gets_out_unset(function, next, Set::from_iter([owner]), MOST_CALLS)
                    }
                    _ => true,
                }
            })
        })
    }

    fn is_zero_in(&self, global: VariableId) -> bool {
        let variable = &self.analysis.program.variables[global];
        let is_zero = |route: &Vec<Hop>| {
            self.analysis
                .initial(&Path::new(global).joined(route))
                .is_none_or(|it| it == Value::FALSE)
        };
        matches!(variable.home, Home::Global(_))
            && variable.is_defined
            && self.stores.routes(&self.analysis.program, &variable.of).iter().any(is_zero)
    }
}

/// The functions that make or clear a struct with this field in it.
pub fn makers(analysis: &Analysis, field: VariableId) -> Set<FunctionId> {
    let stores = analysis.stores(&Family::of(field, true));
    stores.records.iter().flat_map(|&it| analysis.uses.users(Use::Makes(it))).collect()
}

pub fn may_stay_zero(analysis: &Analysis, id: VariableId) -> bool {
    let stores = analysis.stores(&Family::of(id, true));
    let readers = analysis.calls.leading_to(analysis.uses.users(Use::Reads(id)));
    let field = Field { analysis, id, stores: &stores, readers };
    analysis.program.variables.ids().any(|it| field.is_zero_in(it))
        || makers(analysis, id).into_iter().any(|it| field.is_left_zero_by(it))
}
