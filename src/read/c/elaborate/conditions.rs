//! Conditions, whose operands may have effects that `&&`, `||` and `?:` skip.

use lang_c::ast::{BinaryOperator, Expression, UnaryOperator};
use lang_c::span::Node;

use super::objects::Object;
use super::operators::truth;
use super::{Elaborator, unknown};
use crate::model::source::Span;
use crate::read::c::program::statement::{Action, Block, Operand};
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::Value;

pub enum Test {
    /// Effects, and then a condition without any.
    Plain(Block, Value, Span),
    Not(Box<Test>),
    And(Box<[Test; 2]>),
    Or(Box<[Test; 2]>),
}

fn is_named(written: &Node<Expression>, name: &str) -> bool {
    matches!(&written.node, Expression::Identifier(it) if it.node.name == name)
}

impl Elaborator<'_> {
    pub(super) fn test(&mut self, written: &Node<Expression>) -> Test {
        let span = self.span(written);
        match &written.node {
            Expression::UnaryOperator(it) if it.node.operator.node == UnaryOperator::Negate => {
                match self.test(&it.node.operand) {
                    Test::Plain(effects, value, _) => Test::Plain(effects, value.negated(), span),
                    inner => Test::Not(Box::new(inner)),
                }
            }
            Expression::BinaryOperator(it)
                if matches!(
                    it.node.operator.node,
                    BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr
                ) =>
            {
                let is_and = it.node.operator.node == BinaryOperator::LogicalAnd;
                match [self.test(&it.node.lhs), self.test(&it.node.rhs)] {
                    [Test::Plain(effects, a, _), Test::Plain(later, b, _)] if later.is_empty() => {
                        Test::Plain(effects, if is_and { a.and(b) } else { a.or(b) }, span)
                    }
                    pair if is_and => Test::And(Box::new(pair)),
                    pair => Test::Or(Box::new(pair)),
                }
            }
            _ => {
                let (effects, operand) = self.capture(|this| this.operand(written));
                Test::Plain(effects, truth(&operand), span)
            }
        }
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

    pub(super) fn branch(&mut self, test: Test, then: Block, otherwise: Block) -> Block {
        match test {
            Test::Plain(mut effects, value, span) => {
                effects.push(Action::If(value, then, otherwise).at(span));
                effects
            }
            Test::Not(inner) => self.branch(*inner, otherwise, then),
            Test::And(pair) => {
                let ([first, second], (otherwise, jump)) =
                    (*pair, self.share(otherwise, "otherwise"));
                let rest = self.branch(second, then, jump);
                self.branch(first, rest, otherwise)
            }
            Test::Or(pair) => {
                let ([first, second], (then, jump)) = (*pair, self.share(then, "then"));
                let rest = self.branch(second, jump, otherwise);
                self.branch(first, then, rest)
            }
        }
    }

    pub(super) fn condition_value(&mut self, written: &Node<Expression>) -> Operand {
        let (test, span) = (self.test(written), self.span(written));
        if let Test::Plain(effects, value, _) = test {
            self.out.extend(effects);
            return self.int(value);
        }
        let holds = self.temporary("holds", self.target.int().into(), span);
        let [then, otherwise] =
            [Value::TRUE, Value::FALSE].map(|value| vec![Action::Assign(holds, value).at(span)]);
        let branch = self.branch(test, then, otherwise);
        self.out.extend(branch);
        self.int(Value::Variable(holds))
    }

    /// The type of `c ? a : b`.
    fn either(&self, a: &Operand, b: &Operand) -> Type {
        let is_pointer = |operand: &Operand| operand.of.target().is_some();
        match (a.of.integer(), b.of.integer()) {
            (Some(a), Some(b)) => self.target.common(a, b).into(),
            _ if is_pointer(b) && (a.value == Value::FALSE || !is_pointer(a)) => b.of.clone(),
            _ if is_pointer(a) || a.of.record().is_some() => a.of.clone(),
            _ => Kind::Other.into(),
        }
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Node<Expression>,
        [then, otherwise]: [&Node<Expression>; 2],
        span: Span,
    ) -> Operand {
        let (test, then) = if is_named(then, "__builtin_same") {
            let (effects, operand) = self.capture(|this| this.operand(condition));
            (Test::Plain(effects, truth(&operand), self.span(condition)), (Block::new(), operand))
        } else {
            (self.test(condition), self.capture(|this| this.operand(then)))
        };
        let otherwise = self.capture(|this| this.operand(otherwise));
        let of = self.either(&then.1, &otherwise.1);
        if let Test::Plain(effects, Value::Constant(holds), _) = test {
            let (taken, operand) = if holds != 0 { then } else { otherwise };
            self.out.extend(effects.into_iter().chain(taken));
            return self.convert(operand, &of);
        }
        let chosen = Object::new(self.temporary("chosen", of.clone(), span), of);
        let [then, otherwise] = [then, otherwise].map(|(effects, operand)| {
            let store = |this: &mut Self| {
                this.out = effects;
                this.store(&chosen, operand, span);
            };
            self.capture(store).0
        });
        let branch = self.branch(test, then, otherwise);
        self.out.extend(branch);
        if matches!(chosen.of.kind, Kind::Other) { unknown(Kind::Other) } else { self.read(chosen) }
    }
}
