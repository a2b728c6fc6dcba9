//! Expressions: what they name, their effects and the order of those.

use std::rc::Rc;

use lang_c::ast::*;
use lang_c::span::Node;

use super::objects::Object;
use super::{Elaborator, Meaning, unknown};
use crate::model::source::Span;
use crate::read::c::problem::Problem;
use crate::read::c::program::statement::{self, Action, Block, Operand, Source, one_of};
use crate::read::c::program::types::{Kind, Type, Width};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Access, Home};

pub enum Term {
    Object(Object),
    Operand(Operand),
}

/// The code of the one character in a literal such as `'a'` or `'\n'`.
fn character(literal: &str) -> Option<i128> {
    let inner = literal.strip_prefix('\'')?.strip_suffix('\'')?;
    match inner.as_bytes() {
        [plain] => Some((*plain).into()),
        [b'\\', b'x', ..] => i128::from_str_radix(&inner[2..], 16).ok(),
        [b'\\', b'0'..=b'7', ..] if inner.len() <= 4 => i128::from_str_radix(&inner[1..], 8).ok(),
        [b'\\', plain @ (b'\\' | b'\'' | b'"' | b'?')] => Some((*plain).into()),
        [b'\\', letter] => b"abtnvfr".iter().position(|it| it == letter).map(|it| 7 + it as i128),
        _ => None,
    }
}

impl Elaborator<'_> {
    pub(super) fn operand(&mut self, written: &Node<Expression>) -> Operand {
        let term = self.term(written);
        self.value_of(term)
    }

    pub(super) fn value_of(&mut self, term: Term) -> Operand {
        match term {
            Term::Object(object) => self.read(object),
            Term::Operand(operand) => operand,
        }
    }

    pub(super) fn object(&mut self, written: &Node<Expression>) -> Object {
        match self.term(written) {
            Term::Object(object) => object,
            Term::Operand(operand) => {
                self.refuse(Problem::Unmodelled("this target of a store"), self.span(written));
                Object::new(self.linker.memory(&operand.of), operand.of)
            }
        }
    }

    pub(super) fn constant(&mut self, written: &Node<Expression>) -> Option<i128> {
        self.capture(|this| this.operand(written)).1.value.constant()
    }

    pub(super) fn type_of(&mut self, written: &Node<Expression>) -> Type {
        let labels = self.frame.labels.clone();
        let (_, term) = self.capture(|this| this.term(written));
        self.frame.labels = labels;
        match term {
            Term::Object(Object { of, .. }) | Term::Operand(Operand { of, .. }) => of,
        }
    }

    pub(super) fn term(&mut self, written: &Node<Expression>) -> Term {
        let span = self.span(written);
        Term::Operand(match &written.node {
            Expression::Identifier(name) => return self.identifier(&name.node.name, span),
            Expression::Member(it) => return self.select(&it.node, span),
            Expression::UnaryOperator(it) => return self.unary(&it.node, span),
            Expression::BinaryOperator(it) => return self.binary(written, &it.node),
            Expression::StringLiteral(_) => return self.string(span),
            Expression::CompoundLiteral(literal) => {
                let of = self.type_name(&literal.node.type_name);
                let object = Object::new(self.temporary("literal", of.clone(), span), of);
                self.initialise_list(&object, &literal.node.initializer_list, span);
                return Term::Object(object);
            }
            Expression::Constant(it) => self.literal(&it.node),
            Expression::Call(it) => self.call(&it.node, span),
            Expression::Conditional(it) => {
                let ConditionalExpression { condition, then_expression, else_expression } =
                    &it.node;
                self.conditional(condition, [then_expression, else_expression], span)
            }
            Expression::Cast(it) => {
                let to = self.type_name(&it.node.type_name);
                let operand = self.operand(&it.node.expression);
                self.convert(operand, &to)
            }
            Expression::Comma(parts) => {
                parts.iter().fold(unknown(Kind::Void), |_, part| self.operand(part))
            }
            Expression::SizeOfTy(it) => {
                let of = self.type_name(&it.node.0);
                self.size_of(of)
            }
            Expression::SizeOfVal(it) => {
                let of = self.type_of(&it.node.0);
                // The operand is evaluated if its length is a variable.
                if matches!(of.kind, Kind::Array(_, None))
                    && matches!(
                        it.node.0.node,
                        Expression::BinaryOperator(_) | Expression::UnaryOperator(_)
                    )
                {
                    let (effects, _) = self.capture(|this| this.term(&it.node.0));
                    self.out.extend(one_of(vec![effects, Block::new()], &Value::Unknown, span));
                }
                self.size_of(of)
            }
            Expression::AlignOf(_) => unknown(self.target.size()),
            Expression::OffsetOf(it) => {
                for member in &it.node.designator.node.members {
                    if let OffsetMember::Index(index) = &member.node {
                        self.operand(index);
                    }
                }
                unknown(self.target.size())
            }
            Expression::VaArg(it) => {
                self.operand(&it.node.va_list);
                let of = self.type_name(&it.node.type_name);
                let sources = vec![Source::Variable(self.linker.memory(&Kind::Void.into()))];
                Operand { sources, ..unknown(of) }
            }
            Expression::Statement(body) => self.statement_expression(body),
            Expression::GenericSelection(it) => self.generic(&it.node, span),
        })
    }

    fn string(&mut self, span: Span) -> Term {
        let of = Type::from(Kind::Array(Rc::new(self.char().into()), None));
        Term::Object(Object::new(self.temporary("string", of.clone(), span), of))
    }

    fn char(&self) -> Width {
        Width { bits: 8, is_signed: self.target.is_char_signed }
    }

    fn identifier(&mut self, name: &str, span: Span) -> Term {
        Term::Operand(match self.look_up(name).cloned() {
            Some(Meaning::Variable(variable, of)) => {
                self.program().variables[variable].is_used = true;
                let object = Object::new(variable, of);
                return Term::Object(object.clone().in_table(self.table(&object)));
            }
            Some(Meaning::Function(id, signature)) => {
                let function = &mut self.program().functions[id];
                function.is_address_taken = true;
                // A function of another file may be weak, and missing.
                let may_be_null = function.is_public && function.body.is_none();
                let value = if may_be_null { Value::Unknown } else { Value::TRUE };
                let of = Type::from(Kind::Function(signature)).pointer();
                Operand { sources: vec![Source::Function(id)], ..Operand::new(value, of) }
            }
            Some(Meaning::Constant(constant)) => constant,
            _ if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                return self.string(span);
            }
            _ => self.refuse(Problem::Undeclared(name.into()), span),
        })
    }

    fn literal(&self, written: &Constant) -> Operand {
        let Integer { base, number, suffix } = match written {
            Constant::Integer(integer) => integer,
            Constant::Float(_) => return unknown(Kind::Other),
            Constant::Character(literal) if literal.starts_with('\'') => {
                let code = character(literal).map(|code| self.char().wrap(code));
                return self.int(code.map_or(Value::Unknown, Value::Constant));
            }
            Constant::Character(_) => return unknown(Kind::Other),
        };
        let radix = match base {
            IntegerBase::Decimal => 10,
            IntegerBase::Octal => 8,
            IntegerBase::Hexadecimal => 16,
            IntegerBase::Binary => 2,
        };
        let Ok(value) = i128::from_str_radix(number, radix) else { return unknown(Kind::Other) };
        let sizes = &[self.target.int_bits, self.target.long_bits, 64][suffix.size as usize..];
        let signs: &[bool] = match (suffix.unsigned, radix) {
            (true, _) => &[false],
            (false, 10) => &[true],
            _ => &[true, false],
        };
        let widths = |&bits| signs.iter().map(move |&is_signed| Width { bits, is_signed });
        let width = sizes.iter().flat_map(widths).find(|it| it.holds(value) && !suffix.imaginary);
        width.map_or(unknown(Kind::Other), |width| Operand::new(Value::Constant(value), width))
    }

    fn bytes(&self, of: &Type) -> Option<i128> {
        match &of.kind {
            Kind::Bool => Some(1),
            Kind::Integer(width) => Some((width.bits / 8).into()),
            Kind::Pointer(_) => Some((self.target.pointer_bits / 8).into()),
            Kind::Array(element, length) => self.bytes(element)?.checked_mul((*length)?),
            _ => None,
        }
    }

    fn size_of(&self, of: Type) -> Operand {
        let bytes = self.bytes(&of).filter(|&bytes| self.target.size().holds(bytes));
        let value = bytes.map_or(Value::Unknown, Value::Constant);
        Operand { measures: Some(of), ..Operand::new(value, self.target.size()) }
    }

    fn select(&mut self, written: &MemberExpression, span: Span) -> Term {
        if matches!(&written.expression.node, Expression::Identifier(it) if it.node.name == "__builtin_label")
        {
            return Term::Operand(Operand::new(Value::TRUE, Type::from(Kind::Void).pointer()));
        }
        let (whole, base) = match (self.term(&written.expression), &written.operator.node) {
            (Term::Object(whole), MemberOperator::Direct) => (whole.clone(), Some(whole.variable)),
            (Term::Operand(whole), MemberOperator::Direct) => {
                (Object::new(self.linker.memory(&whole.of), whole.of), None)
            }
            (term, MemberOperator::Indirect) => {
                let pointer = self.value_of(term);
                let base = pointer.value.copied();
                (self.dereference(pointer), base)
            }
        };
        let name = &written.identifier.node.name;
        let Some(member) = self.member(&whole, name) else {
            return Term::Operand(self.refuse(Problem::NoMember(name.clone()), span));
        };
        if let (Some(base), Some(_)) = (base, member.of.integer()) {
            let (function, field) = (self.frame.function, member.variable);
            self.program().accesses.push(Access { function, base, field, span });
        }
        Term::Object(member)
    }

    /// Types that are the same here may differ in C, so any association may be the one.
    fn generic(&mut self, written: &GenericSelection, span: Span) -> Operand {
        let selector = self.type_of(&written.expression).decayed();
        let (mut fitting, mut default) = (Vec::new(), None);
        for association in &written.associations {
            match &association.node {
                GenericAssociation::Default(it) => default = Some(&**it),
                GenericAssociation::Type(Node { node: it, .. }) => {
                    let (of, program) = (self.type_name(&it.type_name), &self.linker.program);
                    if program.shape(&of) == program.shape(&selector)
                        || matches!(selector.kind, Kind::Other)
                    {
                        fitting.push(&*it.expression);
                    }
                }
            }
        }
        let choices = fitting.into_iter().chain(default);
        let (effects, operands): (Vec<Block>, Vec<Operand>) =
            choices.map(|choice| self.capture(|this| this.operand(choice))).unzip();
        self.out.extend(one_of(effects, &Value::Unknown, span));
        let Some(first) = operands.first() else { return unknown(Kind::Other) };
        let is_agreed = operands.iter().all(|it| it.of.integer() == first.of.integer());
        let of = if is_agreed { first.of.clone() } else { Kind::Other.into() };
        Operand { sources: operands.into_iter().flat_map(|it| it.sources).collect(), ..unknown(of) }
    }

    /// Moves a value that a call might change into a temporary.
    pub(super) fn snapshot(&mut self, operand: &mut Operand, span: Span) -> Block {
        let may_change = |variable| {
            let variable = &self.linker.program.variables[variable];
            variable.home != Home::Memory && (variable.is_shared() || variable.is_exposed)
        };
        match operand.value.variables().into_iter().any(may_change) {
            true => self.copy_of(operand, span),
            false => Block::new(),
        }
    }

    /// Moves a value that reads variables into a temporary.
    pub(super) fn copy_of(&mut self, operand: &mut Operand, span: Span) -> Block {
        if operand.of.width().is_none() || operand.value.variables().is_empty() {
            return Block::new();
        }
        let copy = self.temporary("operand", operand.of.clone(), span);
        vec![
            Action::Assign(copy, std::mem::replace(&mut operand.value, Value::Variable(copy)))
                .at(span),
        ]
    }

    /// Emits the effects of operands that C evaluates in any order.
    pub(super) fn in_any_order(
        &mut self,
        parts: Vec<(Block, Operand)>,
        span: Span,
    ) -> Vec<Operand> {
        let has_call = |block| statement::any(block, |it| matches!(it.action, Action::Call(_)));
        let calls: Vec<bool> = parts.iter().map(|(effects, _)| has_call(effects)).collect();
        let call_count = calls.iter().filter(|&&has_call| has_call).count();
        let (mut blocks, mut operands) = (Vec::new(), Vec::new());
        for ((mut effects, mut operand), has_call) in parts.into_iter().zip(calls) {
            if call_count > usize::from(has_call) {
                effects.extend(self.snapshot(&mut operand, span));
            }
            match &mut effects[..] {
                [] => {}
                [statement::Statement { action: Action::Unordered(inner), .. }] => {
                    blocks.append(inner)
                }
                _ => blocks.push(effects),
            }
            operands.push(operand);
        }
        if call_count > 0 && blocks.len() > 1 {
            self.emit(Action::Unordered(blocks), span);
        } else {
            self.out.extend(blocks.into_iter().flatten());
        }
        operands
    }
}
