//! Conditions, whose operands may have effects that `&&`, `||` and `?:` skip.

use super::objects::convert;
use super::operators::truth;
use super::{Elaborated, Lvalue, Typed, UnitReader, lost, opaque};
use crate::c::program::statement::{Action, Block};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::{Expr, ExprForm, Infix, Prefix};
use crate::model::source::Span;

pub enum Branching {
    /// Effects, and then a condition without any.
    Plain(Block, Value, Span),
    Not(Box<Branching>),
    And(Box<[Branching; 2]>),
    Or(Box<[Branching; 2]>),
}

impl UnitReader<'_, '_> {
    pub(super) fn test(&mut self, written: &Expr) -> Elaborated<Branching> {
        use Branching::*;
        let span = self.span(written.span);
        Ok(match &written.form {
            ExprForm::Unary(Prefix::Not, operand) => match self.test(operand)? {
                Plain(effects, value, _) => Plain(effects, value.negated(), span),
                inner => Not(Box::new(inner)),
            },
            ExprForm::Binary(infix @ (Infix::And | Infix::Or), pair) => {
                let is_and = *infix == Infix::And;
                match [self.test(&pair[0])?, self.test(&pair[1])?] {
                    [Plain(effects, a, _), Plain(later, b, _)] if later.is_empty() => {
                        Plain(effects, if is_and { a.and(b) } else { a.or(b) }, span)
                    }
                    pair if is_and => And(Box::new(pair)),
                    pair => Or(Box::new(pair)),
                }
            }
            _ => {
                let (effects, typed) = self.capture(|this| this.value(written))?;
                Plain(effects, truth(typed), span)
            }
        })
    }

    /// A block that two branches need: itself, and a jump to it.
    fn share(&mut self, mut block: Block, name: &str) -> (Block, Block) {
        match &block[..] {
            [] => (Block::new(), block),
            [only] if only.is_jump() => (block.clone(), block),
            [first, ..] => {
                let (label, span) = (self.label(name), first.span);
                block.insert(0, Action::Label(label).at(span));
                (block, vec![Action::Goto(label).at(span)])
            }
        }
    }

    pub(super) fn branch(&mut self, test: Branching, then: Block, otherwise: Block) -> Block {
        match test {
            Branching::Plain(mut effects, value, span) => {
                effects.push(Action::If(value, then, otherwise).at(span));
                effects
            }
            Branching::Not(inner) => self.branch(*inner, otherwise, then),
            Branching::And(pair) => {
                let ([first, second], (otherwise, jump)) =
                    (*pair, self.share(otherwise, "otherwise"));
                let rest = self.branch(second, then, jump);
                self.branch(first, rest, otherwise)
            }
            Branching::Or(pair) => {
                let ([first, second], (then, jump)) = (*pair, self.share(then, "then"));
                let rest = self.branch(second, jump, otherwise);
                self.branch(first, then, rest)
            }
        }
    }

    pub(super) fn condition_value(&mut self, written: &Expr) -> Elaborated<Typed> {
        let (test, span) = (self.test(written)?, self.span(written.span));
        if let Branching::Plain(effects, value, _) = test {
            self.out.extend(effects);
            return Ok(self.int(value));
        }
        let holds = self.temporary("holds", self.platform.int().into(), span);
        let [then, otherwise] =
            [Value::TRUE, Value::FALSE].map(|value| vec![Action::Assign(holds, value).at(span)]);
        let branch = self.branch(test, then, otherwise);
        self.out.extend(branch);
        Ok(self.int(Value::Variable(holds)))
    }

    /// The type of `c ? a : b`.
    fn either(&self, a: &Typed, b: &Typed) -> Type {
        match (&a.of.sort, &b.of.sort, a.of.integer().zip(b.of.integer())) {
            (_, _, Some((a, b))) => self.platform.common(a, b).into(),
            (Sort::Void, ..) | (_, Sort::Void, _) => Sort::Void.into(),
            (Sort::Pointer(left), Sort::Pointer(right), _) => {
                let is_null = |typed: &Typed, target: &Type| {
                    typed.value == Value::FALSE && target.sort == Sort::Void
                };
                let takes_right =
                    is_null(a, left) || right.sort == Sort::Void && !is_null(b, right);
                let target = Type::clone(if takes_right { right } else { left });
                Type { is_const: left.is_const || right.is_const, ..target }.pointer()
            }
            (Sort::Pointer(_) | Sort::Record(_), ..) => a.of.clone(),
            (_, Sort::Pointer(_), _) => b.of.clone(),
            _ => Sort::Other.into(),
        }
    }

    /// Has each of some alternatives leave its value in one temporary, and returns that value too.
    pub(super) fn gather(
        &mut self,
        parts: Vec<(Block, Typed)>,
        of: Type,
        span: Span,
    ) -> (Vec<Block>, Typed) {
        if of.sort == Sort::Void {
            return (parts.into_iter().map(|part| part.0).collect(), lost(of));
        }
        if self.is_static {
            let values = parts.into_iter().map(|part| convert(part.1, &of).value);
            return (Vec::new(), Typed::new(opaque(values), of));
        }
        let chosen = Lvalue::variable(self.temporary("chosen", of.clone(), span), of);
        let mut blocks = Vec::new();
        for (effects, typed) in parts {
            let outer = std::mem::replace(&mut self.out, effects);
            self.store(&chosen, typed, span);
            blocks.push(std::mem::replace(&mut self.out, outer));
        }
        (blocks, self.read(chosen))
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Expr,
        then: Option<&Expr>,
        otherwise: &Expr,
        span: Span,
    ) -> Elaborated<Typed> {
        let (test, then) = match then {
            Some(then) => (self.test(condition)?, self.capture(|this| this.value(then))?),
            None => {
                let mut typed = self.value(condition)?;
                self.make_repeatable(&mut typed, span);
                let (holds, span) = (truth(typed.clone()), self.span(condition.span));
                (Branching::Plain(Block::new(), holds, span), (Block::new(), typed))
            }
        };
        let otherwise = self.capture(|this| this.value(otherwise))?;
        let of = self.either(&then.1, &otherwise.1);
        if let Branching::Plain(effects, Value::Constant(holds), _) = test {
            let (taken, typed) = if holds != 0 { then } else { otherwise };
            self.out.extend(effects.into_iter().chain(taken));
            return Ok(convert(typed, &of));
        }
        let (blocks, chosen) = self.gather(vec![then, otherwise], of, span);
        if let Ok([then, otherwise]) = <[Block; 2]>::try_from(blocks) {
            let branch = self.branch(test, then, otherwise);
            self.out.extend(branch);
        }
        Ok(chosen)
    }
}
