//! Whether a field may keep the zero that its struct is made with.
//!
//! That matters where a limit of 0 switches a guard off. The zero counts unless each way on from
//! the making of the struct stores to this very field, before it reads the field or returns.

use crate::c::analysis::Analysis;
use crate::c::analysis::instances::each_read;
use crate::c::analysis::memory::room_for;
use crate::c::analysis::paths::{Finder, Hop, Path};
use crate::c::analysis::stores::{Family, Stored, Stores};
use crate::c::analysis::uses::Use;
use crate::c::program::flow::Flow;
use crate::c::program::graph::{Set, closure};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Call, Statement};
use crate::c::program::types::Type;
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, Home, VariableId};

/// The store that sets a field lies at most so many calls below the function that makes the struct.
const MOST_CALLS: usize = 3;

struct NewField<'a> {
    analysis: &'a Analysis,
    finder: Finder<'a>,
    stores: &'a Stores,
    /// The functions that read it, themselves or by a callee.
    readers: Set<FunctionId>,
}

/// What a statement does to a field that is not set yet.
#[derive(PartialEq)]
enum Fate {
    Set,
    /// It is read, or can no longer be followed.
    Escaped,
    Untouched,
}

impl NewField<'_> {
    /// The outcome of a test whether a pointer on a path is null, given that it is not.
    fn outcome(&self, condition: &Value, path: &Path) -> Option<bool> {
        match condition {
            Value::Not(inner) => self.outcome(inner, path).map(|it| !it),
            Value::Compare(comparison, pair) if pair[1] == Value::FALSE => {
                path.beyond(&self.finder.pointee(&pair[0])?).filter(|it| !it.is_empty())?;
                Some(*comparison == Comparison::Unequal)
            }
            _ => None,
        }
    }

    fn fate(&self, function: FunctionId, statement: &Statement, path: &Path, calls: usize) -> Fate {
        let program = self.finder.program;
        let mut is_read = false;
        each_read(statement, &mut |object| {
            let has_field = self.stores.includes(program, object)
                || !self.stores.routes(program, object.of(program)).is_empty();
            is_read |= has_field
                && self.finder.object(object).is_some_and(|it| path.beyond(&it).is_some());
        });
        if is_read || statement.assigned() == Some(path.root) {
            return Fate::Escaped;
        }
        let hits = self.stores.hits(self.finder, function, statement);
        let is_set = hits.iter().any(|hit| {
            let has_value = matches!(hit.stored, Stored::Value(_) | Stored::Part(..));
            has_value && hit.path.as_ref() == Some(path)
        });
        let Some((call, callee)) = statement.call().zip(statement.callee()) else {
            return if is_set { Fate::Set } else { Fate::Untouched };
        };
        let is_set_through = |(&parameter, argument): (&VariableId, &Argument)| {
            let hops = self.finder.pointee(&argument.value).and_then(|it| path.beyond(&it));
            hops.is_some_and(|hops| {
                !self.may_escape(
                    callee,
                    0,
                    &Path::new(parameter).then(Hop::Deref).joined(hops),
                    calls - 1,
                )
            })
        };
        if calls > 0
            && program.functions[callee].parameters.iter().zip(&call.arguments).any(is_set_through)
        {
            Fate::Set
        } else if self.readers.contains(&callee) {
            Fate::Escaped
        } else {
            Fate::Untouched
        }
    }

    /// Whether a run from a statement on can use the field at a path, or return, before it sets it.
    fn may_escape(&self, function: FunctionId, start: usize, path: &Path, calls: usize) -> bool {
        let (program, flow) = (self.finder.program, Flow::new(self.finder.program.body(function)));
        let is_own = self.finder.paths.is_own(program, path);
        let returns_pointer = program.functions[function].signature.result.target().is_some();
        let endings = &self.analysis.endings;
        let survives_jump = !is_own || endings.landers.contains(&function);
        let fate = |statement: &Statement| match &statement.action {
            // A function that fails hands out no struct of its own making.
            Action::Return(Value::Constant(result))
                if is_own && (*result < 0 || returns_pointer) =>
            {
                Fate::Set
            }
            Action::Return(_) => Fate::Escaped,
            Action::Stop => Fate::Set,
            _ if survives_jump
                && statement.callee().is_some_and(|it| endings.may_jump.contains(&it)) =>
            {
                Fate::Escaped
            }
            _ => self.fate(function, statement, path, calls),
        };
        let unset = closure([start], |node| match flow.statements.get(node) {
            Some(statement) if fate(statement) == Fate::Untouched => {
                let ways = &flow.successors[node];
                let Action::If(condition, ..) = &statement.action else { return ways.clone() };
                match self.outcome(condition, path) {
                    Some(true) => vec![ways[0]],
                    Some(false) => vec![ways[1]],
                    None => ways.clone(),
                }
            }
            _ => Vec::new(),
        });
        unset
            .into_iter()
            .any(|node| flow.statements.get(node).is_none_or(|it| fate(it) == Fate::Escaped))
    }

    /// The paths of the field in the struct that a pointer gets from a call. They have no name if the call makes room for several.
    fn in_new_struct(
        &self,
        call: Option<&Call>,
        holder: Option<Object>,
        of: &Type,
    ) -> Vec<Option<Path>> {
        let sizes = call
            .iter()
            .flat_map(|it| &it.arguments)
            .filter(|it| it.of.integer().is_some() && it.value != Value::TRUE);
        let is_single = matches!(sizes.collect::<Vec<_>>()[..], [only] if only.measures.as_ref().is_some_and(|it| it.sort == of.sort));
        let whole = holder.filter(|_| is_single).and_then(|it| self.finder.pointee(&it.read()));
        self.stores
            .routes(self.finder.program, of)
            .iter()
            .map(|route| Some(whole.clone()?.joined(route)))
            .collect()
    }

    /// The path of the field in each struct that a statement makes or clears, if it has one.
    fn made(&self, function: FunctionId, flow: &Flow, statement: &Statement) -> Vec<Option<Path>> {
        let program = self.finder.program;
        let hits = self.stores.hits(self.finder, function, statement).into_iter();
        let cleared = hits.filter(|it| matches!(it.stored, Stored::Part(Value::Constant(0), _)));
        let mut made: Vec<Option<Path>> = cleared.map(|it| it.path).collect();
        if let Some(of) = room_for(program, statement) {
            for value in statement.values() {
                if let Value::Address(place) = value.uncast()
                    && place.of(program).target().is_some_and(|it| it.sort == of.sort)
                {
                    made.extend(self.in_new_struct(statement.call(), Some(*place.clone()), of));
                }
            }
        }
        let holder = match &statement.action {
            Action::Store(object, _) => Some(object.clone()),
            Action::Assign(variable, _) => Some(Object::Variable(*variable)),
            _ => None,
        };
        statement.walk_values(&mut |value| {
            let Value::Cast(cast) = value else { return };
            let gives = |it: &&&Statement| {
                it.call()
                    .is_some_and(|it| it.result.is_some() && it.result == cast.0.uncast().copied())
            };
            let giver = flow.statements.iter().find(gives);
            let measured = giver
                .and_then(|it| room_for(program, it))
                .filter(|it| cast.2.target().is_some_and(|own| own.sort == it.sort));
            if let Some(of) = self.analysis.allocations.typed_by(value).or(measured) {
                made.extend(self.in_new_struct(giver.and_then(|it| it.call()), holder.clone(), of));
            }
        });
        made
    }

    fn is_left_zero_by(&self, function: FunctionId) -> bool {
        let flow = Flow::new(self.finder.program.body(function));
        flow.statements.iter().zip(&flow.successors).any(|(statement, next)| {
            self.made(function, &flow, statement).into_iter().any(|path| {
                path.filter(Path::is_exact)
                    .is_none_or(|it| self.may_escape(function, next[0], &it, MOST_CALLS))
            })
        })
    }

    fn is_zero_in(&self, global: VariableId) -> bool {
        let variable = &self.finder.program.variables[global];
        let is_zero = |route: &Vec<Hop>| {
            self.analysis
                .initial(&Path::new(global).joined(route))
                .is_none_or(|it| it == Value::FALSE)
        };
        matches!(variable.home, Home::Global(_))
            && variable.is_defined
            && self.stores.routes(self.finder.program, &variable.of).iter().any(is_zero)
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
    let finder =
        Finder { program: &analysis.program, paths: &analysis.paths, is_current: &|_| true };
    let field = NewField { analysis, finder, stores: &stores, readers };
    analysis.program.variables.ids().any(|it| field.is_zero_in(it))
        || makers(analysis, id).into_iter().any(|it| field.is_left_zero_by(it))
}
