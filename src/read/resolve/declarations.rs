//! The constants, the integer variable and the global bools, which may come in any order.

use rustc_hash::FxHashMap;

use super::scope::{Meaning, Scope};
use crate::base::budget::Budget;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::lowered::Integer;
use crate::model::source::Source;
use crate::model::variable::Variable;
use crate::read::syntax::problem::Problem;
use crate::read::syntax::tree::{
    self, Constant, Declaration, Expression, ExpressionKind, File, Type, Value,
};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

fn names_in<'s>(expression: &Expression<'s>, names: &mut Vec<tree::Name<'s>>) {
    use ExpressionKind::*;
    match &expression.kind {
        Name(text) => names.push(tree::Name { text, span: expression.span }),
        Number(_) | Star => {}
        Not(operand) | Negate(operand) => names_in(operand, names),
        Power(pair) | Compare(_, pair) => pair.iter().for_each(|operand| names_in(operand, names)),
        Product(all) | Sum(all) | All(all) | Any(all) => {
            all.iter().for_each(|operand| names_in(operand, names))
        }
    }
}

impl<'s> Scope<'s> {
    /// The scope at the top level of a file.
    pub fn of_file(source: &'s Source, file: &File<'s>, budget: &'s Budget) -> Scope<'s> {
        let mut scope = Scope::empty(source, budget);
        file.constants.iter().for_each(|constant| scope.define(constant.name, Meaning::Faulty));
        file.declarations.iter().for_each(|declaration| scope.declare(declaration));
        scope.evaluate(&file.constants);
        if let Some(declaration) = file.declarations.iter().find(|it| it.kind != Type::Bool) {
            let domain =
                if declaration.kind == Type::Int { Domain::Integers } else { Domain::Naturals };
            let start =
                scope.without_call(&declaration.value).and_then(|value| scope.start(value, domain));
            scope.integer = Some(Integer {
                name: declaration.name.text.into(),
                span: declaration.name.span,
                domain,
                start: start.unwrap_or(Start::Any),
            });
        }
        scope
    }

    fn declare(&mut self, declaration: &Declaration<'s>) {
        let name = declaration.name;
        if declaration.kind == Type::Bool {
            self.define(name, Meaning::Bool(self.variables.next_id()));
            let initial =
                self.without_call(&declaration.value).and_then(|value| match value.kind {
                    ExpressionKind::Name(text @ ("true" | "false")) => {
                        Some(i64::from(text == "true").into())
                    }
                    ExpressionKind::Star => None,
                    _ => self.report(Problem::BadInitialBool.at(value.span)),
                });
            self.variables.push(Variable {
                name: name.text.into(),
                span: name.span,
                owner: None,
                codes: None,
                initial,
            });
        } else if self.integer.is_none() {
            self.define(name, Meaning::Integer);
            self.integer = Some(Integer {
                name: name.text.into(),
                span: name.span,
                domain: Domain::Naturals,
                start: Start::Any,
            });
        } else {
            self.refuse_integer(declaration);
        }
    }

    /// Reports an integer that is not the model's one global integer.
    pub fn refuse_integer(&mut self, declaration: &Declaration<'s>) {
        let name = declaration.name;
        self.note(match &self.integer {
            Some(first) => Problem::SecondInteger(name.text.into()).between(name.span, first.span),
            None => Problem::LocalInteger(name.text.into()).at(name.span),
        });
        if self.find(name.text).is_none() {
            self.define(name, Meaning::Faulty);
        }
    }

    pub fn without_call<'v>(&mut self, value: &'v Value<'s>) -> Option<&'v Expression<'s>> {
        match value {
            Value::Expression(expression) => Some(expression),
            Value::Call(call) => self.report(Problem::MisplacedCall.at(call.span)),
        }
    }

    /// Reports the undefined names in an expression whose type is not known.
    pub fn check_names(&mut self, expression: &Expression) {
        let mut names = Vec::new();
        names_in(expression, &mut names);
        for name in names.into_iter().filter(|name| !matches!(name.text, "true" | "false")) {
            self.look_up(name);
        }
    }

    /// `*`, or a constant of the domain.
    pub fn start(&mut self, expression: &Expression, domain: Domain) -> Option<Start> {
        if matches!(expression.kind, ExpressionKind::Star) {
            return Some(Start::Any);
        }
        match self.constant(expression)? {
            value if domain.values().contains(&value) => Some(Start::Value(value)),
            _ => self.report(Problem::NegativeCounter.at(expression.span)),
        }
    }

    /// Evaluates each constant after those that it names.
    fn evaluate(&mut self, constants: &[Constant<'s>]) {
        let numbered = constants.iter().enumerate().rev();
        let places: FxHashMap<&str, usize> =
            numbered.map(|(place, it)| (it.name.text, place)).collect();
        let mut progress = vec![Progress::Waiting; constants.len()];
        // Each constant to visit, and whether those that it names are done.
        let mut stack: Vec<(usize, bool)> =
            (0..constants.len()).rev().map(|place| (place, false)).collect();
        while let Some((place, is_ready)) = stack.pop() {
            let Constant { name, value } = &constants[place];
            if is_ready {
                progress[place] = Progress::Done;
                if let Some(value) = self.constant(value) {
                    self.settle(*name, Meaning::Constant(value));
                }
            } else if progress[place] == Progress::Waiting {
                progress[place] = Progress::Open;
                stack.push((place, true));
                let mut names = Vec::new();
                names_in(value, &mut names);
                let needed = || names.iter().filter_map(|name| places.get(name.text).copied());
                if needed().any(|other| progress[other] == Progress::Open) {
                    self.note(Problem::CyclicConstant(name.text.into()).at(name.span));
                }
                stack.extend(needed().map(|other| (other, false)));
            }
        }
    }
}
