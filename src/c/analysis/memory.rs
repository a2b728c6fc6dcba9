//! Which calls give new memory.
//!
//! The C library's allocators do, and so does a function that returns nothing but what they give.
//! A project's own allocator, which may keep a pool, and a constructor without a body are known by
//! their names. That is an assumption, and the report lists it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::graph::{Graph, Set};
use crate::c::library::{Contents, Returns, Writes, behaviour};
use crate::c::program::statement::{Action, Call, Callee, Statement, any, walk};
use crate::c::program::types::Sort;
use crate::c::program::value::Value;
use crate::c::program::{CallId, FunctionId, Program, VariableId};

#[derive(Default)]
pub struct Allocations {
    pub calls: FxHashMap<CallId, Contents>,
    /// The locals that hold new memory, if they are not null.
    pub pointers: FxHashMap<VariableId, Contents>,
    /// The temporaries that take the result of one of those calls, and nothing else.
    pub results: FxHashMap<VariableId, CallId>,
    /// The calls that are taken for allocations by their names, with those names.
    pub assumed: FxHashMap<CallId, String>,
    functions: FxHashMap<FunctionId, Contents>,
}

/// The words of a name, in lower case: `xmlNewDoc` and `xml_new_doc` have the same.
pub fn words(name: &str) -> Vec<String> {
    let (mut words, mut is_inside) = (Vec::<String>::new(), false);
    for letter in name.chars() {
        if letter.is_alphabetic() && (!is_inside || letter.is_uppercase()) {
            let goes_on =
                is_inside && words.last().is_some_and(|it| it.ends_with(char::is_uppercase));
            words.extend((!goes_on).then(String::new));
        }
        is_inside = letter.is_alphabetic();
        words.last_mut().into_iter().filter(|_| is_inside).for_each(|word| word.push(letter));
    }
    words.iter().map(|word| word.to_lowercase()).collect()
}

/// The name of a call that looks like an allocation, and what it gives.
pub fn by_name<'p>(program: &'p Program, call: &Call) -> Option<(&'p str, Contents)> {
    let (name, has_body) = match &call.callee {
        Callee::Function(id) => {
            let function = Some(&program.functions[*id]).filter(|it| !it.is_standard)?;
            (function.name.as_str(), function.body.is_some())
        }
        Callee::Pointer(pointer, _) => (program.variables[pointer.copied()?].name.as_str(), false),
    };
    let is_untyped = match program.variables[call.result?].of.target()?.sort {
        Sort::Void => true,
        Sort::Record(_) => false,
        _ => return None,
    };
    let (words, sizes) =
        (words(name), call.arguments.iter().filter(|it| it.of.integer().is_some()));
    let has = |verb: &str| {
        words.iter().any(|word| {
            word.contains(verb) && !word.contains("allocat")
                || word.ends_with(&format!("{verb}ate"))
        })
    };
    let takes_only_sizes = sizes.clone().count() == call.arguments.len()
        && call.arguments.iter().any(|argument| argument.measures.is_some());
    let is_new = match is_untyped {
        true => has("alloc") && sizes.count() > 0 || !has_body && takes_only_sizes,
        false => {
            let is_verb = |word: &String| ["new", "create", "alloc"].contains(&word.as_str());
            !has_body && words.iter().any(is_verb)
        }
    };
    is_new.then_some((name, if has("realloc") { Contents::Resized } else { Contents::Unset }))
}

impl Allocations {
    pub fn new(program: &Program) -> Allocations {
        let mut allocations = Allocations::default();
        let returns_pointer = |id: &FunctionId| {
            let function = &program.functions[*id];
            function.signature.result.target().is_some() && !function.is_weak
        };
        let mut waiting: Vec<FunctionId> =
            program.bodies().map(|(id, _)| id).filter(returns_pointer).collect();
        // A wrapper is known once the function that it wraps is.
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, waiting.len()) > waiting.len() {
            waiting.retain(|&function| !allocations.look_at(program, function));
        }
        program.bodies().for_each(|(function, _)| _ = allocations.look_at(program, function));
        allocations
    }

    /// Makes one of the direct calls for a call through a pointer an allocation too.
    pub fn copy(&mut self, from: CallId, to: CallId) {
        self.calls.extend(self.calls.get(&from).map(|&contents| (to, contents)));
        self.assumed.extend(self.assumed.get(&from).map(|name| (to, name.clone())));
    }

    fn given_by(&mut self, program: &Program, call: &Call) -> Option<Contents> {
        program.variables[call.result?].of.target()?;
        let known = match call.callee {
            Callee::Function(callee) if program.functions[callee].is_standard => {
                match behaviour(&program.functions[callee].name)?.returns {
                    Returns::Memory(contents) => Some(contents),
                    _ => None,
                }
            }
            Callee::Function(callee) => self.functions.get(&callee).copied(),
            Callee::Pointer(..) => None,
        };
        self.assumed.remove(&call.id);
        let contents = known.or_else(|| {
            let (name, contents) = by_name(program, call)?;
            self.assumed.insert(call.id, name.into());
            Some(contents)
        })?;
        let mut pointers = call.arguments.iter().filter(|it| it.of.target().is_some()).peekable();
        let is_handed_null =
            pointers.peek().is_some() && pointers.all(|it| it.value == Value::FALSE);
        let contents = match contents {
            Contents::Resized if is_handed_null => Contents::Unset,
            contents => contents,
        };
        self.calls.insert(call.id, contents);
        Some(contents)
    }

    /// Finds the allocations in one body, and says whether the function returns only those.
    fn look_at(&mut self, program: &Program, function: FunctionId) -> bool {
        let (own, body) = (&program.functions[function], program.body(function));
        let (mut found, mut copies) = (FxHashMap::default(), Vec::new());
        let mut only_calls: FxHashMap<VariableId, Option<CallId>> = FxHashMap::default();
        let mut others: FxHashSet<VariableId> = own.parameters.iter().copied().collect();
        walk(body, &mut |statement| {
            if let Some(it) = statement.assigned().filter(|&it| program.variables[it].is_temporary)
            {
                let call = statement.call().map(|it| it.id);
                only_calls.entry(it).and_modify(|it| *it = None).or_insert(call);
            }
            let (target, value) = match &statement.action {
                Action::Assign(target, value) => (*target, value),
                Action::Return(value) => (own.result, value),
                Action::Call(call @ Call { result: Some(result), .. }) => {
                    return match self.given_by(program, call) {
                        Some(contents) => raise(&mut found, *result, contents),
                        None => _ = others.insert(*result),
                    };
                }
                _ => return,
            };
            match value.uncast() {
                _ if program.variables[target].of.target().is_none() => _ = others.insert(target),
                Value::Constant(0) | Value::Unknown(_) if target == own.result => {}
                Value::Constant(0) => {}
                Value::Variable(source) => copies.push((*source, target)),
                _ => _ = others.insert(target),
            }
        });
        if found.is_empty() {
            return false;
        }
        walk(body, &mut |statement| {
            statement.walk_values(&mut |value| {
                if let Value::Address(object) = value {
                    others.extend(object.cell());
                }
            });
        });
        let ends = copies.iter().flat_map(|&(source, target)| [source, target]);
        others.extend(ends.filter(|&it| program.variables[it].is_shared()));
        let copies: Graph<VariableId> = copies.into_iter().collect();
        let spoilt: Set<VariableId> = copies.reach(others);
        for (first, contents) in found.clone() {
            copies.reach([first]).into_iter().for_each(|copy| raise(&mut found, copy, contents));
        }
        found.retain(|pointer, _| !spoilt.contains(pointer));
        let returned = found.remove(&own.result).filter(|_| !own.is_weak);
        self.results.extend(found.keys().filter_map(|it| Some((*it, (*only_calls.get(it)?)?))));
        self.pointers.extend(&found);
        let Some(mut contents) = returned else { return false };
        // What is stored in memory without a type cannot be traced to a field.
        let is_typed = own.signature.result.target().is_some_and(|it| it.record().is_some());
        if !is_typed && any(body, |it| may_fill(program, it, &found)) {
            contents = contents.max(Contents::Copied);
        }
        self.functions.insert(function, contents);
        true
    }
}

fn raise(found: &mut FxHashMap<VariableId, Contents>, pointer: VariableId, contents: Contents) {
    found.entry(pointer).and_modify(|own| *own = contents.max(*own)).or_insert(contents);
}

/// Whether a statement does more with some pointers than to test, copy, return, clear or free them.
fn may_fill(
    program: &Program,
    statement: &Statement,
    pointers: &FxHashMap<VariableId, Contents>,
) -> bool {
    let mut uses_one = false;
    statement.walk_values(&mut |it| {
        uses_one |= matches!(it, Value::Variable(it) if pointers.contains_key(it))
    });
    let library = statement.callee().map(|it| &program.functions[it]).filter(|it| it.is_standard);
    uses_one
        && match (&statement.action, library.and_then(|it| behaviour(&it.name)).map(|it| it.writes))
        {
            (Action::If(..) | Action::Return(_), _) | (_, Some(Writes::Nothing)) => false,
            (Action::Assign(target, value), _) => {
                !pointers.contains_key(target) && !value.is_condition()
            }
            (Action::Store(_, value), _) => *value != Value::FALSE,
            (Action::Call(call), Some(Writes::Fills { byte, .. })) => byte
                .and_then(|it| call.arguments.get(it))
                .is_some_and(|it| it.value != Value::FALSE),
            _ => true,
        }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_has_the_same_words_in_each_style() {
        for name in ["xmlNewDoc", "xml_new_doc", "XML_NewDoc", "_xml2_new_DOC"] {
            assert_eq!(super::words(name), ["xml", "new", "doc"], "{name}");
        }
    }
}
