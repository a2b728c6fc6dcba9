//! How runs start: the model's `main`, which calls the roots, and the first values.

use std::cell::LazyCell;

use super::{Followed, Phase, Premise, Sketcher, Variant};
use crate::c::analysis::paths::Path;
use crate::c::analysis::targets::is_main;
use crate::c::analysis::uses::Given;
use crate::c::program::range::ValueRange;
use crate::c::program::statement::{Action, Argument, Block, one_of, repeatedly};
use crate::c::program::types::Width;
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::program::{FunctionId, Home, RecordId, VariableId};
use crate::c::question::{Counter, Opening};
use crate::model::source::Span;

const INPUT: Value = Value::Unknown(Cause::Input);

pub fn free_choice() -> Value {
    Value::Any(Width::TRUTH).truth()
}

/// Gives a variable any value of its type that lies in a range.
fn any_within(
    variable: VariableId,
    value: Value,
    ValueRange { least, greatest }: ValueRange,
    span: Span,
) -> Block {
    let bound =
        |comparison, end| Value::Variable(variable).compare(comparison, Value::Constant(end));
    let is_within = bound(Comparison::AtLeast, least).and(bound(Comparison::AtMost, greatest));

    vec![
        Action::Assign(variable, value).at(span),
        Action::require(is_within, span).silently_at(span),
    ]
}

impl Sketcher<'_> {
    /// Gives a variable one of the counter's first values.
    pub(super) fn first_value(
        &mut self,
        counter: &Counter,
        variable: VariableId,
        choice: &Value,
        span: Span,
    ) -> Block {
        self.sketch.premises.insert(Premise::First);
        let values = match (counter.start, &counter.first) {
            (Some(start), _) => vec![Value::Constant(start)],
            (None, Some(first)) => first.iter().copied().map(Value::Constant).collect(),
            (None, None) => match counter.usual.filter(|_| counter.counts_up) {
                Some(usual) => vec![Value::Constant(usual.least)],
                None => vec![INPUT],
            },
        };
        let assign = |value| vec![Action::Assign(variable, value).silently_at(span)];
        one_of(values.into_iter().map(assign).collect(), choice, span)
    }

    fn subject<'f>(&self, followed: &'f Followed, root: FunctionId) -> Option<&'f Path> {
        followed.instances.usages.get(&root)?.subject.as_ref()
    }

    fn is_global(&self, path: &Path) -> bool {
        self.analysis.program.variables[path.root].is_shared()
    }

    /// The instance whose value the global has between the calls of the roots.
    fn primary<'f>(&self, followed: &'f Followed, roots: &[FunctionId]) -> Option<&'f Path> {
        let subjects = roots.iter().filter_map(|&root| self.subject(followed, root));
        subjects.min_by_key(|path| (!self.is_global(path), path.derefs()))
    }

    /// What an instance holds when the program starts, if the files say so.
    fn initial(&self, followed: &Followed, path: Option<&Path>, is_library: bool) -> Option<Value> {
        let (analysis, path) = (self.analysis, path?);
        let is_set_elsewhere = analysis.program.variables[path.root].is_public
            || followed.instances.writers.iter().any(|it| !analysis.reached.contains(it));
        analysis.initial(path).filter(|_| followed.is_counter || !(is_library && is_set_elsewhere))
    }

    /// Sets the globals as the program starts. What cannot be said in their declarations is
    /// returned.
    fn start(&mut self, roots: &[FunctionId]) -> Block {
        let functions = &self.analysis.program.functions;
        let is_library = self.analysis.entries.iter().any(|&entry| !is_main(&functions[entry]));
        let mut block = Block::new();
        for followed in self.followed {
            let primary = self.primary(followed, roots);
            let initial = self.initial(followed, primary, is_library);
            let is_user = |root| followed.instances.usages.get(root).is_some_and(|it| it.touches);
            let span = self.sketch.program.variables[followed.global].span;
            let first = match self.question.counter.as_ref().filter(|_| followed.is_counter) {
                None => initial.unwrap_or(INPUT),
                Some(Counter { start: Some(start), .. }) => Value::Constant(*start),
                Some(counter) => {
                    // The caller of a library fills a budget first; `main` finds it as it is.
                    let is_public = primary
                        .is_some_and(|it| self.analysis.program.variables[it.root].is_public);
                    let is_filled =
                        is_library && (counter.is_set_up || is_public && !counter.counts_up);
                    let is_all =
                        |it: &Value| !is_filled || *it != Value::FALSE && counter.first.is_none();
                    match initial.filter(is_all) {
                        Some(constant @ Value::Constant(_)) => constant,
                        Some(unknown) => {
                            block.push(Action::Assign(followed.global, unknown).at(span));
                            continue;
                        }
                        None if !roots.iter().any(is_user) => continue,
                        // The files of a whole program set up each instance, but which of them
                        // the counter is, is a guess. One without an initialiser is zero.
                        None if !is_library && primary.is_some() => {
                            let mut counter = counter.clone();
                            if let Some(first) =
                                counter.first.as_mut().filter(|it| !it.contains(&0))
                            {
                                first.push(0);
                            }
                            block.extend(self.first_value(&counter, followed.global, &INPUT, span));
                            continue;
                        }
                        None => {
                            let mut own =
                                self.first_value(counter, followed.global, &free_choice(), span);
                            match own.pop_if(|it| {
                                matches!(it.action, Action::Assign(_, Value::Constant(_)))
                            }) {
                                Some(only) => only.values().next().cloned().unwrap_or(INPUT),
                                None => {
                                    block.extend(own);
                                    continue;
                                }
                            }
                        }
                    }
                }
            };
            self.sketch.initial.insert(followed.global, first);
        }
        block
    }

    fn add_local(&mut self, like: VariableId) -> VariableId {
        let (variable, home) =
            (self.sketch.program.variables[like].clone(), Home::Frame(self.sketch.main()));
        self.sketch.program.add_temporary(&variable.name, variable.span, variable.of, home)
    }

    /// The arguments of a root, and the statements that choose them.
    fn arguments(&mut self, root: FunctionId, procedure: FunctionId) -> (Block, Vec<Argument>) {
        let (analysis, mut block) = (self.analysis, Block::new());
        let (function, is_entry) = (&analysis.program.functions[root], analysis.starts_runs(root));
        let own = self.sketch.program.functions[procedure].parameters.clone();
        let mut argument = |(&parameter, own): (&VariableId, VariableId)| {
            let variable = &analysis.program.variables[parameter];
            let counter = self.question.counter.as_ref();
            let counter = counter.filter(|it| {
                it.sources.contains(&parameter) && (it.counts_up || it.start.is_some())
            });
            let value = match counter {
                _ if !is_entry
                    && self.question.count.is_none()
                    && counter.is_none_or(|it| it.usual.is_none()) =>
                {
                    Value::Unknown(Cause::Caller(root))
                }
                _ if is_main(function) || function.runs_unasked => INPUT,
                None => Value::Any(variable.width()),
                Some(counter) => {
                    self.sketch.premises.insert(Premise::First);
                    // A wrapper may add to what it is handed before that becomes the counter.
                    let transfers =
                        counter.sources.iter().flat_map(|&it| analysis.uses.transfers(it));
                    let added = transfers.filter_map(|it| match it.given {
                        Given::Copy(source, by) if source == parameter => Some(by),
                        _ => None,
                    });
                    let is_wrapper = counter.usual.is_some()
                        && self.question.opening == Opening::Anytime
                        && !analysis.calls.recursive.contains(&root);
                    let least = counter.usual.map_or(0, |it| it.least)
                        - added.filter(|_| is_wrapper).fold(0, i128::max);
                    let is_given = self.question.opening == Opening::FromStart
                        && counter.first != Some(vec![0]);
                    if is_given && counter.start.is_none() {
                        let local = self.add_local(own);
                        block.extend(self.first_value(
                            counter,
                            local,
                            &free_choice(),
                            variable.span,
                        ));
                        Value::Variable(local)
                    } else if self.question.opening != Opening::Anytime || counter.start.is_some() {
                        Value::Constant(counter.start.unwrap_or(least))
                    } else {
                        let (local, width) = (self.add_local(own), variable.width());
                        block.extend(any_within(
                            local,
                            Value::Any(width),
                            ValueRange { least, greatest: width.greatest() },
                            variable.span,
                        ));
                        Value::Variable(local)
                    }
                }
            };
            Argument::new(value, variable.of.clone())
        };
        let arguments = function.parameters.iter().zip(own).map(&mut argument).collect();
        (block, arguments)
    }

    fn call_root(&mut self, root: FunctionId) -> Block {
        let frames = self.question.frames.as_ref().filter(|it| it.members.contains(&root));
        let mut phases =
            vec![frames.map_or(Phase::Way, |it| Phase::Cycle { has_frame: it.counted.is_none() })];
        phases.extend(frames.filter(|it| it.is_part).map(|_| Phase::Way));
        let span = self.analysis.program.functions[root].span;
        let call = |phase| {
            let procedure = self.procedure(Variant { function: root, phase, counting: Vec::new() });
            let (mut block, arguments) = self.arguments(root, procedure);
            block.push(self.call(procedure, arguments).at(span));
            block
        };
        one_of(phases.into_iter().map(call).collect(), &free_choice(), span)
    }

    /// A call of a root in any state.
    fn call_anytime(&mut self, root: FunctionId) -> Block {
        let function = &self.analysis.program.functions[root];
        let is_entry = self.analysis.starts_runs(root) || self.question.count.is_some();
        let unknown = if is_entry { INPUT } else { Value::Unknown(Cause::Caller(root)) };
        let is_first = is_main(function)
            && self.analysis.entries.len() == 1
            && self.analysis.unasked.is_empty()
            && self.analysis.calls.into[root].is_empty();
        let mut block = Block::new();
        for followed in self
            .followed
            .iter()
            .filter(|it| it.instances.usages.get(&root).is_some_and(|it| it.touches))
        {
            let afresh = self
                .question
                .counter
                .as_ref()
                .filter(|_| followed.is_counter && self.question.opening == Opening::Afresh);
            let initial = self.initial(followed, self.subject(followed, root), false);
            let initial = initial.filter(|it| {
                is_first || afresh.is_some_and(|counter| !counter.is_set_up || *it != Value::FALSE)
            });
            if let (None, Some(counter)) = (&initial, afresh) {
                block.extend(self.first_value(
                    counter,
                    followed.global,
                    &free_choice(),
                    function.span,
                ));
                continue;
            }

            match (initial, self.question.counter.as_ref().and_then(|it| it.usual)) {
                (Some(initial), _) => {
                    block.push(Action::Assign(followed.global, initial).silently_at(function.span))
                }
                (None, Some(usual)) if followed.is_counter => {
                    self.sketch.premises.insert(Premise::Usual);
                    block.extend(any_within(
                        followed.global,
                        unknown.clone(),
                        usual,
                        function.span,
                    ));
                }
                _ => block.push(Action::Assign(followed.global, unknown.clone()).at(function.span)),
            }
        }
        block.extend(self.call_root(root));
        block
    }

    /// Whether a root is taken to work on the primary instance.
    fn is_primary(&self, followed: &Followed, root: FunctionId, roots: &[FunctionId]) -> bool {
        let Some((own, primary)) = self.subject(followed, root).zip(self.primary(followed, roots))
        else {
            return true;
        };
        if self.is_global(primary) {
            return own == primary;
        }
        // Between calls, a flag stays only in the struct that holds the counter.
        let counter =
            self.followed.iter().find(|it| it.is_counter).and_then(|it| self.subject(it, root));
        let is_beside_counter =
            counter.is_some_and(|it| (it.root, it.split().0) == (own.root, own.split().0));
        // Two pointers in one struct, such as `input` and `output`, lead to two instances.
        let last_field = |path: &Path| {
            let (_, cell) = path.pointers().last()?;
            Some((self.analysis.program.record_of(cell)?, cell))
        };
        let are_siblings =
            last_field(own).zip(last_field(primary)).is_some_and(|(a, b)| a.0 == b.0 && a != b);
        // So do pointers to two structs, unless one lies in the other.
        let program = &self.analysis.program;
        let pointed = |path: &Path| {
            program.variables[path.root].of.target()?.record().filter(|_| path.derefs() == 1)
        };
        let holds = |a: RecordId, b: RecordId| {
            program.scalars(b).iter().all(|it| program.scalars(a).contains(it))
        };
        let are_strangers =
            pointed(own).zip(pointed(primary)).is_some_and(|(a, b)| !holds(a, b) && !holds(b, a));
        is_beside_counter
            && !are_siblings
            && !are_strangers
            && own.derefs() > 0
            && own.split().1 == primary.split().1
            && self.analysis.paths.is_inherited(&self.analysis.program, own)
    }

    /// A call of a root, after which the globals stand for the primary instances again.
    fn call_in_turn(&mut self, root: FunctionId, roots: &[FunctionId]) -> Block {
        let (analysis, span) = (self.analysis, self.analysis.program.functions[root].span);
        let mut block = self.call_root(root);
        block.extend(self.jumping.map(|it| Action::Assign(it, Value::FALSE).silently_at(span)));
        let from_roots = LazyCell::new(|| analysis.calls.graph.reach(roots.iter().copied()));
        let set = |global, value| Action::Assign(global, value).at(span);
        for followed in self.followed {
            let (global, usage) = (followed.global, followed.instances.usages.get(&root));
            let unknown = if followed.is_counter { Value::Unknown(Cause::Instance) } else { INPUT };
            let (is_primary, primary) =
                (self.is_primary(followed, root, roots), self.primary(followed, roots));
            let is_handed = usage.is_some_and(|it| it.touches) && !is_primary;
            if followed.is_counter && primary.is_some_and(|it| !self.is_global(it)) {
                self.sketch.premises.insert(Premise::OneInstance);
            }
            if is_handed || followed.instances.clobbers(root) {
                let (saved, plain) = (self.add_local(global), block.clone());
                block.splice(0..0, is_handed.then(|| set(global, unknown.clone())));
                block.insert(0, Action::Assign(saved, Value::Variable(global)).silently_at(span));
                block.push(Action::Assign(global, Value::Variable(saved)).silently_at(span));
                match usage.filter(|it| is_handed && it.writes()) {
                    Some(usage) if followed.is_counter && !usage.writes_other => {
                        block = one_of(vec![plain, block], &INPUT, span)
                    }
                    Some(_) => block.push(set(global, unknown.clone())),
                    // The caller may go on with the instance that a root has made.
                    None if !is_handed
                        && primary.is_some_and(|it| !self.is_global(it))
                        && usage.is_some_and(|it| it.hands_back.is_some()) =>
                    {
                        block = one_of(vec![plain, block], &INPUT, span)
                    }
                    None => {}
                }
            }
            // An entry that is no root may set a flag between the calls.
            let is_beside =
                |it: &FunctionId| analysis.reached.contains(it) && !from_roots.contains(it);
            if !followed.is_counter
                && !is_main(&analysis.program.functions[root])
                && followed.instances.writers.iter().any(is_beside)
            {
                block.insert(0, set(global, INPUT));
            }
            let is_moved = |(_, pointer)| {
                analysis.changes(pointer).usages.get(&root).is_some_and(|it| it.writes())
            };
            if primary.is_some_and(|path| analysis.changeable_pointers(path).any(is_moved))
                && !is_main(&analysis.program.functions[root])
            {
                block.push(set(global, unknown));
            }
        }
        block
    }

    fn call_all(&mut self, span: Span) -> Block {
        let (analysis, question) = (self.analysis, self.question);
        let all: Vec<FunctionId> =
            question.roots.iter().chain(&analysis.unasked).copied().collect();
        let (mains, others): (Vec<_>, Vec<_>) =
            question.roots.iter().partition(|&&it| is_main(&analysis.program.functions[it]));
        let mut body = self.start(&all);
        let calls = |this: &mut Self, roots: &[FunctionId]| -> Vec<Block> {
            roots.iter().map(|&root| this.call_in_turn(root, &all)).collect()
        };
        // The real program runs a constructor once, so any other number is a guess.
        let around = |this: &mut Self, body: &mut Block| {
            for (roots, choice) in [(&analysis.unasked, INPUT), (&others, free_choice())] {
                if !roots.is_empty() {
                    // These may run after any root is left by a throw, or by a function that exits.
                    this.has_catcher |=
                        all.iter().any(|root| analysis.endings.may_jump.contains(root));
                    let end = this.sketch.program.labels.push("done".into());
                    body.extend(repeatedly(calls(this, roots), &choice, end, span));
                }
            }
        };
        around(self, &mut body);
        if !mains.is_empty() || !analysis.unasked.is_empty() {
            body.extend(one_of(calls(self, &mains), &free_choice(), span));
            around(self, &mut body);
        }
        body
    }

    pub(super) fn open(&mut self) {
        let (question, main) = (self.question, self.sketch.main());
        let span = self.sketch.program.functions[main].span;
        let body = match question.opening {
            Opening::FromStart => self.call_all(span),
            Opening::Anytime | Opening::Afresh => {
                let calls = question.roots.iter().map(|&root| self.call_anytime(root));
                one_of(calls.collect(), &free_choice(), span)
            }
        };
        // The caller of the entries is the first frame, unless `main` is.
        let is_own_main =
            matches!(question.roots[..], [root] if is_main(&self.analysis.program.functions[root]));
        if question.frames.is_some() || is_own_main && question.checks.max_stack.is_some() {
            self.sketch.inline.insert(main);
        }
        let function = &mut self.sketch.program.functions[main];
        (function.body, function.is_stand_in) = (Some(body), true);
    }
}
