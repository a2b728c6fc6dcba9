//! A `longjmp` or a throw is a return from each frame, up to one that may catch it: a frame that
//! has called `setjmp`, a frame of code without a body, or the caller of the entries.

use super::Premise;
use super::body::Drawer;
use crate::base::graph::Set;
use crate::c::analysis::endings::call_returns;
use crate::c::library::Returns;
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Action, Block, one_of};
use crate::c::program::types::Width;
use crate::c::program::value::{Cause, Value};
use crate::c::program::{LabelId, VariableId};

const INPUT: Value = Value::Unknown(Cause::Input);

/// A call of `setjmp`.
#[derive(Clone)]
pub struct Landing {
    node: usize,
    label: LabelId,
    /// The statements that may run after it.
    later: Set<usize>,
    /// Whether it returns again of itself, as `vfork` does in the parent.
    needs_no_jump: bool,
    result: Option<VariableId>,
    /// The locals that those change, which have no certain value after a jump.
    uncertain: Vec<VariableId>,
}

impl Drawer<'_, '_> {
    pub(super) fn find_landings(&mut self) {
        let (analysis, function) = (self.analysis, self.variant.function);
        self.sketcher.has_catcher |=
            self.is_foreign_frame() && analysis.endings.may_jump.contains(&function);
        if !analysis.endings.landers.contains(&function) {
            return;
        }
        self.sketcher.has_catcher = true;
        self.sketcher.sketch.premises.insert(Premise::Landing);
        let flow = Flow::new(analysis.program.body(function));
        let lands = |&node: &usize| {
            call_returns(&analysis.program, flow.statements[node]) == Some(Returns::Twice)
        };
        let nodes: Vec<usize> = (0..flow.statements.len()).filter(lands).collect();
        for &node in &nodes {
            // A jump may lead back to an earlier one, and from there to this.
            let earlier = nodes.iter().map(|&it| flow.after(it)).filter(|it| it.contains(&node));
            let later: Set<usize> = earlier.flatten().chain(flow.after(node)).collect();
            let result = flow.statements[node].assigned().map(|it| self.local(it));
            let changed: Set<VariableId> = later
                .iter()
                .filter_map(|&it| flow.statements[it].assigned())
                .filter(|&it| self.is_plain(it))
                .collect();
            let uncertain = changed.into_iter().map(|it| self.local(it)).collect();
            let label = self.sketcher.sketch.program.labels.push("landed".into());
            let needs_no_jump =
                flow.statements[node].callee().is_some_and(|it| analysis.name(it) == "vfork");
            self.landings.push(Landing { node, label, later, needs_no_jump, result, uncertain });
        }
    }

    /// What happens when `setjmp` returns again.
    fn arrive(&mut self, landing: &Landing) {
        self.sketcher
            .jumping
            .into_iter()
            .for_each(|it| self.emit_silently(Action::Assign(it, Value::FALSE)));
        for &local in &landing.uncertain {
            self.emit_silently(Action::Assign(local, Value::LOST));
        }
        if let Some(result) = landing.result {
            self.emit(Action::Assign(result, INPUT));

            self.emit_silently(Action::require(Value::Variable(result).truth(), self.span));
        }
    }

    /// The call of `setjmp` itself. Where no jump is drawn, it may return as after one.
    pub(super) fn land(&mut self, result: Option<VariableId>) {
        let Some(landing) = self.landings.iter().find(|it| it.node + 1 == self.node).cloned()
        else {
            return;
        };
        if let Some(result) = result {
            self.emit(Action::Assign(result, Value::FALSE));
        }
        if self.sketcher.jumping.is_none() || landing.needs_no_jump {
            let again = self.capture(|this| this.arrive(&landing));
            self.emit_silently(Action::If(INPUT, again, Block::new()));
        }
        self.emit(Action::Label(landing.label));
    }

    /// Goes on with a jump that has got to this frame.
    pub(super) fn unwind(&mut self) {
        let node = self.node - 1;
        let landings: Vec<Landing> =
            self.landings.iter().filter(|it| it.later.contains(&node)).cloned().collect();
        let mut ways = Vec::new();
        for landing in &landings {
            ways.push(self.capture(|this| {
                this.arrive(landing);
                this.emit(Action::Goto(landing.label));
            }));
        }
        if let Some(jumping) = self.sketcher.jumping.filter(|_| self.is_foreign_frame()) {
            ways.push(vec![Action::Assign(jumping, Value::FALSE).at(self.span)]);
        }
        ways.push(self.capture(|this| this.depart(None, Value::Any(Width::TRUTH))));
        self.out.extend(one_of(ways, &INPUT, self.span));
    }

    /// Begins a jump if a condition holds.
    pub(super) fn maybe_jump(&mut self, condition: Value) {
        let Some(jumping) = self.sketcher.jumping else { return };
        let jump = self.capture(|this| {
            this.emit(Action::Assign(jumping, Value::TRUE));
            this.unwind();
        });
        self.emit_silently(Action::If(condition, jump, Block::new()));
    }
}
