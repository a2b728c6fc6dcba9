//! Decides which variables the user means by the counter.

use super::pointers::Pointers;
use super::{Doubts, names};
use crate::read::c::problem::{Doubt, Failure, Problem};
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::statement::Source;
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Home, Program, RecordId, Variable, VariableId};

pub struct Counter {
    /// One shared variable, or any number in frames.
    pub variables: Set<VariableId>,
    /// The pointers that the user named, if the counter is what they point to.
    pub pointers: Vec<VariableId>,
    pub name: String,
}

/// The user's name, if it names anything in the whole program.
pub fn check_name<'n>(program: &Program, name: Option<&'n str>) -> Result<&'n str, Problem> {
    let name = name.ok_or_else(|| Problem::NoCounter(names::survey(program)))?;
    names::named(program, name).map(|_| name)
}

/// The variables that some run may read or assign.
fn used(program: &Program) -> Set<VariableId> {
    let mut used = Set::default();
    program.walk(|function, statement| {
        used.extend(program.transfers(function, statement).into_iter().map(|it| it.0));
        used.extend(statement.values().into_iter().flat_map(|value| value.variables()));
    });
    let pointer = |&id: &VariableId| match program.variables[id].home {
        Home::Behind(pointer) => Some(pointer),
        _ => None,
    };
    used.extend(used.iter().filter_map(pointer).collect::<Vec<_>>());
    used.extend(
        program
            .variables
            .ids()
            .filter(|&id| program.variables[id].is_exposed && program.variables[id].is_shared()),
    );
    used
}

impl Counter {
    /// Of several namesakes, it takes those that are stepped, and a shared one before locals.
    pub fn find(
        program: &mut Program,
        name: &str,
        pointers: &mut Pointers,
        doubts: &mut Doubts,
    ) -> Result<Counter, Failure> {
        let (used, steps) = (used(program), names::steps(program));
        let mut named = names::named(program, name)?;
        named.retain(|variable| used.contains(variable));
        let pointer_of = |id: VariableId| match program.variables[id].home {
            Home::Behind(pointer) => pointer,
            _ => id,
        };
        let stepped: Set<VariableId> = steps.into_keys().map(pointer_of).collect();
        let rank = |id: &VariableId| {
            let (variable, is_stepped) = (&program.variables[*id], stepped.contains(id));
            let is_pointer = variable.of.target().is_some();
            (is_stepped, is_stepped == is_pointer, variable.is_shared() && !is_pointer)
        };
        let best = named.iter().map(rank).max().ok_or_else(|| Problem::Unused(name.into()))?;
        let first = named.iter().copied().find(|id| rank(id) == best).unwrap_or(named[0]);
        let is_like_first = |id: &VariableId| {
            let [a, b] = [*id, first].map(|id| &program.variables[id]);
            match (b.of.target(), b.is_shared()) {
                (Some(_), _) => a.of.target().is_some(),
                (None, true) => {
                    rank(id) == best
                        || a.is_shared() && program.full_name(*id) == program.full_name(first)
                }
                (None, false) => a.of.target().is_none() && !a.is_shared(),
            }
        };
        let (chosen, others): (Vec<_>, Vec<_>) = named.iter().copied().partition(is_like_first);
        let mut counter =
            Counter { variables: Set::default(), pointers: vec![], name: name.into() };
        if program.variables[first].of.target().is_some() {
            counter.variables.insert(target_of(program, &chosen, pointers)?);
            counter.pointers = chosen;
        } else if program.variables[first].is_shared() && chosen.len() > 1 {
            let meanings = chosen.iter().map(|&id| program.full_name(id)).collect();
            let [a, b] = [0, 1].map(|index| program.variables[chosen[index]].span);
            return Err(Problem::Ambiguous { name: name.into(), meanings }.at(a).and(b).into());
        } else {
            counter.variables.extend(chosen);
        }
        if counter.variables.len() == 1 {
            counter.name = program.full_name(counter.variables[0]);
            share_exposed_local(program, counter.variables[0]);
        }
        let in_frames = counter.shared(program).is_none();
        // Two files may know one struct by different names.
        let members = |id: VariableId| match program.variables[id].home {
            Home::Field(record, _) => {
                Some(program.records[record].members.iter().map(|it| &it.name).collect::<Vec<_>>())
            }
            _ => None,
        };
        let is_twin = |id| members(id).is_some() && members(id) == members(first);
        let is_namesake = |id: &&VariableId| {
            (stepped.contains(*id)
                || is_twin(**id)
                || in_frames && program.variables[**id].is_shared())
                && !counter.variables.contains(*id)
        };
        if let Some(&other) = others.iter().find(is_namesake) {
            let doubt =
                Doubt::Namesake { counter: counter.name.clone(), other: program.full_name(other) };
            doubts.insert(program.variables[other].span, doubt);
        }
        counter.doubt_instances(program, doubts);
        Ok(counter)
    }

    /// The counter, if all frames see the same one.
    pub fn shared(&self, program: &Program) -> Option<VariableId> {
        self.variables.first().copied().filter(|&id| program.variables[id].is_shared())
    }

    /// Whether a struct has the counter in it, though this unit may not see its members.
    pub fn lies_in(&self, program: &Program, record: RecordId) -> bool {
        let Some(field) = self.shared(program) else { return false };
        let Home::Field(own, _) = program.variables[field].home else { return false };
        let [asked, own] = [record, own].map(|record| &program.records[record]);
        asked.members.is_empty() && asked.key == own.key
            || program.contains(&Kind::Record(record).into(), field)
    }

    /// Warns of two globals that hold the counter, and of a function that has two ways to it.
    fn doubt_instances(&self, program: &Program, doubts: &mut Doubts) {
        let is_instance = |it: &&Variable| {
            matches!(it.home, Home::Global(_))
                && !it.of.is_const
                && program.contains(&it.of, self.variables[0])
        };
        if let [first, second, ..] =
            program.variables.values().filter(is_instance).collect::<Vec<_>>()[..]
        {
            doubts
                .insert(second.span, Doubt::TwoInstances(first.name.clone(), second.name.clone()));
        }
        let (mut bases, mut warned) = (Map::default(), Set::default());
        for access in program.accesses.iter().filter(|it| self.variables.contains(&it.field)) {
            if program.functions[access.function].body.is_none()
                || program.variables[access.base].is_temporary
            {
                continue;
            }
            let base = &program.variables[access.base].name;
            let first = *bases.entry(access.function).or_insert(base);
            if first != base && warned.insert(access.function) {
                doubts.insert(access.span, Doubt::TwoInstances(first.clone(), base.clone()));
            }
        }
        // A pointer that is taken from the struct itself, as in `visit(node->next)`.
        let bases = program.accesses.iter().filter(|it| self.variables.contains(&it.field));
        let bases: Set<VariableId> = bases.map(|access| access.base).collect();
        program.walk(|function, statement| {
            for (target, value) in program.transfers(function, statement) {
                if let Value::Variable(link) = value
                    && bases.contains(&target)
                    && matches!(program.variables[link].home, Home::Field(it, _) if self.lies_in(program, it))
                    && program.variables[link].of.target().and_then(Type::record).is_some()
                {
                    let [a, b] = [target, link].map(|it| program.variables[it].name.clone());
                    doubts.insert(statement.span, Doubt::TwoInstances(a, b));
                }
            }
        });
    }
}

/// The one integer that some pointers point to. If no address flows into them, it is the caller's.
fn target_of(
    program: &mut Program,
    named: &[VariableId],
    pointers: &mut Pointers,
) -> Result<VariableId, Failure> {
    let origins = pointers.origins(named.iter().map(|&pointer| Source::Variable(pointer)));
    let address = |source: &Source| match *source {
        Source::Address(target) => Some(target),
        _ => None,
    };
    let is_alive = |&id: &VariableId| {
        program.variables[id].function().is_none_or(|it| program.functions[it].body.is_some())
    };
    let targets: Vec<VariableId> = origins.iter().filter_map(address).filter(is_alive).collect();
    let pointer = &program.variables[named[0]];
    let (name, span) = (pointer.name.clone(), pointer.span);
    match (&targets[..], pointer.of.target().cloned()) {
        ([target], Some(of)) if program.variables[*target].of.integer() == of.integer() => {
            Ok(*target)
        }
        ([], Some(of)) => {
            let target = program.add_variable(&name, span, of, Home::Global(None));
            for origin in origins {
                if let Source::Variable(pointer) = origin {
                    pointers.add(Source::Address(target), pointer);
                }
            }
            Ok(target)
        }
        _ => Err(Problem::SeveralTargets(name).at(span).into()),
    }
}

/// A local of a function without recursion exists once at a time, so a global can stand for it.
/// That lets callees change it through its address.
fn share_exposed_local(program: &mut Program, id: VariableId) {
    let Some(function) = program.variables[id].function() else { return };
    if program.variables[id].is_exposed
        && !program.functions[function].parameters.contains(&id)
        && !program.calls().on_cycles().contains(&function)
    {
        program.variables[id].home = Home::Global(Some(function));
    }
}
