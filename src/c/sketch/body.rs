//! Draws one function, statement by statement.

use rustc_hash::FxHashMap;

use super::jumps::Landing;
use super::slots::Slots;
use super::{Phase, Sketcher, Variant};
use crate::c::analysis::Analysis;
use crate::c::analysis::paths::Finder;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Block, Goal, Statement};
use crate::c::program::tidy::tidy;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, Home, LabelId, VariableId};
use crate::c::question::{Counter, Question, Rigour};
use crate::model::source::Span;

pub(super) struct Drawer<'d, 's> {
    pub sketcher: &'d mut Sketcher<'s>,
    pub analysis: &'s Analysis,
    pub question: &'s Question,
    pub finder: Finder<'d>,
    pub variant: &'d Variant,
    pub procedure: FunctionId,
    locals: FxHashMap<VariableId, VariableId>,
    labels: FxHashMap<LabelId, LabelId>,
    pub slots: Vec<Slots<'s>>,
    pub landings: Vec<Landing>,
    /// The label and the variable for the result, if all returns lead to one exit.
    pub exit: Option<(LabelId, VariableId)>,
    /// The number of the statement at hand in a walk, and its place.
    pub node: usize,
    pub span: Span,
    /// Whether a test of the counter decides that it runs.
    pub is_guarded: bool,
    /// Whether a call, or a store to some other object than a stranger's, may have come before.
    pub has_other_stores: bool,
    /// The pointers that are known not to be null here; `None` within an operand that may be
    /// skipped.
    pub presumed: Option<Vec<VariableId>>,
    /// The target of a store, which is read as this variable in the case that they are one
    /// instance.
    pub pretence: Option<(Object, VariableId)>,
    pub out: Block,
}

/// Whether all that a branch does is to end the run on one side, for some reason that is not
/// followed.
fn only_stops(branch: &Action) -> bool {
    let Action::If(Value::Unknown(_), then, otherwise) = branch else { return false };
    match (&then[..], &otherwise[..]) {
        ([], [only]) | ([only], []) => matches!(only.action, Action::Stop),
        _ => false,
    }
}

impl<'d, 's> Drawer<'d, 's> {
    pub fn draw(
        sketcher: &'d mut Sketcher<'s>,
        finder: Finder<'d>,
        variant: &'d Variant,
        procedure: FunctionId,
    ) {
        let (analysis, question) = (sketcher.analysis, sketcher.question);
        let function = &analysis.program.functions[variant.function];
        let parameters = sketcher.sketch.program.functions[procedure].parameters.iter().copied();
        let locals = function.parameters.iter().copied().zip(parameters).collect();
        let (labels, slots, landings, out) = Default::default();
        let mut this = Drawer {
            sketcher,
            analysis,
            question,
            finder,
            variant,
            procedure,
            locals,
            labels,
            slots,
            landings,
            out,
            exit: None,
            node: 0,
            span: function.span,
            is_guarded: false,
            has_other_stores: analysis.endings.landers.contains(&variant.function),
            presumed: Some(Vec::new()),
            pretence: None,
        };
        for (&parameter, &own) in &this.locals {
            if this.is_counter(parameter) {
                this.sketcher.sketch.counters.insert(own);
            }
        }

        this.check_frames();
        this.open_slots();
        this.find_landings();
        let before = this.open_exit();
        this.block(analysis.program.body(variant.function));
        this.close_exit(before);
        let mut body = std::mem::take(&mut this.out);
        tidy(&mut body);
        this.sketcher.sketch.program.functions[procedure].body = Some(body);
    }

    pub fn counter(&self) -> Option<&'s Counter> {
        self.question.counter.as_ref()
    }

    pub fn is_counter(&self, variable: VariableId) -> bool {
        self.counter().is_some_and(|counter| counter.cells.contains(&variable))
    }

    /// Whether the locations that stand in the C, or that flags add, are asked about here.
    pub fn has_checks(&self) -> bool {
        self.question.checks.within.contains(&self.variant.function)
    }

    pub fn emit(&mut self, action: Action) {
        self.out.push(action.at(self.span));
    }

    pub fn emit_silently(&mut self, action: Action) {
        self.out.push(action.silently_at(self.span));
    }

    /// Does `work`, and returns the statements that it emits.
    pub fn capture(&mut self, work: impl FnOnce(&mut Self)) -> Block {
        let (outer, known) = (std::mem::take(&mut self.out), self.presumed.as_ref().map(Vec::len));
        work(self);
        self.presumed.iter_mut().zip(known).for_each(|(presumed, known)| presumed.truncate(known));
        std::mem::replace(&mut self.out, outer)
    }

    pub fn temporary(&mut self, name: &str, of: Type) -> VariableId {
        self.sketcher.sketch.program.add_temporary(name, self.span, of, Home::Frame(self.procedure))
    }

    /// The sketch's variable for a variable of the frame.
    pub fn local(&mut self, variable: VariableId) -> VariableId {
        let (own, is_counter) =
            (&self.analysis.program.variables[variable], self.is_counter(variable));
        let (sketch, home) = (&mut self.sketcher.sketch, Home::Frame(self.procedure));
        *self.locals.entry(variable).or_insert_with(|| {
            let local = sketch.program.add_temporary(&own.name, own.span, own.of.clone(), home);
            sketch.program.variables[local].is_temporary = own.is_temporary;
            if is_counter {
                sketch.counters.insert(local);
            }
            local
        })
    }

    /// Whether it is a number or a pointer that only an assignment can change.
    pub fn is_plain(&self, variable: VariableId) -> bool {
        let own = &self.analysis.program.variables[variable];
        !own.is_shared()
            && own.of.width().is_some()
            && !self.analysis.addresses.is_exposed(variable)
    }

    pub fn label(&mut self, label: LabelId) -> LabelId {
        let (name, labels) =
            (&self.analysis.program.labels[label], &mut self.sketcher.sketch.program.labels);
        *self.labels.entry(label).or_insert_with(|| labels.push(name.clone()))
    }

    fn check_frames(&mut self) {
        let function = self.variant.function;
        if let (Phase::Cycle { .. }, Some(frames)) = (self.variant.phase, &self.question.frames) {
            let (sketch, span) = (&mut self.sketcher.sketch, self.span);
            // One procedure has the location for all, so that there is one verdict.
            let probe = *self.sketcher.probe.get_or_insert_with(|| {
                let probe = sketch.add_procedure("count_frames", span, Sort::Void.into());
                let check = Action::Check(Goal::Stack(function, frames.most), Value::FALSE);
                let own = &mut sketch.program.functions[probe];
                (own.body, own.is_stand_in) = (Some(vec![check.silently_at(span)]), true);
                // Traces leave out its call, so they must leave out its return too.
                own.end = Span::default();
                sketch.inline.insert(probe);
                probe
            });
            self.emit_silently(self.sketcher.call(probe, Vec::new()));
        } else if let Some(most) = self.question.checks.max_stack.filter(|_| self.has_checks())
            && self.analysis.calls.recursive.contains(&function)
            && !self.analysis.program.functions[function].is_stand_in
        {
            self.emit(Action::Check(Goal::Stack(function, most), Value::FALSE));
        }
    }

    /// The locations after a change of the counter to this value.
    pub fn check_change(&mut self, value: &Value, is_step: bool) {
        let within = |(low, high): (i128, i128)| {
            let above = value.clone().compare(Comparison::AtLeast, Value::Constant(low));
            above.and(value.clone().compare(Comparison::AtMost, Value::Constant(high)))
        };
        if let Some(range) = self.question.checks.range.filter(|_| self.has_checks()) {
            self.emit(Action::Check(Goal::Range, within(range)));
        }
        if self.question.checks.has_sentinels && is_step {
            self.emit(Action::Check(Goal::Moved, Value::FALSE));
        }
    }

    fn block(&mut self, block: &[Statement]) {
        for (index, statement) in block.iter().enumerate() {
            self.span = statement.span;
            self.statement(statement, &block[index + 1..]);
        }
    }

    fn inner(&mut self, block: &[Statement]) -> Block {
        let span = self.span;
        let block = self.capture(|this| this.block(block));
        self.span = span;
        block
    }

    fn assign(&mut self, target: VariableId, value: &Value, is_silent: bool) {
        let is_initialiser =
            self.analysis.program.variables[target].span.start() == self.span.start();
        // Where an entry is handed the start, a local's initialiser is a store like any other.
        let is_handed = |&entry: &FunctionId| {
            self.analysis.program.functions[entry].parameters.iter().any(|&it| self.is_counter(it))
        };
        let start = self.counter().and_then(|it| it.start).filter(|_| {
            self.is_counter(target) && is_initialiser && !self.question.roots.iter().any(is_handed)
        });
        let is_step = value.linear().1 != 0;
        let value = match (start, value) {
            (Some(start), Value::Constant(_)) => Value::Constant(start),
            _ => self.value(value),
        };
        let local = self.local(target);
        self.out.push(Statement { is_silent, ..Action::Assign(local, value).at(self.span) });
        if let Some(presumed) = &mut self.presumed {
            presumed.retain(|&it| it != local);
        }
        if self.is_counter(target) {
            self.check_change(&Value::Variable(local), is_step);
        }
    }

    fn statement(&mut self, statement: &Statement, later: &[Statement]) {
        self.check_hazard();
        self.node += 1;
        // What is drawn later may run before these.
        self.has_other_stores |=
            matches!(statement.action, Action::Loop(_) | Action::Label(_) | Action::Unordered(_));
        let action = match &statement.action {
            Action::Declare(it) if self.is_plain(*it) => Action::Declare(self.local(*it)),
            Action::Assign(target, value) if self.is_plain(*target) => {
                self.assign(*target, value, statement.is_silent);
                return self.repoint(statement, &[]);
            }
            Action::Declare(_) | Action::Assign(..) | Action::Store(..) | Action::Assembly(_) => {
                return self.store(statement, later, &[]);
            }
            Action::Call(call) => return self.call(statement, call),
            Action::If(condition, then, otherwise) => {
                let (was_guarded, mut is_guard) = (self.is_guarded, false);
                condition.walk(&mut |part| is_guard |= self.is_counting(part));
                let condition = self.value(condition);
                self.is_guarded |= is_guard;
                let branch = Action::If(condition, self.inner(then), self.inner(otherwise));
                self.is_guarded = was_guarded;
                if !was_guarded
                    && !is_guard
                    && !self.is_at_least(Rigour::Careful)
                    && only_stops(&branch)
                {
                    self.sketcher.sketch.is_lean = true;
                    return;
                }
                branch
            }
            Action::Loop(body) => Action::Loop(self.inner(body)),
            Action::Unordered(parts) => {
                Action::Unordered(parts.iter().map(|it| self.inner(it)).collect())
            }
            Action::Label(label) => {
                if let Some(presumed) = &mut self.presumed {
                    presumed.clear();
                }
                Action::Label(self.label(*label))
            }
            Action::Goto(label) => Action::Goto(self.label(*label)),
            Action::Return(value) => return self.leave(value),
            Action::Stop => Action::Stop,
            Action::Presume(condition) => Action::Presume(self.value(condition)),
            Action::Check(goal, condition) => {
                let checks = &self.question.checks;
                if !self.has_checks()
                    || !(if *goal == Goal::Error { checks.errors } else { checks.asserts })
                {
                    return;
                }
                Action::Check(*goal, self.value(condition))
            }
            Action::Refuse(why) => {
                self.sketcher.sketch.refusal.get_or_insert((self.span, why.to_string()));
                return self.store(statement, later, &[]);
            }
        };
        self.out.push(Statement { action, ..*statement });
    }

    /// Whether a call or a loop that may not end is kept, as this rigour asks.
    pub fn is_at_least(&self, rigour: Rigour) -> bool {
        self.question.rigour >= rigour
    }
}
