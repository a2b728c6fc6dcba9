//! What a terminal means in the source.

use serde::Serialize;

use super::numbers::one_line;
use crate::evidence::format1::triples::Legend;
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::TerminalId;
use crate::model::source::Span;
use crate::model::system::{Instruction, Role};
use crate::model::written::Mark;

const MOST_CHARACTERS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum StepKind {
    Start,
    Call,
    Return,
    Branch,
    Assume,
    /// The condition of a location.
    Check,
    Jump,
    Update,
    Assign,
    Transition,
    Push,
    Pop,
    Rule,
    Reach,
}

/// One step of a run, apart from the integer's values.
#[derive(Clone, Debug)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
    pub text: String,
    /// How a condition came out, or what a procedure returned.
    pub outcome: Option<bool>,
    /// The bools that get a value in this step.
    pub bools: Vec<(String, bool)>,
    /// Whether it enters or leaves a procedure.
    pub nesting: i8,
}

impl Translation<'_> {
    /// Whether a terminal is worth a line in a trace.
    pub fn is_shown(&self, terminal: TerminalId) -> bool {
        self.legend().is_none_or(|it| !matches!(it.edge(terminal).instruction, Instruction::Pass))
    }

    pub fn step(&self, terminal: TerminalId) -> Step {
        let (source, span) = (&self.model.source, self.terminal_span(terminal));
        let text = one_line(source.slice(span), MOST_CHARACTERS);
        let mut step = Step {
            kind: StepKind::Update,
            span,
            text,
            outcome: None,
            bools: Vec::new(),
            nesting: 0,
        };
        match &self.origin {
            Origin::Pushdown(pushdown) => describe_event(&mut step, &pushdown.1, terminal),
            Origin::Grammar(grammar) => match grammar.marks[terminal].0 {
                Mark::Number => {}
                Mark::Target(location) => {
                    (step.kind, step.text) = (StepKind::Reach, grammar.sites[location].name.clone())
                }
                Mark::Rule(head) => {
                    (step.kind, step.text) = (
                        StepKind::Rule,
                        format!("{} -> {}", source.slice(grammar.names[head]), step.text),
                    );
                }
            },
        }
        step
    }
}

fn describe_event(step: &mut Step, legend: &Legend, terminal: TerminalId) {
    let (system, event) = (&legend.system, legend.events.outcome(terminal));
    let edge = legend.edge(terminal);
    let is_program = system.points[edge.to].procedure.is_some();
    let globals = system.visible(None).filter(|&it| system.variables[it].initial.is_none());
    let read = globals.map(|it| (it, event.read.get(system.fields[it])));
    let assigned = system.assignments(edge).map(|it| it.0).zip(event.values.iter().copied());
    step.kind = match &edge.instruction {
        Instruction::Start if is_program => {
            (step.text, step.nesting) = (format!("{}()", step.text), 1);
            StepKind::Start
        }
        Instruction::Start => StepKind::Start,
        Instruction::Pass | Instruction::Jump if is_program => StepKind::Jump,
        Instruction::Pass | Instruction::Jump => StepKind::Transition,
        Instruction::Save
        | Instruction::Release
        | Instruction::Restore
        | Instruction::Add(_)
        | Instruction::Set(_)
        | Instruction::Choose => StepKind::Update,
        Instruction::Test { role: Role::Assume, .. } => StepKind::Assume,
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
            (step.outcome, step.nesting) =
                (event.values.first().copied().flatten().map(|it| it == true.into()), -1);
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
    step.bools = read
        .chain(assigned)
        .filter_map(|(variable, value)| {
            Some((system.variables[variable].name.clone(), value? == true.into()))
        })
        .filter(|it| !it.0.is_empty())
        .collect();
}
