//! Calls, and the functions whose meaning is built in.

use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;

use super::objects::Object;
use super::operators::truth;
use super::{Elaborator, Meaning, unknown};
use crate::model::source::Span;
use crate::read::c::library::{Known, known, plain};
use crate::read::c::problem::Problem;
use crate::read::c::program::statement::{Action, Call, Callee, Goal, Operand, Overwrite, Source};
use crate::read::c::program::types::{Kind, Type, Width};
use crate::read::c::program::value::Value;

impl Elaborator<'_> {
    pub(super) fn call(&mut self, written: &CallExpression, span: Span) -> Operand {
        let (effects, callee) = self.capture(|this| this.callee(&written.callee));
        let (name, signature) = match (&callee, &written.callee.node) {
            (Callee::Function(function), Expression::Identifier(name)) => {
                let signature = match self.look_up(&name.node.name) {
                    Some(Meaning::Function(_, signature)) => signature,
                    _ => &self.linker.program.functions[*function].signature,
                };
                (name.node.name.as_str(), Some(signature.clone()))
            }
            (Callee::Pointer(pointer), _) => ("", pointer.of.signature().cloned()),
            _ => ("", None),
        };
        let returns = signature.as_ref().map_or(Kind::Other.into(), |it| it.result.clone());
        if let Some(operand) = self.built_in(name, &callee, &written.arguments, &returns, span) {
            return operand;
        }
        let mut parts = vec![(effects, unknown(Kind::Void))];
        let parameters = signature.iter().flat_map(|it| it.parameters.iter().flatten());
        let mut parameters = parameters.cloned().collect::<Vec<Type>>().into_iter();
        for argument in &written.arguments {
            let parameter = parameters.next();
            parts.push(self.capture(|this| this.argument(argument, parameter)));
        }
        let arguments = self.in_any_order(parts, span).split_off(1);
        let result = self.temporary(
            &format!("from_{}", if name.is_empty() { "call" } else { name }),
            returns.clone(),
            span,
        );
        if let "malloc" | "calloc" = plain(name) {
            self.frame.allocated = Some((result, plain(name) == "calloc"));
        }
        let call = Call { callee, arguments, result: Some(result), is_cleanup: false };
        self.emit(Action::Call(call), span);
        let mut operand = self.read(Object::new(result, returns));
        operand.sources.push(Source::Variable(result));
        operand
    }

    fn argument(&mut self, written: &Node<Expression>, parameter: Option<Type>) -> Operand {
        let mut operand = self.operand(written);
        if operand.of.record().is_some() && !self.is_temporary(&operand.value) {
            self.emit(Action::Overwrite(Overwrite::Copy(operand.of.clone())), self.span(written));
        }
        if let Some(parameter) = parameter {
            return self.convert(operand, &parameter);
        }
        // Without a prototype the callee may take it for anything, as `va_arg` does.
        let record = operand.of.target().and_then(|target| target.element().record());
        operand.sources.extend(record.map(Source::Record));
        operand
    }

    /// Any value of its type, or of the narrower one that it is named for.
    fn nondeterministic(&self, name: &str, declared: &Type) -> Operand {
        let named = match name.rsplit('_').next() {
            Some("bool") => Some(Width::TRUTH),
            Some("uchar") => Some(Width { bits: 8, is_signed: false }),
            Some("ushort") => Some(Width { bits: 16, is_signed: false }),
            _ => None,
        };
        let width = declared.width().map(|own| named.filter(|&it| own.includes(it)).unwrap_or(own));
        Operand::new(width.map_or(Value::Unknown, Value::Any), declared.clone())
    }

    fn built_in(
        &mut self,
        name: &str,
        callee: &Callee,
        arguments: &[Node<Expression>],
        returns: &Type,
        span: Span,
    ) -> Option<Operand> {
        // The program may give some of these a body, whose effects count as well.
        let call = |arguments| {
            Action::Call(Call {
                callee: callee.clone(),
                arguments,
                result: None,
                is_cleanup: false,
            })
        };
        match (known(name)?, arguments) {
            (Known::AssertionFailed, _) => {
                self.emit(Action::Check(Goal::Assert, Value::FALSE), span);
                self.emit(Action::Stop, span);
            }
            (Known::ReachError, _) => {
                arguments.iter().for_each(|argument| _ = self.operand(argument));
                self.emit(Action::Check(Goal::Error, Value::FALSE), span);
            }
            (Known::Assert, [condition]) => {
                let fail = vec![Action::Check(Goal::Assert, Value::FALSE).at(span)];
                let holds = truth(&self.operand(condition));
                self.emit(Action::If(holds.clone(), Vec::new(), fail), self.span(condition));
                self.emit(call(vec![self.int(holds)]), span);
            }
            (Known::Assume, [condition]) => {
                let holds = truth(&self.operand(condition));
                self.emit(Action::If(holds, Vec::new(), vec![Action::Stop.at(span)]), span);
                self.emit(call(vec![self.int(Value::TRUE)]), span);
            }
            (Known::AnyValue, []) => {
                self.emit(call(Vec::new()), span);
                return Some(self.nondeterministic(name, returns));
            }
            (Known::Identity, [first, rest @ ..]) => {
                rest.iter().for_each(|argument| _ = self.operand(argument));
                let operand = self.operand(first);
                let long = Width { bits: self.target.long_bits, is_signed: true };
                return Some(self.convert(operand, &long.into()));
            }
            (Known::Choose, [condition, a, b]) => {
                return Some(match self.constant(condition) {
                    Some(holds) => self.operand(if holds != 0 { a } else { b }),
                    None => Operand {
                        value: Value::Unknown,
                        ..self.conditional(condition, [a, b], span)
                    },
                });
            }
            (Known::Step { is_up, gives_old }, [pointer, amount, rest @ ..]) => {
                rest.iter().for_each(|argument| _ = self.operand(argument));
                let (pointer, amount) = (self.operand(pointer), self.operand(amount));
                let object = self.dereference(pointer);
                return Some(self.step(&object, amount, is_up, gives_old, span));
            }
            (Known::AtomicLoad, [pointer, order]) => {
                self.operand(order);
                let pointer = self.operand(pointer);
                let object = self.dereference(pointer);
                return Some(self.read(object));
            }
            (Known::Unevaluated, _) => return Some(unknown(Kind::Other)),
            (Known::Unmodelled(what), _) => _ = self.refuse(Problem::Unmodelled(what), span),
            _ => return None,
        }
        Some(unknown(Kind::Void))
    }
}
