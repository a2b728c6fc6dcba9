//! The names by which a function knows an object, such as `job->shared->depth`.
//!
//! Two equal paths name one object. Two others may still do so, unless [`Paths::are_apart`] says
//! no. A local that only ever holds one pointer is replaced by the path of that pointer, so that
//! `s = job->shared; s->depth` has the same path.

mod path;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::path::{Hop, Path};
use super::addresses::{Addresses, Outline};
use super::direct::Calls;
use super::memory::Allocations;
use super::uses::{Use, Uses};
use crate::base::graph::{Map, Set, closure};
use crate::c::library::Contents;
use crate::c::program::flow::Flow;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Call};
use crate::c::program::types::Sort;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Home, Program, RecordId, VariableId};

#[derive(Default)]
pub struct Paths {
    /// What each local points to, where that is one object whenever the local is not null.
    aliases: FxHashMap<VariableId, Path>,
    /// The same for the result of a function.
    results: FxHashMap<FunctionId, Path>,
    /// The variables of frames that get a value at most once in a call, null aside.
    settled: FxHashSet<VariableId>,
    /// The parameters that keep the value of their argument.
    unchanged: FxHashSet<VariableId>,
    /// The locals that point to new memory.
    fresh: FxHashSet<VariableId>,
    /// The locals that get the value of another with a name, and so may point to the same.
    copied: FxHashSet<VariableId>,
    exposed: FxHashSet<VariableId>,
    /// The structs that lie in a union, at any depth, and the unions themselves.
    overlaid: Set<RecordId>,
}

/// Finds paths with the aliases that pass a test. An alias goes stale if a pointer on its path
/// changes.
#[derive(Clone, Copy)]
pub struct Finder<'f> {
    pub program: &'f Program,
    pub paths: &'f Paths,
    pub is_current: &'f dyn Fn(&Path) -> bool,
}

impl Finder<'_> {
    pub fn object(&self, object: &Object) -> Option<Path> {
        Some(match object {
            Object::Variable(variable) => Path::new(*variable),
            Object::Behind(pointer, _) => self.pointee(pointer)?,
            Object::Field(whole, field) => self.object(whole)?.field(self.program, *field),
            Object::Element(array, index) => {
                let of = object.of(self.program);
                let hop = |at| Hop::Index(at, Outline::of(of), of.dimensions());
                self.object(array)?.then(index.constant().map_or(Hop::Anywhere, hop))
            }
        })
    }

    /// Whether two objects in one statement are one for certain. Equal paths are not enough where
    /// an index is unknown.
    pub fn are_one(&self, a: &Object, b: &Object) -> bool {
        let mut is_determined = true;
        a.walk(&mut |part| {
            is_determined &= !matches!(
                part,
                Value::Unknown(_) | Value::Any(_) | Value::Opaque(_) | Value::NextArgument
            )
        });
        a == b && is_determined
            || self.object(a).is_some_and(|it| it.is_exact() && Some(it) == self.object(b))
    }

    /// The path of what a pointer points to.
    pub fn pointee(&self, pointer: &Value) -> Option<Path> {
        match pointer {
            Value::Address(object) => self.object(object),
            Value::Variable(variable) => {
                let alias = self.paths.aliases.get(variable).filter(|it| (self.is_current)(it));
                Some(alias.cloned().unwrap_or_else(|| Path::new(*variable).then(Hop::Deref)))
            }
            Value::Read(object) => Some(self.object(object)?.then(Hop::Deref)),
            Value::Cast(cast) if cast.1.target().is_some() => self.pointee(&cast.0),
            Value::Offset(pair) if pair[1] == Value::FALSE => self.pointee(&pair[0]),
            Value::Offset(pair) => Some(self.pointee(&pair[0])?.then(Hop::Anywhere)),
            _ => None,
        }
    }

    /// The path of what some hops lead to from a copy of a value.
    pub fn through(&self, value: &Value, hops: &[Hop]) -> Option<Path> {
        match (value, hops) {
            (_, [Hop::Deref, rest @ ..]) => Some(self.pointee(value)?.joined(rest)),
            (Value::Variable(variable), _) => Some(Path::new(*variable).joined(hops)),
            (Value::Read(object), _) => Some(self.object(object)?.joined(hops)),
            _ => None,
        }
    }

    /// A path of the callee as the caller would say it.
    pub fn in_caller(&self, call: &Call, callee: FunctionId, path: &Path) -> Option<Path> {
        if self.program.variables[path.root].is_shared() {
            return Some(path.clone());
        }
        let index =
            self.program.functions[callee].parameters.iter().position(|&it| it == path.root)?;
        self.through(&call.arguments.get(index)?.value, &path.hops)
    }
}

impl Paths {
    pub fn new(
        program: &Program,
        addresses: &Addresses,
        allocations: &Allocations,
        calls: &Calls,
        uses: &Uses,
    ) -> Paths {
        let exposed = program.variables.ids().filter(|&it| addresses.is_exposed(it)).collect();
        let unions = program.records.ids().filter(|&it| program.records[it].is_union);
        let overlaid = closure(unions, |it| {
            let fields = program.records[it].fields.iter();
            fields.filter_map(|&field| program.variables[field].of.element().record())
        });
        let mut paths = Paths { exposed, overlaid, ..Paths::default() };
        let new =
            allocations.pointers.iter().filter(|(_, contents)| **contents != Contents::Resized);
        paths.fresh = new.map(|(pointer, _)| *pointer).collect();
        // A global pointer that nothing changes is an alias in all functions.
        for (&global, block) in &program.initialisers {
            let variable = &program.variables[global];
            let is_closed =
                variable.of.is_const || !variable.is_public && !addresses.is_exposed(global);
            if let [only] = &block[..]
                && let Action::Assign(_, value) = &only.action
                && is_closed
                && !variable.is_weak
                && uses.users(Use::Writes(global)).next().is_none()
                && let Some(path) = paths.finder(program).pointee(value).filter(Path::is_exact)
            {
                paths.aliases.insert(global, path);
            }
        }
        let uncalled = program
            .bodies()
            .map(|(id, _)| id)
            .filter(|&id| calls.into[id].is_empty() && calls.out_of[id].is_empty());
        for function in calls.graph.finished().into_iter().chain(uncalled) {
            paths.look_at(program, function);
        }
        paths
    }

    fn finder<'f>(&'f self, program: &'f Program) -> Finder<'f> {
        Finder { program, paths: self, is_current: &|_| true }
    }

    fn look_at(&mut self, program: &Program, function: FunctionId) {
        let (own, flow) = (&program.functions[function], Flow::new(program.body(function)));
        let (repeated, mut stores) = (flow.repeated(), Map::<VariableId, Vec<usize>>::default());
        let mut changed = FxHashSet::default();
        for (node, statement) in flow.statements.iter().enumerate() {
            let target = match &statement.action {
                Action::Return(Value::Constant(0) | Value::Unknown(_)) | Action::Declare(_) => None,
                Action::Return(_) => Some(own.result),
                Action::Assign(target, Value::Constant(0)) if !own.parameters.contains(target) => {
                    None
                }
                _ => statement.assigned(),
            };
            let is_pointer = |it: &VariableId| {
                !program.variables[*it].is_shared() && program.variables[*it].of.target().is_some()
            };
            changed.extend(target);
            if let Action::Store(object, _) = &statement.action
                && let Some(&Object::Variable(whole)) = object.outward().last()
            {
                changed.insert(whole);
            }
            if let Action::Assign(target, value) = &statement.action
                && let Value::Variable(source) = *value.uncast()
                && self.fresh.contains(&source)
                && (!program.variables[source].is_temporary || !self.copied.insert(source))
            {
                self.copied.insert(*target);
            }
            target
                .filter(is_pointer)
                .into_iter()
                .for_each(|it| stores.entry(it).or_default().push(node));
        }
        let is_unchanged = |it: &&VariableId| !changed.contains(*it) && !self.exposed.contains(*it);
        self.unchanged.extend(own.parameters.iter().filter(is_unchanged).collect::<Vec<_>>());
        stores.retain(|it, _| !self.exposed.contains(it) && !own.parameters.contains(it));
        let is_settled = |nodes: &[usize]| matches!(nodes, [only] if !repeated[*only]);
        self.settled.extend(stores.iter().filter(|(_, nodes)| is_settled(nodes)).map(|it| it.0));
        // The result comes last, as it may be any of the locals.
        let returns = stores.shift_remove(&own.result).map(|nodes| (own.result, nodes));
        for (pointer, nodes) in stores.into_iter().chain(returns) {
            let finder = self.finder(program);
            let pointee = |&node: &usize| {
                let statement = flow.statements[node];
                match statement.call().zip(statement.callee()) {
                    Some((call, callee)) => {
                        finder.in_caller(call, callee, self.results.get(&callee)?)
                    }
                    None => finder.pointee(statement.values().next()?),
                }
            };
            let Some(path) = pointee(&nodes[0]).filter(Path::is_exact) else { continue };
            if !nodes.iter().skip(1).all(|node| pointee(node).as_ref() == Some(&path)) {
                continue;
            }
            if pointer == own.result {
                if self.is_inherited(program, &path) && !own.is_weak {
                    self.results.insert(function, path);
                }
            } else if path.derefs() == 0
                || self.is_inherited(program, &path)
                || self.is_settled(&path) && !program.variables[path.root].is_temporary
            {
                self.aliases.insert(pointer, path);
            }
        }
    }

    /// Whether a variable is shared, or keeps the value of an argument.
    pub fn is_given(&self, program: &Program, variable: VariableId) -> bool {
        program.variables[variable].is_shared() || self.unchanged.contains(&variable)
    }

    /// Whether a caller can say which object it is.
    pub fn is_inherited(&self, program: &Program, path: &Path) -> bool {
        let root = &program.variables[path.root];
        let is_in_parameter = || {
            let function = root.function().filter(|_| root.of.is_aggregate() && path.derefs() == 0);
            function.is_some_and(|it| program.functions[it].parameters.contains(&path.root))
        };
        path.is_exact() && (self.is_given(program, path.root) || is_in_parameter())
    }

    /// Whether it begins with a local pointer that gets one value in a call.
    pub fn is_settled(&self, path: &Path) -> bool {
        self.settled.contains(&path.root) && path.hops.first() == Some(&Hop::Deref)
    }

    /// Whether its object did not exist when the function was called.
    pub fn is_own(&self, program: &Program, path: &Path) -> bool {
        match path.derefs() {
            0 => !program.variables[path.root].is_shared(),
            1 => self.fresh.contains(&path.root) && path.hops[0] == Hop::Deref,
            _ => false,
        }
    }

    pub fn is_fresh(&self, pointer: VariableId) -> bool {
        self.fresh.contains(&pointer)
    }

    /// Whether no pointer can lead to its object.
    pub fn is_sealed(&self, program: &Program, path: &Path) -> bool {
        path.derefs() == 0
            && !self.exposed.contains(&path.root)
            && !program.variables[path.root].is_public
    }

    /// Whether its object may lie in a union, where it has further names.
    pub fn may_be_overlaid(&self, program: &Program, path: &Path) -> bool {
        path.split().1.iter().any(|hop| {
            let Hop::Field(field) = *hop else { return false };
            program.record_of(field).is_some_and(|it| self.overlaid.contains(&it))
        })
    }

    /// Whether two paths in one function name different objects.
    pub fn are_apart(&self, finder: Finder, a: &Path, b: &Path) -> bool {
        let (program, (a_way, a_rest), (b_way, b_rest)) = (finder.program, a.split(), b.split());
        if a.root == b.root && a_way == b_way {
            let differ = |(a, b): (&Hop, &Hop)| match (a, b) {
                (Hop::Field(a), Hop::Field(b)) => {
                    match (program.variables[*a].home, program.variables[*b].home) {
                        (Home::Field(a, i), Home::Field(b, j)) => {
                            a == b && i != j && !program.records[a].is_union
                        }
                        _ => false,
                    }
                }
                (Hop::Index(a, own, rank), Hop::Index(b, other, other_rank)) => {
                    a != b && (own, rank) == (other, other_rank)
                }
                _ => false,
            };
            // The paths part in one struct, though a hop to its first member is left out.
            let holds = |outer: VariableId, inner| {
                program
                    .record_of(outer)
                    .is_some_and(|it| program.contains(&Sort::Record(it).into(), inner))
            };
            let are_nested = |a: &Hop, b: &Hop| match (*a, *b) {
                (Hop::Field(a), Hop::Field(b)) => holds(a, b) || holds(b, a),
                _ => true,
            };
            let first = a_rest.iter().zip(b_rest).find(|(a, b)| a != b);
            return [a, b].iter().all(|it| it.is_exact() && it.keeps_types(program))
                && first.is_some_and(|(x, y)| {
                    differ((x, y))
                        || a.cell() == b.cell()
                            && are_nested(x, y)
                            && ![a, b].iter().any(|it| self.may_be_overlaid(program, it))
                });
        }
        let is_new = |path: &Path| self.is_own(program, path);
        let is_old = |path: &Path| {
            self.is_given(program, path.root)
                && path.names_its_pointers()
                && (finder.is_current)(path)
        };
        let is_apart = |a: &Path, b: &Path| {
            self.is_sealed(program, a) || is_new(a) && (b.derefs() == 0 || is_old(b))
        };
        a.derefs() + b.derefs() == 0
            || is_apart(a, b)
            || is_apart(b, a)
            || is_new(a)
                && is_new(b)
                && !self.copied.contains(&a.root)
                && !self.copied.contains(&b.root)
    }
}
