//! What a terminal means in the source.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::numbers::one_line;
use crate::base::int::Int;
use crate::evidence::pushdown::events::EdgeOutcome;
use crate::evidence::translation::{Origin, Translation};
use crate::model::action::GvasAction;
use crate::model::gvas::TerminalId;
use crate::model::source::Span;
use crate::model::system::{Edge, EdgeId, Instruction, Role, System};
use crate::model::variable::{FiniteId, ValueId};
use crate::model::written::Mark;

const MOST_CHARACTERS: usize = 100;

/// What a step of a run does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StepKind {
    /// The run begins.
    Start,
    /// A procedure is entered.
    Call,
    /// A procedure is left.
    Return,
    /// The condition of an `if`, a loop or a `switch` is tested.
    Branch,
    /// An assumption holds.
    Assume,
    /// The condition of a location is tested.
    Check,
    /// `break`, `continue` or `goto`.
    Jump,
    /// The integer is changed.
    Update,
    /// A bool or a code is set.
    Assign,
    /// A machine's transition is chosen.
    Transition,
    /// A machine pushes a symbol.
    Push,
    /// A machine pops a symbol.
    Pop,
    /// A grammar's rule is chosen. Its terminals follow as updates.
    Rule,
    /// The location is reached, which ends the run.
    Reach,
}

/// One step of a run, apart from the integer's values.
#[derive(Clone, Debug)]
pub struct TraceStep {
    pub kind: StepKind,
    pub span: Span,
    pub text: String,
    /// How a condition came out, or what a procedure returned.
    pub outcome: Option<bool>,
    /// The bools that get a value in this step.
    pub bools: Vec<(String, bool)>,
    /// The same for codes.
    pub codes: Vec<(String, Int)>,
    /// The code that a procedure returns.
    pub result: Option<Int>,
    /// The name that the integer has after it, where it has several.
    pub holder: Option<String>,
    /// Whether it chooses freely where the code that the model was made of depends on data.
    pub is_guess: bool,
    /// The edge that it takes, in a program or a machine.
    pub edge: Option<EdgeId>,
    /// Whether it enters or leaves a procedure.
    pub nesting: i8,
    /// Whether the frame that it enters counts towards `stack`.
    pub adds_height: bool,
}

/// Whether a terminal is worth a line in a trace.
pub fn is_shown(translation: &Translation, terminal: TerminalId) -> bool {
    use Instruction::{Pass, Release, Save, Start};
    // A model that is made of C has steps that stand for no text of their own.
    let is_silent = |edge: &Edge| {
        matches!(edge.instruction, Pass | Save | Release)
            || edge.span.start() == edge.span.end() && !matches!(edge.instruction, Start)
    };
    *translation.gvas().action(terminal) != GvasAction::Descend
        && !translation.edge(terminal).is_some_and(is_silent)
}

/// Describes the steps of one run, in order.
pub struct Narrator<'a> {
    translation: &'a Translation<'a>,
    /// The first values of the globals that start as `*`, until they are read or written.
    unread: FxHashMap<FiniteId, ValueId>,
}

impl<'a> Narrator<'a> {
    pub fn new(translation: &'a Translation<'a>) -> Narrator<'a> {
        Narrator { translation, unread: FxHashMap::default() }
    }

    /// Steps that are not shown may have written anything.
    pub fn skip(&mut self) {
        self.unread.clear();
    }

    pub fn step(&mut self, terminal: TerminalId) -> TraceStep {
        let translation = self.translation;
        let (source, span) = (&translation.model.source, translation.terminal_span(terminal));
        let edge = translation.events().map(|(_, events)| events.edge(terminal));
        let mut step = TraceStep {
            kind: StepKind::Update,
            span,
            text: one_line(source.slice(span), MOST_CHARACTERS),
            outcome: None,
            bools: Vec::new(),
            codes: Vec::new(),
            result: None,
            holder: None,
            is_guess: edge.is_some_and(|edge| translation.model.guesses.contains(&edge)),
            edge,
            nesting: 0,
            adds_height: false,
        };
        if let Some((system, events)) = translation.events() {
            let edge = &system.edges[events.edge(terminal)];
            step.adds_height = system.adds_height(edge);
            describe_edge(&mut step, system, edge);
            self.add_values(&mut step, system, edge, events.outcome(terminal));
        } else if let Origin::Grammar(grammar) = &translation.origin {
            match grammar.marks[terminal].0 {
                Mark::Number => {}
                Mark::Target(location) => {
                    (step.kind, step.text) = (StepKind::Reach, grammar.sites[location].name.clone())
                }
                Mark::Rule(head) => {
                    step.kind = StepKind::Rule;
                    step.text = format!("{} -> {}", source.slice(grammar.names[head]), step.text);
                }
            }
        }
        step
    }

    fn add_values(
        &mut self,
        step: &mut TraceStep,
        system: &System,
        edge: &Edge,
        outcome: &EdgeOutcome,
    ) {
        if let Instruction::Start = edge.instruction {
            // No step depends on a global that the start leaves open, so any value is true of it.
            let first = |global: FiniteId| {
                let declared = Some(&system.variables[global]).filter(|it| it.initial.is_none())?;
                let any = declared.choices().last().copied();
                Some((global, outcome.read.get(system.fields[global]).or(any)?))
            };
            self.unread = system.visible(None).filter_map(first).collect();
        }
        let mut values = Vec::new();
        system.each_read_by_edge(edge, &mut |read| values.extend(self.unread.remove_entry(&read)));
        for ((variable, _), value) in system.assignments(edge).zip(&outcome.values) {
            self.unread.remove(&variable);
            // A reader would mistake the old value of a variable for the one that it is given.
            values.retain(|&(read, _)| read != variable);
            values.extend(value.map(|value| (variable, value)));
        }
        if let Instruction::Call { result: Some(variable), .. } = edge.instruction {
            self.unread.remove(&variable);
        }
        for (variable, value) in values {
            let variable = &system.variables[variable];
            let (name, truth) = (variable.name.clone(), value == true.into());
            match (variable.constant(value).cloned(), name.is_empty()) {
                (Some(code), false) => step.codes.push((name, code)),
                (None, false) => step.bools.push((name, truth)),
                (Some(code), true) => step.result = Some(code),
                (None, true) => step.outcome = Some(truth),
            }
        }
    }
}

/// Whether an edge is the caller taking up its own value again, after passing one by value.
fn follows_its_call(system: &System, edge: &Edge) -> bool {
    let mut before = system.incoming[edge.from].iter().map(|&id| &system.edges[id]);
    before.any(|it| matches!(it.instruction, Instruction::Call { .. }) && it.span == edge.span)
}

fn describe_edge(step: &mut TraceStep, system: &System, edge: &Edge) {
    // A call's edge leads past the callee, and a return or a location to no statement.
    let next = match edge.instruction {
        Instruction::Call { callee, .. } => system.procedures[callee].entry,
        Instruction::Return(_) | Instruction::Reach(_) => edge.from,
        _ => edge.to,
    };
    let holder = system.points[next].holder.or(system.points[edge.to].holder);
    step.holder = holder.map(|holder| system.holders[holder].clone());
    step.kind = match &edge.instruction {
        Instruction::Start if system.is_machine() => StepKind::Start,
        Instruction::Start => {
            step.text =
                if step.text.is_empty() { "the caller".into() } else { format!("{}()", step.text) };
            step.nesting = 1;
            StepKind::Start
        }
        Instruction::Pass | Instruction::Jump if system.is_machine() => StepKind::Transition,
        Instruction::Pass | Instruction::Jump => StepKind::Jump,
        Instruction::Restore if follows_its_call(system, edge) => {
            step.text = format!("back from {}", step.text);
            StepKind::Update
        }
        Instruction::Add(_) | Instruction::Set(_) | Instruction::Choose
            if is_handed_over(system, edge) =>
        {
            step.text = format!("{} = {}", step.holder.as_deref().unwrap_or("value"), step.text);
            StepKind::Update
        }
        Instruction::Save
        | Instruction::Release
        | Instruction::Restore
        | Instruction::Add(_)
        | Instruction::Set(_)
        | Instruction::Choose => StepKind::Update,
        Instruction::Test { role: Role::Assume, .. }
        | Instruction::Probe { role: Role::Assume, .. } => StepKind::Assume,
        Instruction::Test { outcome, role, .. } | Instruction::Probe { outcome, role, .. } => {
            step.outcome = Some(*outcome);
            if *role == Role::Branch { StepKind::Branch } else { StepKind::Check }
        }
        Instruction::Assign { .. } => StepKind::Assign,
        Instruction::Call { .. } => {
            step.nesting = 1;
            StepKind::Call
        }
        Instruction::Return(_) => {
            step.nesting = -1;
            if step.text == "}" {
                step.text = "return".into();
            }
            StepKind::Return
        }
        Instruction::Push(_) => StepKind::Push,
        Instruction::Pop(_) => StepKind::Pop,
        Instruction::Reach(location) => {
            step.text = system.sites[*location].name.clone();
            StepKind::Reach
        }
    };
}

/// Whether an edge stands for an argument or a result, within the call or `return` that follows.
fn is_handed_over(system: &System, edge: &Edge) -> bool {
    system.outgoing[edge.to].iter().map(|&id| &system.edges[id]).any(|next| {
        matches!(next.instruction, Instruction::Call { .. } | Instruction::Return(_))
            && (next.span.start() + 1..next.span.end()).contains(&edge.span.start())
    })
}
