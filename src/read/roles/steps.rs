//! Turns the actions of a draft into steps, in which only numeric names are left to be placed.

use super::classes::{SlotKind, SlotRoles};
use crate::base::ids::IdVec;
use crate::base::intern::Interner;
use crate::model::condition::{Condition, Criterion};
use crate::model::gvas::Start;
use crate::model::source::Span;
use crate::model::system::{
    ConditionId, Edge, Instruction, Measure, Parts, Point, PointId, Role, ValueTerm,
};
use crate::model::variable::{FiniteId, FiniteVariable, ProcedureId};
use crate::read::lower::draft::{Draft, DraftAction, DraftValue, FormulaId, Leg, Number};
use crate::read::resolve::formula::{Atom, Formula, Quantity};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::{ReadFailure, TextProblem};
use crate::read::syntax::tree::SlotId;

/// How a trace shows a test.
#[derive(Clone, Copy)]
pub struct Caption {
    pub outcome: bool,
    pub role: Role,
}

impl Caption {
    /// A test that is taken if the condition can hold.
    pub fn test(self, holds: Condition, conditions: &mut Conditions) -> Instruction {
        let condition = match holds {
            holds if self.outcome => holds,
            Condition::Not(fails) => *fails,
            holds => Condition::Not(Box::new(holds)),
        };
        let Caption { outcome, role } = self;
        Instruction::Test { condition: conditions.intern(condition), outcome, role }
    }

    pub fn probe(self, measure: Measure, criterion: Criterion) -> Instruction {
        let Caption { outcome, role } = self;
        Instruction::Probe { measure, criterion: Box::new(criterion), outcome, role }
    }
}

pub type Conditions = Interner<ConditionId, Condition>;

/// The value of a numeric parameter or result, and where it is written.
pub struct GivenNumber {
    pub receiver: SlotId,
    pub number: Number,
    pub span: Span,
}

pub struct FlowCall {
    /// The call with its bools and codes.
    pub instruction: Instruction,
    pub callee: ProcedureId,
    pub arguments: Vec<GivenNumber>,
    /// The numeric name that takes the result.
    pub result: Option<SlotId>,
}

pub enum FlowStep {
    Ready(Instruction),
    /// Taken if an atom about numeric names or the height holds.
    Check(Box<Atom>, Caption),
    Assign(SlotId, Number),
    Call(Box<FlowCall>),
    Return(Option<ValueTerm>, Option<Box<GivenNumber>>),
}

/// A system in the making. With simple roles its edges are made at once, and there are no steps.
pub struct StepFlow {
    pub parts: Parts,
    pub conditions: Conditions,
    /// The last one is the start.
    pub steps: Vec<(Leg, FlowStep)>,
    pub nowhere: PointId,
    pub shows_integer: bool,
}

impl StepFlow {
    pub fn into_parts(self) -> Parts {
        Parts { conditions: self.conditions.into_values(), ..self.parts }
    }
}

pub struct Converter<'a> {
    pub flow: StepFlow,
    pub roles: &'a SlotRoles,
    pub scope: &'a Scope<'a>,
    /// The depth beyond which a condition is split.
    pub deepest: usize,
    /// `None` for a numeric name.
    pub variables: IdVec<SlotId, Option<FiniteId>>,
    /// The places that depend on the height in a way that is not allowed.
    pub misuses: Vec<Span>,
    formulas: &'a IdVec<FormulaId, Formula>,
    /// The formulas that need no splitting.
    whole: IdVec<FormulaId, Option<ConditionId>>,
}

pub fn flow(
    draft: Draft,
    roles: &SlotRoles,
    scope: &Scope,
    deepest: usize,
) -> Result<StepFlow, ReadFailure> {
    let Draft { mut parts, formulas, actions, nowhere, shows_integer } = draft;
    let variables = declare_variables(&mut parts, roles, scope);
    let (conditions, steps, misuses, whole) = Default::default();
    let flow = StepFlow { parts, conditions, steps, nowhere, shows_integer };
    let formulas = &formulas;
    let mut converter =
        Converter { flow, roles, scope, deepest, variables, misuses, formulas, whole };
    for formula in formulas.values() {
        scope.budget.tick()?;
        let condition = converter.whole_condition(formula);
        converter.whole.push(condition.map(|it| converter.flow.conditions.intern(it)));
    }
    for (place, action) in actions {
        scope.budget.tick()?;
        converter.convert(place, action)?;
    }
    let Converter { flow, mut misuses, .. } = converter;
    if misuses.is_empty() {
        return Ok(flow);
    }
    misuses.sort_unstable();
    misuses.dedup();
    Err(ReadFailure::Faults(
        misuses.into_iter().map(|span| TextProblem::MisusedHeight.at(span)).collect(),
    ))
}

fn declare_variables(
    parts: &mut Parts,
    roles: &SlotRoles,
    scope: &Scope,
) -> IdVec<SlotId, Option<FiniteId>> {
    let declare = |id| {
        let codes = match &roles.kinds[id] {
            SlotKind::Numeric => return None,
            SlotKind::Code(codes) => Some(codes.clone()),
            SlotKind::Bool => None,
        };
        let slot = &scope.slots[id];
        let initial =
            if let Start::Value(value) = &slot.start { Some(value.clone()) } else { None };
        let (name, owner) = (slot.name.text.into(), slot.owner);
        Some(parts.variables.push(FiniteVariable { name, owner, codes, initial }))
    };
    let variables: IdVec<SlotId, _> = scope.slots.ids().map(declare).collect();
    for (id, signature) in scope.signatures.iter() {
        let procedure = &mut parts.procedures[id];
        procedure.parameters =
            signature.parameters.iter().filter_map(|&it| variables[it]).collect();
        procedure.result = signature.result.and_then(|slot| variables[slot]);
    }
    variables
}

impl Converter<'_> {
    pub fn point(&mut self, beside: PointId) -> PointId {
        let points = &mut self.flow.parts.points;
        points.push(Point { is_first: false, ..points[beside] })
    }

    pub fn push(&mut self, place: Leg, step: FlowStep) {
        if !self.roles.is_simple {
            return self.flow.steps.push((place, step));
        }
        let instruction = match step {
            FlowStep::Ready(instruction) => instruction,
            FlowStep::Call(call) => call.instruction,
            FlowStep::Return(term, _) => Instruction::Return(term),
            FlowStep::Assign(_, Number::Shifted(_, amount)) => Instruction::Add(amount),
            FlowStep::Assign(_, Number::Constant(value)) => Instruction::Set(value),
            FlowStep::Assign(_, Number::Any | Number::Unset) => Instruction::Choose,
            FlowStep::Check(atom, caption) => {
                let (measure, modulus) = match atom.quantity {
                    Quantity::Height => (Measure::Height, None),
                    Quantity::Remainder { modulus, .. } => (Measure::Value, Some(modulus)),
                    Quantity::Value(_) | Quantity::Difference(..) => (Measure::Value, None),
                };
                caption.probe(measure, Criterion { modulus, values: atom.values })
            }
        };
        let Leg { from, to, span, .. } = place;
        self.flow.parts.edges.push(Edge { from, to, instruction, span });
    }

    fn convert(&mut self, place: Leg, action: DraftAction) -> Result<(), ReadFailure> {
        let step = match action {
            DraftAction::Plain(instruction) => FlowStep::Ready(instruction),
            DraftAction::Test { formula, outcome, role } => match self.whole[formula] {
                Some(condition) => FlowStep::Ready(Instruction::Test { condition, outcome, role }),
                // This test leads to no location, so it is left out. It could ask for a low stack,
                // which no probe can express.
                None if place.to == self.flow.nowhere => return Ok(()),
                None => return self.split_test(place, formula, Caption { outcome, role }),
            },
            DraftAction::Assign { target, value } => match (self.variables[target], value) {
                (None, DraftValue::Number(number)) => FlowStep::Assign(target, number),
                (Some(variable), value) => {
                    return self.with_term(place, &value, |term| {
                        FlowStep::Ready(Instruction::Assign { variable, term })
                    });
                }
                (None, DraftValue::Truth(_)) => return Ok(()),
            },
            DraftAction::Call { callee, arguments, result } => {
                return self.call(place, callee, arguments, result);
            }
            DraftAction::Return(None) => FlowStep::Return(None, None),
            DraftAction::Return(Some((value, span))) => {
                let procedure = self.flow.parts.points[place.from].procedure;
                match (procedure.and_then(|it| self.scope.signatures[it].result), value) {
                    (Some(result), DraftValue::Number(number)) if self.roles.is_numeric(result) => {
                        FlowStep::Return(
                            None,
                            Some(Box::new(GivenNumber { receiver: result, number, span })),
                        )
                    }
                    (_, value) => {
                        return self
                            .with_term(place, &value, |it| FlowStep::Return(Some(it), None));
                    }
                }
            }
        };
        self.push(place, step);
        Ok(())
    }

    fn split_test(
        &mut self,
        place: Leg,
        id: FormulaId,
        caption: Caption,
    ) -> Result<(), ReadFailure> {
        let mut exits = [None; 2];
        exits[usize::from(caption.outcome)] = Some(place.to);
        Ok(self.split(place, &self.formulas[id], exits, caption)?)
    }

    /// The term for a bool or a code; or the formula that has to be split first.
    fn term(&self, value: &DraftValue) -> Result<ValueTerm, FormulaId> {
        Ok(match value {
            DraftValue::Truth(formula) => ValueTerm::Truth(self.whole[*formula].ok_or(*formula)?),
            DraftValue::Number(Number::Constant(value)) => ValueTerm::Code(value.clone()),
            DraftValue::Number(number) => number
                .source()
                .and_then(|slot| self.variables[slot])
                .map_or(ValueTerm::Any, ValueTerm::Copy),
        })
    }

    /// A step that uses a value; or one for each outcome, if the value has to be split.
    fn with_term(
        &mut self,
        place: Leg,
        value: &DraftValue,
        step: impl Fn(ValueTerm) -> FlowStep,
    ) -> Result<(), ReadFailure> {
        let formula = match self.term(value) {
            Ok(term) => {
                self.push(place, step(term));
                return Ok(());
            }
            Err(formula) => formula,
        };
        for outcome in [true, false] {
            let between = self.point(place.from);
            let caption = Caption { outcome, role: Role::Branch };
            self.split_test(Leg { to: between, ..place }, formula, caption)?;
            let term = ValueTerm::Truth(self.flow.conditions.intern(Condition::Constant(outcome)));
            self.push(Leg { from: between, ..place }, step(term));
        }
        Ok(())
    }

    fn call(
        &mut self,
        mut place: Leg,
        callee: ProcedureId,
        values: Box<[(DraftValue, Span)]>,
        result: Option<SlotId>,
    ) -> Result<(), ReadFailure> {
        let (mut terms, mut arguments) = (Vec::new(), Vec::new());
        for (&parameter, (value, span)) in
            self.scope.signatures[callee].parameters.iter().zip(values)
        {
            match value {
                DraftValue::Number(number) if self.roles.is_numeric(parameter) => {
                    arguments.push(GivenNumber { receiver: parameter, number, span })
                }
                value => terms.push(self.argument(&mut place, &value, span)?),
            }
        }
        let variable = result.and_then(|slot| self.variables[slot]);
        let instruction = Instruction::Call { callee, arguments: terms.into(), result: variable };
        let result = result.filter(|_| variable.is_none());
        self.push(
            place,
            FlowStep::Call(Box::new(FlowCall { instruction, callee, arguments, result })),
        );
        Ok(())
    }

    /// The term for an argument. One that has to be split is first put in a temporary.
    fn argument(
        &mut self,
        place: &mut Leg,
        value: &DraftValue,
        span: Span,
    ) -> Result<ValueTerm, ReadFailure> {
        if let Ok(term) = self.term(value) {
            return Ok(term);
        }
        let (to, owner) = (self.point(place.from), self.flow.parts.points[place.from].procedure);
        let temporary = FiniteVariable { name: String::new(), owner, codes: None, initial: None };
        let variable = self.flow.parts.variables.push(temporary);
        let assign = |term| FlowStep::Ready(Instruction::Assign { variable, term });
        self.with_term(Leg { to, span, ..*place }, value, assign)?;
        place.from = to;
        Ok(ValueTerm::Truth(self.flow.conditions.intern(Condition::Variable(variable))))
    }
}
