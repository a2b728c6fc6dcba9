//! Which instance of a variable each function works on.
//!
//! A field exists once for each instance of its struct, but a model has one name for it. So each
//! function has a **subject**: the instance that this name stands for when it is called and when it
//! returns. That is mostly one that it gets through a parameter, such as `parser->depth`. A caller
//! puts the value of that instance there before the call, and takes it back afterwards.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Analysis;
use super::direct::Host;
use super::paths::{Finder, Hop, Path};
use super::stores::{Family, Stores};
use crate::base::graph::{Set, closure};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Call, Statement, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interest {
    /// The variable is followed.
    Values,
    /// It is a pointer on the way to one, and all that matters is whether it changes.
    Changes,
}

#[derive(Clone, Default, PartialEq)]
pub struct Usage {
    /// Without one, the name stands for whichever instance the caller cares about.
    pub subject: Option<Path>,
    /// Whether it reads or writes an instance that it did not make itself.
    pub touches: bool,
    pub writes_subject: bool,
    /// Whether it may write a further instance that it did not make itself.
    pub writes_other: bool,
    /// Whether it may write an instance that it made itself.
    pub writes_own: bool,
    /// It returns a new instance, which these hops lead to, and leaves its value under the name.
    pub hands_back: Option<Vec<Hop>>,
}

pub struct Instances {
    pub stores: Arc<Stores>,
    pub usages: FxHashMap<FunctionId, Usage>,
    /// The functions that store to an instance themselves.
    pub writers: Set<FunctionId>,
    /// The functions that lead to one with instances of its own.
    makers: Set<FunctionId>,
    /// The paths that each function reads or writes itself, with whether it writes.
    pub accesses: FxHashMap<FunctionId, Vec<(Option<Path>, bool)>>,
}

/// Which instance a call works on, as the caller would say it.
#[derive(Clone, PartialEq)]
pub enum Handed {
    /// The one that the caller cares about.
    Same,
    Named(Path),
    Unknown,
    /// Null or some other variable, behind a pointer that leads to the family in other calls.
    Stranger,
}

impl Usage {
    pub fn writes(&self) -> bool {
        self.writes_subject || self.writes_other
    }
}

impl Analysis {
    /// Does `work` with a finder that knows which pointers may change while a function runs.
    pub fn with_finder<T>(&self, function: FunctionId, work: impl FnOnce(Finder) -> T) -> T {
        let is_current = |path: &Path| {
            // A path from a local may lead into an object that the function has made.
            let may_be_own = !self.paths.is_given(&self.program, path.root);
            self.changeable_pointers(path).all(|(pointer, cell)| {
                let is_own = self.paths.is_own(&self.program, &pointer);
                self.changes(cell).usages.get(&function).is_none_or(|usage| {
                    !(usage.writes() || is_own || may_be_own && usage.writes_own)
                })
            })
        };
        work(Finder { program: &self.program, paths: &self.paths, is_current: &is_current })
    }

    /// A finder that uses no aliases, which is enough to tell whether a statement has a hit.
    pub fn plain_finder(&self) -> Finder<'_> {
        Finder { program: &self.program, paths: &self.paths, is_current: &|_| false }
    }

    /// The pointers on a path that may change without an assignment to a local.
    pub fn changeable_pointers(&self, path: &Path) -> impl Iterator<Item = (Path, VariableId)> {
        path.pointers().filter(|&(_, cell)| {
            let variable = &self.program.variables[cell];
            variable.is_shared() || variable.of.is_aggregate() || self.addresses.is_exposed(cell)
        })
    }

    fn finder_for<T>(
        &self,
        function: FunctionId,
        interest: Interest,
        work: impl FnOnce(Finder) -> T,
    ) -> T {
        match interest {
            Interest::Values => self.with_finder(function, work),
            Interest::Changes => {
                let is_current = |path: &Path| self.changeable_pointers(path).next().is_none();
                work(Finder { program: &self.program, paths: &self.paths, is_current: &is_current })
            }
        }
    }
}

/// Calls `visit` on each object that a statement reads.
pub fn each_read(statement: &Statement, visit: &mut impl FnMut(&Object)) {
    statement.walk_values(&mut |value| match value {
        Value::Variable(variable) => visit(&Object::Variable(*variable)),
        Value::Read(object) => visit(object),
        _ => {}
    });
}

impl Instances {
    pub fn new(analysis: &Analysis, family: &Family, interest: Interest) -> Instances {
        let (stores, (usages, writers, makers, accesses)) =
            (analysis.stores(family), Default::default());
        let mut this = Instances { stores, usages, writers, makers, accesses };
        let mut waiting = this.stores.suspects(analysis, interest == Interest::Values);

        waiting.sort_unstable();

        waiting.retain(|&function| {
            analysis.finder_for(function, interest, |finder| {
                this.add_accesses(finder, function, interest)
            })
        });
        // What a function does to its subject is known only once all subjects are.
        this.settle(analysis, interest, waiting);
        for usage in this.usages.values_mut() {
            (usage.writes_subject, usage.writes_other) = (false, false);
        }
        let mut users: Set<FunctionId> = this.usages.keys().copied().collect();
        users.sort_unstable();
        this.settle(analysis, interest, users);
        if interest == Interest::Values {
            let makers = this.usages.iter().filter(|(_, usage)| !usage.touches);
            this.makers = closure(makers.map(|(function, _)| *function), |function| {
                analysis.calls.to(function).map(|link| link.caller).filter(|&it| analysis.sees(it))
            });
        }
        this
    }

    /// Whether a function, or one that it leads to, works on any instance.
    pub fn concern(&self, function: FunctionId) -> bool {
        self.usages.contains_key(&function) || self.makers.contains(&function)
    }

    /// Whether a call of a function leaves the value of another instance under the name.
    pub fn clobbers(&self, function: FunctionId) -> bool {
        match self.usages.get(&function) {
            Some(usage) if usage.touches => usage.hands_back.is_some(),
            _ => self.makers.contains(&function),
        }
    }

    /// A subject only gets shorter, and what a function may do only grows, so this ends.
    fn settle(&mut self, analysis: &Analysis, interest: Interest, mut waiting: Set<FunctionId>) {
        while !waiting.is_empty() {
            for function in std::mem::take(&mut waiting) {
                let usage = analysis
                    .finder_for(function, interest, |it| self.usage(analysis, it, function));
                if self.usages.get(&function) != Some(&usage) {
                    if usage.touches || usage.hands_back.is_some() {
                        let callers = analysis.calls.to(function).map(|link| link.caller);
                        waiting.extend(callers.filter(|&it| analysis.sees(it)));
                    }
                    self.usages.insert(function, usage);
                }
            }
        }
    }

    /// Returns whether the function has any.
    fn add_accesses(&mut self, finder: Finder, function: FunctionId, interest: Interest) -> bool {
        let (program, mut accesses) = (finder.program, Vec::new());
        let mut add = |access| {
            if !accesses.contains(&access) {
                accesses.push(access);
            }
        };
        walk(program.body(function), &mut |statement| {
            if interest == Interest::Values {
                each_read(statement, &mut |object| {
                    if self.stores.includes(program, object) {
                        add((finder.object(object), false));
                    }
                    for route in self.stores.routes(program, object.of(program)) {
                        add((finder.object(object).map(|it| it.joined(&route)), false));
                    }
                });
            }
            for hit in self.stores.hits(finder, function, statement) {
                self.writers.insert(function);
                add((hit.path, true));
            }
        });
        let has_any = !accesses.is_empty();
        self.accesses.insert(function, accesses);
        has_any
    }

    pub fn handed(
        &self,
        finder: Finder,
        call: &Call,
        callee: FunctionId,
    ) -> Option<(Handed, &Usage)> {
        let usage = self.usages.get(&callee)?;
        let is_null = |path: &Path| {
            let mut passed =
                finder.program.functions[callee].parameters.iter().zip(&call.arguments);
            path.hops.first() == Some(&Hop::Deref)
                && passed.any(|(&it, argument)| {
                    it == path.root && argument.value.uncast().constant() == Some(0)
                })
        };
        let handed = match usage.subject.as_ref().map(|it| finder.in_caller(call, callee, it)) {
            None => Handed::Same,
            Some(None) if usage.subject.iter().any(is_null) => Handed::Stranger,
            Some(None) => Handed::Unknown,
            Some(Some(path))
                if path.is_exact()
                    && path.cell().is_some_and(|it| {
                        !self.stores.has_cell(it) && !finder.program.variables[it].of.is_aggregate()
                    })
                    && !finder.paths.may_be_overlaid(finder.program, &path) =>
            {
                Handed::Stranger
            }
            Some(Some(path)) => Handed::Named(path),
        };
        Some((handed, usage))
    }

    fn usage(&self, analysis: &Analysis, finder: Finder, function: FunctionId) -> Usage {
        let (program, paths) = (&analysis.program, &analysis.paths);
        let mut usage = self.usages.get(&function).cloned().unwrap_or_default();
        let own = self.accesses.get(&function).map_or(&[][..], Vec::as_slice);
        let mut accesses = own.to_vec();
        let is_foreign = analysis.calls.stand_ins.get(&function) == Some(&Host::Foreign);
        for link in analysis.calls.from(function) {
            let Some((handed, callee)) = self.handed(finder, &link.call, link.callee) else {
                continue;
            };
            match handed {
                Handed::Named(path) => accesses.push((Some(path), callee.writes_subject)),
                // Foreign code is taken to call back on the instance at hand, or on one that is not
                // in use.
                Handed::Unknown if callee.touches && !is_foreign => {
                    accesses.push((None, callee.writes_subject))
                }
                Handed::Unknown | Handed::Same if callee.touches => {
                    accesses.push((None, false));
                    usage.writes_subject |= callee.writes_subject;
                }
                _ => {}
            }
            if let Some((result, hops)) = link.call.result.zip(callee.hands_back.as_ref()) {
                accesses.push((Some(Path::new(result).joined(hops)), false));
            }
            if callee.writes_other {
                accesses.push((None, true));
            }
        }
        let is_own = |path: &Path| paths.is_own(program, path);
        let is_constant = |path: &Path| {
            path.derefs() == 0
                && program.variables[path.root].of.element().is_const
                && program.variables[path.root].is_shared()
        };
        accesses.retain(|(path, _)| !path.as_ref().is_some_and(is_constant));
        // A scalar parameter gets its value as an argument.
        let is_inherited = |path: &Path| {
            paths.is_inherited(program, path)
                && (program.variables[path.root].is_shared() || !path.hops.is_empty())
        };
        let rank = |path: &Path| {
            let is_direct = own.iter().any(|it| it.0.as_ref() == Some(path));
            (!is_inherited(path), path.derefs(), !is_direct)
        };
        let named = accesses.iter().filter_map(|(path, _)| path.as_ref());
        let candidates = named.filter(|it| {
            is_inherited(it)
                || it.is_exact() && paths.is_settled(it) && !is_own(it) && it.derefs() == 1
        });
        let best = usage.subject.iter().chain(candidates).min_by_key(|path| rank(path)).cloned();
        usage.subject = best;
        for (path, writes) in &accesses {
            let is_subject = path.is_some() && *path == usage.subject;
            if path.as_ref().is_some_and(is_own) {
                usage.touches |= is_subject;
                usage.writes_own |= *writes;
                continue;
            }
            usage.touches = true;
            usage.writes_subject |= *writes && is_subject;
            // Once a pointer on the way has changed, what was written is no longer the subject.
            let stays = || path.as_ref().is_some_and(|it| (finder.is_current)(it));
            usage.writes_other |= *writes && !(is_subject && stays());
        }
        let made = accesses
            .iter()
            .filter_map(|(path, _)| path.as_ref())
            .filter(|it| is_own(it) && it.is_exact());
        usage.hands_back = match usage.writes() {
            true => None,
            false => {
                usage.hands_back.or_else(|| handed_back(program, finder, function, made.collect()))
            }
        };
        usage
    }
}

/// The hops to an instance that a function has made, from the value that it returns.
fn handed_back(
    program: &Program,
    finder: Finder,
    function: FunctionId,
    made: Vec<&Path>,
) -> Option<Vec<Hop>> {
    let (mut found, result) = (None, &program.functions[function].signature.result);
    if made.is_empty() || result.integer().is_some() {
        return None;
    }
    let start: &[Hop] = if result.target().is_some() { &[Hop::Deref] } else { &[] };
    walk(program.body(function), &mut |statement| {
        if let (Action::Return(value), None) = (&statement.action, &found)
            && let Some(whole) = finder.through(value, start)
        {
            found = made.iter().find_map(|path| Some([start, path.beyond(&whole)?].concat()));
        }
    });
    found
}
