//! Expressions: what they name, and their effects.

use super::objects::convert;
use super::types::qualified;
use super::{Denoted, Elaborated, Lvalue, NameMeaning, Typed, UnitReader, lost, opaque};
use crate::base::ids::Id;
use crate::c::problem::Problem;
use crate::c::program::statement::{Action, Block, one_of};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::{BaseType, Expr, ExprForm, Qualifiers, TypeName};
use crate::c::text::Spelling;
use crate::model::source::Span;

impl UnitReader<'_, '_> {
    pub(super) fn value(&mut self, written: &Expr) -> Elaborated<Typed> {
        self.denoted(written).map(|denoted| self.value_of(denoted))
    }

    pub(super) fn value_of(&self, denoted: Denoted) -> Typed {
        match denoted {
            Denoted::Object(lvalue) => self.read(lvalue),
            Denoted::Value(typed) => Typed { of: typed.of.decayed(), ..typed },
        }
    }

    /// Evaluates an expression for its effects alone.
    pub(super) fn discard(&mut self, written: &Expr) -> Elaborated<()> {
        if let Value::Variable(unused) = self.value(written)?.value
            && self.linked.program.variables[unused].is_temporary
            && let Some(Action::Call(call)) = self.out.last_mut().map(|last| &mut last.action)
            && call.result.take_if(|result| *result == unused).is_some()
            && unused.index() + 1 == self.linked.program.variables.len()
        {
            self.program().variables.pop();
        }
        Ok(())
    }

    pub(super) fn lvalue(&mut self, written: &Expr) -> Elaborated<Lvalue> {
        let (denoted, span) = (self.denoted(written)?, self.span(written.span));
        if let Denoted::Value(_) = denoted {
            self.refuse("this target of a store", span);
        }
        Ok(self.holder(denoted, span))
    }

    pub(super) fn constant(&mut self, written: &Expr) -> Elaborated<Option<i128>> {
        Ok(self.capture(|this| this.value(written))?.1.value.constant())
    }

    pub(super) fn type_of(&mut self, written: &Expr) -> Elaborated<Type> {
        Ok(self.capture(|this| this.denoted(written))?.1.of().clone())
    }

    pub(super) fn denoted(&mut self, written: &Expr) -> Elaborated<Denoted> {
        self.budget.tick()?;
        let span = self.span(written.span);
        let truth = |holds: bool| Value::Constant(holds.into());
        let typed = match &written.form {
            ExprForm::Name(name) => return self.identifier(*name, span),
            ExprForm::String(parts) => return Ok(Denoted::Object(self.string(parts))),
            ExprForm::Member(whole, name) => return self.select(whole, *name, span),
            ExprForm::Unary(prefix, operand) => return self.unary(*prefix, operand, span),
            ExprForm::Binary(infix, pair) => return self.binary(written, *infix, pair),
            ExprForm::Call(callee, arguments) => return self.call(callee, arguments, span),
            ExprForm::Literal(of, items) => return self.compound_literal(of, items, span),
            ExprForm::Generic(selector, choices) => return self.generic(selector, choices, span),
            ExprForm::Number(text) => Ok(self.number(self.text(*text))),
            ExprForm::Character(text) => Ok(self.character(self.text(*text))),
            ExprForm::Truth(holds) => Ok(Typed::new(truth(*holds), Sort::Bool)),
            ExprForm::Pointer { is_null } => {
                Ok(Typed::new(truth(!is_null), Type::from(Sort::Void).pointer()))
            }
            ExprForm::Step { operand, is_up, gives_old } => self
                .lvalue(operand)
                .map(|it| self.step(&it, self.int(Value::TRUE), *is_up, *gives_old, span)),
            ExprForm::Conditional(condition, then, otherwise) => {
                self.conditional(condition, then.as_deref(), otherwise, span)
            }
            ExprForm::Comma(parts) => self.sequence(parts),
            ExprForm::Cast(to, operand) => self.cast(to, operand, span),
            ExprForm::Reinterpret(to, operand) => self.reinterpret(to, operand),
            ExprForm::SizeOf(of) => self.size_of(of, span),
            ExprForm::Layout(indices) => self.sequence(indices).map(|_| lost(self.platform.size())),
            ExprForm::NextArgument(list, of) => self.next_argument(list, of, span),
            ExprForm::Statements(statements) => self.statement_expression(statements),
            ExprForm::Compatible(pair) => self.compatible(pair),
        };
        typed.map(Denoted::Value)
    }

    fn identifier(&mut self, name: Spelling, span: Span) -> Elaborated<Denoted> {
        Ok(match (self.names.get(name).cloned(), self.text(name)) {
            (Some(NameMeaning::Variable(variable, of)), _) => {
                Denoted::Object(Lvalue::variable(variable, of))
            }
            (Some(NameMeaning::Function(id, of)), _) => {
                Denoted::Value(Typed::new(Value::Function(id), of))
            }
            (Some(NameMeaning::Constant(constant)), _) => Denoted::Value(constant),
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let Lvalue { object, of } = self.string(&[]);
                let of = qualified(of, Qualifiers { is_const: true, ..Qualifiers::default() });
                Denoted::Object(Lvalue { object, of })
            }
            (_, text) if text.starts_with("__builtin_") => {
                let (id, of) = self.implicit_function(name, span);
                Denoted::Value(Typed::new(Value::Function(id), of))
            }
            (_, text) => return Err(Problem::Undeclared(text.into()).at(span).into()),
        })
    }

    fn select(&mut self, whole: &Expr, name: Spelling, span: Span) -> Elaborated<Denoted> {
        let whole = self.denoted(whole)?;
        let whole = self.holder(whole, span);
        self.member(whole, name, span).map(Denoted::Object)
    }

    fn sequence(&mut self, parts: &[Expr]) -> Elaborated<Typed> {
        let Some((last, first)) = parts.split_last() else { return Ok(lost(Sort::Void)) };
        first.iter().try_for_each(|part| self.discard(part))?;
        self.value(last)
    }

    fn cast(&mut self, to: &TypeName, operand: &Expr, span: Span) -> Elaborated<Typed> {
        let to = self.type_name(to)?;
        if to.sort == Sort::Void {
            return self.discard(operand).map(|()| lost(Sort::Void));
        }
        let typed = self.value(operand)?;
        if to.record().is_none() || to.sort == typed.of.sort {
            return Ok(convert(typed, &to));
        }
        // A cast to a union stores in the member of the operand's type.
        let Some(member) =
            self.members_of(&to).iter().find(|it| it.of.sort == typed.of.sort).cloned()
        else {
            return Ok(Typed::new(opaque([typed.value]), to));
        };
        let union = Lvalue::variable(self.temporary("literal", to.clone(), span), to);
        let part = Lvalue { object: union.object.clone().field(member.field), of: member.of };
        self.store(&part, typed, span);
        Ok(self.read(union))
    }

    fn reinterpret(&mut self, to: &TypeName, operand: &Expr) -> Elaborated<Typed> {
        let to = self.type_name(to)?;
        let bits = Typed::new(opaque([self.value(operand)?.value]), Sort::Other);
        Ok(convert(bits, &to))
    }

    fn next_argument(&mut self, list: &Expr, of: &TypeName, span: Span) -> Elaborated<Typed> {
        self.discard(list)?;
        let mut next = Typed::new(Value::NextArgument, self.type_name(of)?);
        self.copy(&mut next.value, &next.of, span);
        Ok(next)
    }

    fn size_of(&mut self, of: &BaseType, span: Span) -> Elaborated<Typed> {
        let ((effects, of), size) =
            (self.capture(|it| it.base_type(of, None))?, self.platform.size());
        // A length that has no bearing on the size need not be evaluated.
        let is_optional = !effects.is_empty() && of.element().target().is_some();
        let ways = [effects].into_iter().chain(is_optional.then(Block::new));
        self.out.extend(one_of(ways.collect(), &Value::LOST, span));
        let bytes = self.bytes(&of).filter(|&bytes| size.holds(bytes));
        Ok(Typed {
            measures: Some(of),
            ..Typed::new(bytes.map_or(Value::LOST, Value::Constant), size)
        })
    }
}
