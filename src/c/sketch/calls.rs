//! Draws a call, or its summary if the callee is left out.

use super::body::Drawer;
use super::opening::free_choice;
use super::slots::Slots;
use super::{Phase, Premise, Variant};
use crate::c::analysis::direct::{Host, Link};
use crate::c::analysis::endings::call_returns;
use crate::c::analysis::instances::{Handed, Usage};
use crate::c::analysis::paths::Path;
use crate::c::analysis::targets::is_foreign;
use crate::c::library::{Returns, behaviour, ends_thread};
use crate::c::program::statement::{
    Action, Argument, Block, Call, Callee, Goal, Statement, one_of,
};
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::question::{Contract, Rigour};

const INPUT: Value = Value::Unknown(Cause::Input);

/// Which instance of a followed variable a call works on.
#[derive(Clone)]
struct Binding<'s> {
    slots: usize,
    usage: &'s Usage,
    handed: Handed,
    /// The caller's slot for it.
    slot: Option<VariableId>,
    /// A slot that it is known to differ from.
    unlike: Option<VariableId>,
}

impl<'s> Drawer<'_, 's> {
    /// The phase in which the callee is drawn; `None` if a summary will do.
    pub(super) fn phase_of(&self, link: &Link) -> Option<Phase> {
        let (question, callee) = (self.question, link.callee);
        match (self.variant.phase, &question.frames) {
            (Phase::Cycle { .. }, Some(frames)) if frames.links.contains(&link.call.id) => {
                let has_frame = frames.counted.as_ref().is_none_or(|it| it.contains(&link.call.id));
                return Some(Phase::Cycle { has_frame });
            }
            (Phase::Way, Some(frames)) if frames.members.contains(&callee) => {
                return Some(Phase::Cycle { has_frame: frames.counted.is_none() });
            }
            (Phase::Way, _) if question.inside.contains(&callee) => return Some(Phase::Way),
            _ => {}
        }

        let counter = self.sketcher.followed.iter().find(|it| it.is_counter);

        let uses_counter = counter
            .and_then(|it| it.instances.handed(self.finder, &link.call, callee))
            .is_some_and(|(handed, usage)| {
                usage.hands_back.is_some()
                    || usage.writes_other
                    || usage.touches && handed != Handed::Stranger
            });
        let is_helper =
            !self.analysis.calls.recursive.contains(&callee) || question.frames.is_none();
        let matters = uses_counter
            || is_helper && link.call.arguments.iter().any(|it| self.passes_counter(&it.value))
            || question.focus.contains(&Cause::Callee(callee));
        let has_one_phase = question.frames.is_none() && question.count.is_none();
        matters.then_some(if has_one_phase { Phase::Way } else { Phase::Aside })
    }

    fn passes_counter(&self, value: &Value) -> bool {
        value.copied().is_some_and(|it| self.is_counter(it)) || self.is_counting(value)
    }

    fn bindings(&self, link: &Link) -> Vec<Binding<'s>> {
        let bind = |(index, slots): (usize, &Slots<'s>)| {
            let (handed, usage) =
                slots.followed.instances.handed(self.finder, &link.call, link.callee)?;
            let slot = match &handed {
                Handed::Same => slots.subject,
                Handed::Named(path) => slots.find(path),
                Handed::Unknown | Handed::Stranger => None,
            };
            Some(Binding { slots: index, usage, handed, slot, unlike: None })
        };
        self.slots.iter().enumerate().filter_map(bind).collect()
    }

    /// Whether a call may write what a path names, other than as the instance that it is bound to.
    fn may_write(&self, usage: &Usage, handed: &Handed, path: Option<&Path>) -> bool {
        usage.writes_other && self.may_meet(path, None)
            || usage.writes_subject
                && match handed {
                    Handed::Named(own) => self.may_meet(path, Some(own)),
                    Handed::Same | Handed::Unknown => self.may_meet(path, None),
                    Handed::Stranger => false,
                }
    }

    /// Makes each slot unknown that a call may have changed, or whose path it may have re-pointed.
    fn forget(&mut self, link: &Link, bindings: &[Binding], is_drawn: bool) {
        for index in 0..self.slots.len() {
            let binding = bindings.iter().find(|it| it.slots == index);
            for (path, slot) in self.slots[index].all.clone() {
                let is_written = binding.is_some_and(|it| match Some(slot) {
                    own if own == it.slot && is_drawn => false,
                    own if own == it.unlike => it.usage.writes_other,
                    _ => self.may_write(it.usage, &it.handed, path.as_ref()),
                });
                let is_moved = |(pointer, cell): (Path, VariableId)| {
                    let changes = self.analysis.changes(cell);
                    let handed = changes.handed(self.finder, &link.call, link.callee);
                    handed.is_some_and(|(handed, usage)| {
                        self.may_write(usage, &handed, Some(&pointer))
                    })
                };
                if is_written && !is_drawn {
                    self.emit(Action::Assign(slot, Value::Unknown(Cause::Callee(link.callee))));
                } else if is_written
                    || path.iter().any(|it| self.analysis.changeable_pointers(it).any(is_moved))
                {
                    self.set(slot, self.slots[index].unknown());
                }
            }
        }
    }

    /// The call itself, with the moves around it. Returns the slots that get a new instance.
    fn bound_call(&mut self, link: &Link, call: &Call, bindings: &[Binding]) -> Vec<VariableId> {
        for binding in bindings.iter().filter(|it| it.usage.touches) {
            let global = self.slots[binding.slots].followed.global;
            let value = match (&binding.handed, binding.slot) {
                (_, Some(slot)) => Value::Variable(slot),
                (Handed::Named(path), _) => self.at(binding.slots, Some(path)),
                (Handed::Stranger, _) => Value::LOST,
                _ => self.at(binding.slots, None),
            };
            if value != Value::Variable(global) {
                self.set(global, value);
            }
        }
        self.emit(Action::Call(call.clone()));
        let mut moves = Vec::new();
        for Binding { slots, usage, slot, .. } in bindings {
            let slots = &self.slots[*slots];
            let new = link.call.result.zip(usage.hands_back.as_ref());
            let new = new.and_then(|(result, hops)| slots.find(&Path::new(result).joined(hops)));
            let back = slot.filter(|&slot| usage.writes() && slot != slots.followed.global);
            moves.extend(new.or(back).map(|slot| (slot, slots.followed.global, new.is_some())));
        }
        moves
            .iter()
            .filter(|it| !it.2)
            .for_each(|&(slot, global, _)| self.set(slot, Value::Variable(global)));
        self.forget(link, bindings, true);
        moves.retain(|it| it.2);
        moves.iter().for_each(|&(slot, global, _)| self.set(slot, Value::Variable(global)));
        moves.into_iter().map(|it| it.0).collect()
    }

    /// The arguments of a drawn call, and the locations for those that are the counter.
    fn arguments(&mut self, link: &Link) -> Vec<Argument> {
        let parameters = &self.analysis.program.functions[link.callee].parameters;
        let mut arguments = Vec::new();
        for (&parameter, argument) in parameters.iter().zip(&link.call.arguments) {
            let value = self.value(&argument.value);
            // The counter may go round a recursion under other names.
            let goes_round = self
                .counter()
                .is_some_and(|it| it.family.is_none() && it.copies.contains(&parameter))
                && self.analysis.calls.recursive.contains(&link.callee)
                && self
                    .analysis
                    .uses
                    .copies
                    .reach(self.analysis.uses.copies.successors(parameter))
                    .contains(&parameter);
            if self.is_counter(parameter) || goes_round && self.question.checks.range.is_some() {
                self.check_change(&value, argument.value.linear().1 != 0);
            }
            arguments.push(Argument::new(value, argument.of.clone()));
        }
        arguments
    }

    fn drawn_call(
        &mut self,
        link: &Link,
        phase: Phase,
        result: Option<VariableId>,
    ) -> Vec<VariableId> {
        let (analysis, callee, span) = (self.analysis, link.callee, self.span);
        let mut counting: Vec<bool> =
            link.call.arguments.iter().map(|it| self.passes_counter(&it.value)).collect();
        let is_helper = self.counter().is_some_and(|counter| {
            let parameters = &analysis.program.functions[callee].parameters;
            parameters.iter().any(|it| counter.copies.contains(it))
                && !parameters.iter().any(|it| counter.cells.contains(it))
        });
        if !is_helper || analysis.calls.recursive.contains(&callee) {
            counting.clear();
        }
        if self.question.checks.has_sentinels
            && analysis.calls.recursive.contains(&callee)
            && analysis.calls.recursive.contains(&link.caller)
        {
            self.emit(Action::Check(Goal::Entered, Value::FALSE));
        }
        if analysis.calls.stand_ins.contains_key(&callee) && !link.call.arguments.is_empty() {
            self.sketcher.sketch.premises.insert(Premise::UserData);
        }
        if analysis.calls.stand_ins.get(&callee) == Some(&Host::Foreign)
            && self.counter().is_some_and(|it| {
                it.family.is_some()
                    && it
                        .cells
                        .iter()
                        .any(|&it| matches!(analysis.program.variables[it].home, Home::Field(..)))
            })
        {
            self.sketcher.sketch.premises.insert(Premise::InstanceAtHand);
        }
        let arguments = self.arguments(link);

        // The frames are counted from some call on, so on the way there they may also not be.
        let is_part = self.question.frames.as_ref().is_some_and(|it| it.is_part);
        let begins =
            self.variant.phase == Phase::Way && phase != Phase::Way && phase != Phase::Aside;
        let phases = if begins && is_part { vec![phase, Phase::Way] } else { vec![phase] };

        // An instance that the caller cannot name is either its subject or another.
        let mut cases = vec![self.bindings(link)];
        let is_open = |it: &Binding| {
            let slots = &self.slots[it.slots];
            let path = if let Handed::Named(path) = &it.handed { Some(path) } else { None };
            (slots.followed.is_counter || self.is_foreign_frame())
                && it.slot.is_none()
                && it.usage.writes_subject
                && it.handed != Handed::Stranger
                && slots.subject.is_some()
                && self.may_meet(slots.usage.subject.as_ref(), path)
        };
        let open: Vec<usize> = (0..cases[0].len()).filter(|&it| is_open(&cases[0][it])).collect();
        if !open.is_empty() {
            cases.push(cases[0].clone());
        }
        for index in open {
            let subject = self.slots[cases[0][index].slots].subject;
            (cases[0][index].slot, cases[1][index].unlike) = (subject, subject);
        }
        let (mut blocks, mut done) = (Vec::new(), Vec::new());
        for bindings in &cases {
            let mut in_phase = |&phase: &Phase| {
                let procedure = self.sketcher.procedure(Variant {
                    function: callee,
                    phase,
                    counting: counting.clone(),
                });
                let is_counted = matches!(
                    (self.variant.phase, phase),
                    (Phase::Cycle { .. }, Phase::Cycle { .. })
                );
                let id = if is_counted { link.call.id } else { self.sketcher.no_call() };
                let call = Call {
                    id,
                    callee: Callee::Function(procedure),
                    arguments: arguments.clone(),
                    result,
                };
                self.capture(|this| {
                    done = this.bound_call(link, &call, bindings);
                    if phases.len() > 1 && phase != Phase::Way {
                        this.emit_silently(Action::Stop);
                    }
                })
            };
            blocks.push(one_of(phases.iter().map(&mut in_phase).collect(), &free_choice(), span));
        }
        self.out.extend(one_of(blocks, &Value::Unknown(Cause::Instance), span));
        if let Some(jumping) =
            self.sketcher.jumping.filter(|_| analysis.endings.may_jump.contains(&callee))
        {
            let unwind = self.capture(Drawer::unwind);
            self.emit_silently(Action::If(Value::Variable(jumping).truth(), unwind, Block::new()));
        }
        done
    }

    fn summary(&mut self, link: &Link, result: Option<VariableId>) {
        let (endings, callee) = (&self.analysis.endings, link.callee);
        let unknown = Value::Unknown(Cause::Callee(callee));
        link.call.arguments.iter().for_each(|it| _ = self.value(&it.value));
        self.forget(link, &self.bindings(link), false);
        if endings.may_jump.contains(&callee) {
            self.maybe_jump(unknown.clone());
        }
        let may_stop = endings.may_stop.contains(&callee)
            && (self.is_guarded || self.is_at_least(Rigour::Careful));
        if endings.never_return.contains(&callee) {
            self.emit(Action::Stop);
        } else if may_stop || endings.may_hang.contains(&callee) && self.is_at_least(Rigour::Strict)
        {
            self.emit(Action::If(unknown.clone(), Block::new(), vec![Action::Stop.at(self.span)]));
        } else {
            self.sketcher.sketch.is_lean |= endings.may_hang.contains(&callee);
        }
        result.into_iter().for_each(|result| self.emit(Action::Assign(result, unknown.clone())));
    }

    fn outside_call(
        &mut self,
        statement: &Statement,
        callee: FunctionId,
        result: Option<VariableId>,
    ) {
        let mut arguments: Vec<Value> = statement.values().map(|it| self.value(it)).collect();
        let function = &self.analysis.program.functions[callee];
        match call_returns(&self.analysis.program, statement) {
            Some(Returns::Twice) => return self.land(result),
            Some(Returns::UnlessFirst) if !arguments.is_empty() => {
                let exits = arguments.swap_remove(0).truth();
                self.emit(Action::If(exits, vec![Action::Stop.at(self.span)], Block::new()));
            }
            _ => {}
        }
        if let (Some(lock @ Value::Variable(_)), true) = (
            arguments.first(),
            function.is_standard
                && behaviour(&function.name).is_some_and(|it| it.locking.is_some()),
        ) {
            self.emit_silently(Action::Presume(lock.clone().truth()));
        }
        result.into_iter().for_each(|result| self.emit(Action::Assign(result, INPUT)));

        self.store(statement, &[], &[]);
        match call_returns(&self.analysis.program, statement) {
            Some(Returns::Never) => {
                if ends_thread(&function.name) {
                    self.jump_holding(Value::TRUE);
                }
                self.emit(Action::Stop);
            }
            Some(Returns::Elsewhere) => {
                self.maybe_jump(if function.is_standard { Value::TRUE } else { INPUT });
                self.emit(Action::Stop);
            }
            _ if is_foreign(function) && self.analysis.endings.outside_jumps => {
                self.maybe_jump(INPUT)
            }
            _ => {}
        }
    }

    /// Changes the count of a pair as the result of the call says.
    fn keep_contract(
        &mut self,
        Contract(clauses): &Contract,
        held: VariableId,
        result: Option<VariableId>,
    ) {
        if clauses.is_empty() {
            return self.emit_silently(Action::Stop);
        }
        let span = self.span;
        let change = |by: i128| Action::Assign(held, Value::Variable(held).shift(by)).at(span);
        let holds = |test: &Option<(Comparison, i128)>| match test.zip(result) {
            Some(((comparison, constant), result)) => {
                Value::Variable(result).compare(comparison, Value::Constant(constant))
            }
            None => Value::TRUE,
        };
        let clause = |(test, by): &(Option<(Comparison, i128)>, i128)| {
            let test = Action::If(holds(test), Block::new(), vec![Action::Stop.at(span)])
                .silently_at(span);
            if *by == 0 { vec![test] } else { vec![test, change(*by)] }
        };
        self.out.extend(one_of(clauses.iter().map(clause).collect(), &free_choice(), span));
    }

    pub(super) fn call(&mut self, statement: &Statement, call: &Call) {
        let (analysis, Some(callee)) = (self.analysis, statement.callee()) else { return };
        let count = self.question.count.as_ref().filter(|_| self.variant.phase == Phase::Way);
        let contract = count.and_then(|count| count.contracts.get(&call.id));
        let returns = &analysis.program.functions[callee].signature.result;
        let mut result = call
            .result
            .filter(|&it| analysis.program.variables[it].of.width().is_some())
            .map(|it| self.local(it));
        if contract.is_some() && result.is_none() && returns.width().is_some() {
            result = Some(self.temporary("status", returns.clone()));
        }
        if let Some(name) = analysis.allocations.assumed.get(&call.id)
            && call.result.is_some_and(|it| analysis.paths.is_fresh(it))
            && self.slots.iter().any(|it| {
                it.all.iter().flat_map(|it| &it.0).any(|it| analysis.paths.is_fresh(it.root))
            })
        {
            self.sketcher.sketch.premises.insert(Premise::Allocator(name.clone()));
        }
        match analysis.calls.links.get(&call.id) {
            None => self.outside_call(statement, callee, result),
            Some(link) => {
                let done = match self.phase_of(link) {
                    Some(phase) => self.drawn_call(link, phase, result),
                    None => {
                        self.summary(link, result);
                        Vec::new()
                    }
                };
                self.store(statement, &[], &done);
            }
        }
        self.presumed.iter_mut().for_each(|presumed| presumed.retain(|&it| Some(it) != result));
        if let Some(result) = result
            .filter(|_| call.result.is_some_and(|it| self.is_counter(it) && self.is_plain(it)))
        {
            self.check_change(&Value::Variable(result), false);
        }
        if let Some((contract, held)) = contract.zip(self.sketcher.held) {
            self.keep_contract(contract, held, result);
        }
    }

    /// Whether this is a frame of code that may catch a jump.
    pub(super) fn is_foreign_frame(&self) -> bool {
        self.analysis.calls.stand_ins.get(&self.variant.function) == Some(&Host::Foreign)
    }
}
