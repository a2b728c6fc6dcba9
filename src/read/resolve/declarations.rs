//! The constants, globals and procedures of a file, which may come in any order.

use rustc_hash::FxHashMap;

use super::scope::{Heading, Meaning, Scope, Slot};
use crate::base::budget::Budget;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::source::Source;
use crate::read::syntax::problem::{Namespace, TextProblem};
use crate::read::syntax::tree::{
    Constant, Declaration, DeclaredType, Expression, ExpressionKind, FileSyntax, Name,
    ProcedureSyntax,
};

#[derive(Clone, Copy, PartialEq)]
enum ConstantProgress {
    Waiting,
    Open,
    Done,
}

fn names_in<'s>(expression: &Expression<'s>) -> Vec<Name<'s>> {
    let mut names = Vec::new();
    expression.contains(&mut |part| {
        names.extend(part.name());
        false
    });
    names
}

impl<'s> Scope<'s> {
    /// The scope at the top level of a file.
    pub fn of_file(source: &'s Source, file: &FileSyntax<'s>, budget: &'s Budget) -> Scope<'s> {
        let mut scope = Scope::empty(source, budget);
        for constant in &file.constants {
            scope.define(constant.name, Meaning::Faulty);
        }
        for &Declaration { name, kind, .. } in &file.declarations {
            let slot = scope.slots.push(Slot { name, kind, owner: None, start: Start::Any });
            scope.define(name, Meaning::Variable(slot));
        }
        scope.evaluate(&file.constants);
        for (slot, declaration) in scope.slots.ids().zip(&file.declarations) {
            scope.slots[slot].start = scope.first_value(declaration).unwrap_or(Start::Any);
        }
        for procedure in &file.procedures {
            scope.declare(procedure);
        }
        scope
    }

    fn first_value(
        &mut self,
        Declaration { kind, name, value, .. }: &Declaration,
    ) -> Option<Start> {
        let Some(value) = value else {
            return self.report(TextProblem::NoFirstValue(name.text.into()).at(name.span));
        };
        match (kind, &value.kind) {
            (DeclaredType::Int, _) => self.start(value, Domain::Integers),
            (DeclaredType::Counter, _) => self.start(value, Domain::Naturals),
            (DeclaredType::Bool, ExpressionKind::Name(text @ ("true" | "false"))) => {
                Some(Start::Value(i64::from(*text == "true").into()))
            }
            (DeclaredType::Bool, ExpressionKind::Star) => Some(Start::Any),
            (DeclaredType::Bool, _) => self.report(TextProblem::BadInitialBool.at(value.span)),
        }
    }

    fn declare(&mut self, ProcedureSyntax { name, parameters, result, .. }: &ProcedureSyntax<'s>) {
        let id = self.signatures.next_id();
        let result = result.map(|(kind, span)| self.local(Name { text: "", span }, kind, Some(id)));
        let parameters =
            parameters.iter().map(|&(kind, name)| self.local(name, kind, Some(id))).collect();
        self.signatures.push(Heading { name: *name, parameters, result });
        let first = *self.procedures.entry(name.text).or_insert(id);
        if first != id {
            let duplicate = TextProblem::Duplicate(Namespace::Procedure, name.text.into());
            self.note(duplicate.between(name.span, self.signatures[first].name.span));
        }
    }

    /// Reports the undefined names in an expression whose type is not known.
    pub fn check_names(&mut self, expression: &Expression) {
        for name in names_in(expression) {
            if !matches!(name.text, "true" | "false" | "stack") {
                self.look_up(name);
            }
        }
    }

    /// `*`, or a constant of the domain.
    pub fn start(&mut self, expression: &Expression, domain: Domain) -> Option<Start> {
        if matches!(expression.kind, ExpressionKind::Star) {
            return Some(Start::Any);
        }
        match self.constant(expression)? {
            value if domain.values().contains(&value) => Some(Start::Value(value)),
            _ => self.report(TextProblem::NegativeCounter.at(expression.span)),
        }
    }

    /// Evaluates each constant after those that it names.
    fn evaluate(&mut self, constants: &[Constant<'s>]) {
        let numbered = constants.iter().enumerate().rev();
        let places: FxHashMap<&str, usize> =
            numbered.map(|(place, it)| (it.name.text, place)).collect();
        let mut progress = vec![ConstantProgress::Waiting; constants.len()];
        // Each constant to visit, and whether those that it names are done.
        let mut stack: Vec<(usize, bool)> =
            (0..constants.len()).rev().map(|place| (place, false)).collect();
        while let Some((place, is_ready)) = stack.pop() {
            let Constant { name, value } = &constants[place];
            if is_ready {
                progress[place] = ConstantProgress::Done;
                if let Some(value) = self.constant(value) {
                    self.settle(*name, Meaning::Constant(value));
                }
            } else if progress[place] == ConstantProgress::Waiting {
                progress[place] = ConstantProgress::Open;
                stack.push((place, true));
                let names = names_in(value);
                let needed = || names.iter().filter_map(|name| places.get(name.text).copied());
                if needed().any(|other| progress[other] == ConstantProgress::Open) {
                    self.note(TextProblem::CyclicConstant(name.text.into()).at(name.span));
                }
                stack.extend(needed().map(|other| (other, false)));
            }
        }
    }
}
