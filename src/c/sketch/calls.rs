//! Draws a call, or its summary if the callee is left out.

use super::body::Drawer;
use super::opening::free_choice;
use super::{Phase, Premise, Variant};
use crate::c::analysis::direct::{Host, Link};
use crate::c::analysis::endings::call_returns;
use crate::c::analysis::instances::Handed;
use crate::c::analysis::targets::is_foreign;
use crate::c::library::{Meeting, Returns, abandons, behaviour, meeting};
use crate::c::program::object::Object;
use crate::c::program::statement::{
    Action, Argument, Block, Call, Callee, Goal, Statement, one_of,
};
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::question::Rigour;

const INPUT: Value = Value::Unknown(Cause::Input);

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

    /// Whether the counter goes round a recursion by way of a parameter with another name.
    fn carries_counter_round(&self, callee: FunctionId, parameter: VariableId) -> bool {
        let copies = &self.analysis.uses.copies;
        self.counter().is_some_and(|it| it.family.is_none() && it.copies.contains(&parameter))
            && self.analysis.calls.recursive.contains(&callee)
            && copies.reach(copies.successors(parameter)).contains(&parameter)
    }

    /// The arguments of a drawn call, and the locations for those that are the counter.
    fn arguments(&mut self, link: &Link) -> Vec<Argument> {
        let parameters = &self.analysis.program.functions[link.callee].parameters;
        let mut arguments = Vec::new();
        for (&parameter, argument) in parameters.iter().zip(&link.call.arguments) {
            let value = self.value(&argument.value);
            let has_range = self.question.checks.range.is_some();
            if self.is_counter(parameter)
                || has_range && self.carries_counter_round(link.callee, parameter)
            {
                self.check_change(&value, argument.value.linear().1 != 0);
            }
            arguments.push(Argument::new(value, argument.of.clone()));
        }
        arguments
    }

    /// Which arguments are the counter, if the callee is a helper that only gets a copy of it, as
    /// `too_deep(depth)` does. For any other callee the list is empty.
    fn counting_arguments(&self, link: &Link) -> Vec<bool> {
        let parameters = &self.analysis.program.functions[link.callee].parameters;
        let gets_copy = self.counter().is_some_and(|counter| {
            parameters.iter().any(|it| counter.copies.contains(it))
                && !parameters.iter().any(|it| counter.cells.contains(it))
        });
        if !gets_copy || self.analysis.calls.recursive.contains(&link.callee) {
            return Vec::new();
        }
        link.call.arguments.iter().map(|it| self.passes_counter(&it.value)).collect()
    }

    /// Notes what is assumed of a callee that stands in for code without a body.
    fn note_stand_in(&mut self, link: &Link) {
        let analysis = self.analysis;
        let Some(host) = analysis.calls.stand_ins.get(&link.callee) else { return };
        if !link.call.arguments.is_empty() {
            self.sketcher.sketch.premises.insert(Premise::UserData);
        }
        let is_field =
            |&it: &VariableId| matches!(analysis.program.variables[it].home, Home::Field(..));
        let counts_in_field =
            self.counter().is_some_and(|it| it.family.is_some() && it.cells.iter().any(is_field));
        if *host == Host::Foreign && counts_in_field {
            self.sketcher.sketch.premises.insert(Premise::InstanceAtHand);
        }
    }

    /// Whether the frames may be counted from this call on, or else from a later one. That is so
    /// where a run enters a part of a recursion, which it may leave and enter again.
    fn may_begin_count(&self, phase: Phase) -> bool {
        self.variant.phase == Phase::Way
            && matches!(phase, Phase::Cycle { .. })
            && self.question.frames.as_ref().is_some_and(|it| it.is_part)
    }

    /// Draws a call whose callee is drawn too. Returns the slots that get a new instance.
    fn drawn_call(
        &mut self,
        link: &Link,
        phase: Phase,
        result: Option<VariableId>,
    ) -> Vec<VariableId> {
        let span = self.span;
        let counting = self.counting_arguments(link);
        let is_recursive = |it: FunctionId| self.analysis.calls.recursive.contains(&it);
        if self.question.checks.has_sentinels
            && is_recursive(link.callee)
            && is_recursive(link.caller)
        {
            self.emit(Action::Check(Goal::Entered, Value::FALSE));
        }
        self.note_stand_in(link);
        let arguments = self.arguments(link);
        let may_begin_count = self.may_begin_count(phase);
        let phases = if may_begin_count { vec![phase, Phase::Way] } else { vec![phase] };
        let mut cases = Vec::new();
        let mut renewed = Vec::new();
        for bindings in self.binding_cases(link) {
            let mut choices = Vec::new();
            for &phase in &phases {
                let variant = Variant { function: link.callee, phase, counting: counting.clone() };
                let callee = Callee::Function(self.sketcher.procedure(variant));
                let id = match (self.variant.phase, phase) {
                    (Phase::Cycle { .. }, Phase::Cycle { .. }) => link.call.id,
                    _ => self.sketcher.no_call(),
                };
                let call = Call { id, callee, arguments: arguments.clone(), result };
                choices.push(self.capture(|this| {
                    renewed = this.bound_call(link, &call, &bindings);
                    // What follows the call is drawn after the other choice.
                    if may_begin_count && phase != Phase::Way {
                        this.emit_silently(Action::Stop);
                    }
                }));
            }
            cases.push(one_of(choices, &free_choice(), span));
        }
        self.out.extend(one_of(cases, &Value::Unknown(Cause::Instance), span));
        self.unwind_if_jumping(link.callee);
        renewed
    }

    /// Passes on a jump that a callee may have begun.
    fn unwind_if_jumping(&mut self, callee: FunctionId) {
        if let Some(jumping) = self.sketcher.jumping
            && self.analysis.endings.may_jump.contains(&callee)
        {
            let unwind = self.capture(Drawer::unwind);
            self.emit_silently(Action::If(Value::Variable(jumping).truth(), unwind, Block::new()));
        }
    }

    /// Stands for a call whose callee is left out: what it may change becomes unknown.
    fn summary(&mut self, link: &Link, result: Option<VariableId>) {
        let (endings, callee) = (&self.analysis.endings, link.callee);
        let unknown = Value::Unknown(Cause::Callee(callee));
        for argument in &link.call.arguments {
            self.value(&argument.value);
        }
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
            self.emit(Action::require(unknown.clone(), self.span));
        } else {
            self.sketcher.sketch.is_lean |= endings.may_hang.contains(&callee);
        }
        if let Some(result) = result {
            self.emit(Action::Assign(result, unknown));
        }
    }

    /// Draws a call of a function without a body.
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
        // The lock that the library is handed is not null, and nor is the struct that it lies in.
        if function.is_standard
            && behaviour(&function.name).is_some_and(|it| it.locking.is_some())
            && let Some(lock) = statement.call().and_then(|it| it.arguments.first())
            && let Some(of) = lock.of.target()
        {
            self.presume(&Object::behind(&self.analysis.program, lock.value.clone(), of.clone()));
        }
        if let Some(result) = result {
            self.emit(Action::Assign(result, INPUT));
        }
        self.store(statement, &[], &[]);
        if let Some(way) = meeting(&function.name) {
            self.meet(way);
        }
        match call_returns(&self.analysis.program, statement) {
            Some(Returns::Never) => self.emit(Action::Stop),
            Some(Returns::Perhaps) if self.is_at_least(Rigour::Strict) => {
                self.emit(Action::require(INPUT, self.span))
            }
            Some(Returns::Perhaps) => self.sketcher.sketch.is_lean = true,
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

    pub(super) fn call(&mut self, statement: &Statement, call: &Call) {
        let analysis = self.analysis;
        let Some(callee) = statement.callee() else { return };
        let count = self.question.count.as_ref().filter(|_| self.variant.phase == Phase::Way);
        let contract = count.and_then(|count| count.contracts.get(&call.id));
        let is_handed_lock = count.and_then(|it| self.hand_lock(it, call));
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
        let function = &analysis.program.functions[callee];
        if function.body.is_none() && abandons(&function.name) {
            self.jump_holding(Value::TRUE);
        } else if analysis.endings.may_abandon.contains(&callee) {
            self.jump_holding(INPUT);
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
                for (way, functions) in &analysis.endings.may_meet {
                    if functions.contains(&callee) {
                        self.meet(*way);
                    }
                }
            }
        }
        if let Some(presumed) = &mut self.presumed {
            presumed.retain(|&it| Some(it) != result);
        }
        if let Some(result) = result
            && call.result.is_some_and(|it| self.is_counter(it) && self.is_plain(it))
        {
            self.check_change(&Value::Variable(result), false);
        }
        if let Some((contract, held)) = contract.zip(self.sketcher.held) {
            // A pair of `--pair` may be a lock too.
            if contract.0.iter().any(|it| it.1 > 0) {
                self.meet(Meeting::Lock);
            }
            let kept = self.capture(|this| this.keep_contract(contract, held, result));
            match is_handed_lock {
                Some(test) => self.emit_silently(Action::If(test, kept, Block::new())),
                None => self.out.extend(kept),
            }
        }
    }

    /// Whether this is a frame of code that may catch a jump.
    pub(super) fn is_foreign_frame(&self) -> bool {
        self.analysis.calls.stand_ins.get(&self.variant.function) == Some(&Host::Foreign)
    }
}
