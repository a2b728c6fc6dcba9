//! Calls, and the functions whose meaning is built in.

use super::objects::convert;
use super::operators::truth;
use super::order::Meanwhile;
use super::{Denoted, Elaborated, Typed, UnitReader, lost, opaque};
use crate::c::library::BuiltIn;
use crate::c::program::statement::{Action, Argument, Call, Callee, Goal, Statement};
use crate::c::program::types::{Sort, Type, Width};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::c::syntax::tree::{Expr, ExprForm};
use crate::model::source::Span;

fn is_atomic(name: &str) -> bool {
    ["__atomic_", "__sync_", "__c11_"].iter().any(|prefix| name.starts_with(prefix))
}

/// Whether an atomic operation gives a value of its object.
fn gives_its_object(name: &str) -> bool {
    let words = ["fetch", "val_compare", "lock_test", "atomic_exchange_n", "c11_atomic_exchange"];
    is_atomic(name) && words.iter().any(|word| name.contains(word))
}

/// Any value of its type, or of the narrower one that the function is named for.
fn nondeterministic(name: &str, declared: Type) -> Typed {
    let named = match name.rsplit('_').next() {
        Some("bool") => Some(Width::TRUTH),
        Some("uchar") => Some(Width { bits: 8, is_signed: false }),
        Some("ushort") => Some(Width { bits: 16, is_signed: false }),
        _ => None,
    };
    let width = declared.width().map(|own| named.filter(|&it| own.includes(it)).unwrap_or(own));
    Typed::new(width.map_or(Value::LOST, Value::Any), declared)
}

impl UnitReader<'_, '_> {
    pub(super) fn new_call(
        &mut self,
        callee: Callee,
        arguments: Vec<Argument>,
        result: Option<VariableId>,
        span: Span,
    ) -> Statement {
        let id = self.program().calls.push(span);
        Action::Call(Call { id, callee, arguments, result }).at(span)
    }

    /// The type that a function gives when it is called without a declaration.
    pub(super) fn implicit_result(&self, name: &str) -> Type {
        const GIVE_POINTERS: &str = "alloca alloca_with_align assume_aligned malloc calloc realloc \
            memcpy memmove mempcpy memset memchr strcpy strncpy stpcpy strcat strncat strchr \
            strrchr strstr strdup frame_address return_address";
        let plain =
            name.trim_start_matches("__builtin_").trim_matches('_').trim_end_matches("_chk");
        if GIVE_POINTERS.split(' ').any(|it| it == plain) {
            let is_text = plain.starts_with("st");
            (if is_text { self.platform.char().into() } else { Type::from(Sort::Void) }).pointer()
        } else if name.starts_with("__builtin_") || is_atomic(name) {
            Sort::Other.into()
        } else {
            self.platform.int().into()
        }
    }

    fn callee(&mut self, written: &Expr) -> Elaborated<Typed> {
        match written.form {
            ExprForm::Name(name) if self.names.get(name).is_none() => {
                let (function, of) = self.implicit_function(name, self.span(written.span));
                Ok(Typed::new(Value::Function(function), of.pointer()))
            }
            _ => self.value(written),
        }
    }

    /// What is passed for a value, where a function has a parameter of a type or has none.
    pub(super) fn argument(&self, typed: Typed, parameter: Option<&Type>) -> Argument {
        match (parameter, typed.of.integer()) {
            // A transparent union takes any of its members.
            (Some(parameter), _) if parameter.record().is_some() => typed,
            (Some(parameter), _) => convert(typed, parameter),
            (None, Some(width)) => convert(typed, &self.platform.promote(width).into()),
            (None, None) => typed,
        }
    }

    pub(super) fn call(
        &mut self,
        callee: &Expr,
        written: &[Expr],
        span: Span,
    ) -> Elaborated<Denoted> {
        let (effects, callee) = self.capture(|this| this.callee(callee))?;
        let signature = callee.of.signature().cloned();
        let returns = signature.as_ref().map_or(Sort::Other, |it| it.result.sort.clone());
        if let Value::Function(function) = callee.value
            && let Some(&built_in) = self.linked.built_in.get(&function)
            && effects.is_empty()
            && let Some(denoted) = self.built_in(built_in, function, written, &returns, span)?
        {
            return Ok(denoted);
        }
        let mut parameters = signature.iter().flat_map(|it| it.parameters.iter().flatten());
        let mut parts = vec![(effects, callee)];
        for argument in written {
            let (effects, typed) = self.capture(|this| this.value(argument))?;
            parts.push((effects, self.argument(typed, parameters.next())));
        }
        self.in_any_order(&mut parts, span);
        let callee = parts.remove(0).1;
        let mut arguments: Vec<Argument> = parts.into_iter().map(|part| part.1).collect();
        arguments.shrink_to_fit();
        Ok(Denoted::Value(self.emit_call(callee, arguments, returns.into(), span)))
    }

    fn emit_call(
        &mut self,
        callee: Typed,
        arguments: Vec<Argument>,
        mut returns: Type,
        span: Span,
    ) -> Typed {
        // Only a built-in such as `__builtin_inf` can stand there, and the compiler computes it.
        if self.is_static {
            return Typed::new(opaque(arguments.into_iter().map(|it| it.value)), returns);
        }
        let (callee, name) = match callee.value {
            Value::Function(id) => {
                (Callee::Function(id), &self.linked.program.functions[id].name[..])
            }
            pointer => (Callee::Pointer(pointer, callee.of), "call"),
        };
        if returns.sort == Sort::Other && gives_its_object(name) {
            returns = arguments.first().and_then(|it| it.of.target()).cloned().unwrap_or(returns);
        }
        let name = format!("from_{name}");
        let result =
            (returns.sort != Sort::Void).then(|| self.temporary(&name, returns.clone(), span));
        let call = self.new_call(callee, arguments, result, span);
        self.out.push(call);
        Typed::new(result.map_or(Value::LOST, Value::Variable), returns)
    }

    /// Calls the body that the program gives a built-in function, whose effects count as well.
    fn call_own_body(&mut self, function: FunctionId, arguments: Vec<Argument>, span: Span) {
        if !self.program().functions[function].is_standard {
            let call = self.new_call(Callee::Function(function), arguments, None, span);
            self.out.push(call);
        }
    }

    fn built_in(
        &mut self,
        built_in: BuiltIn,
        function: FunctionId,
        arguments: &[Expr],
        returns: &Sort,
        span: Span,
    ) -> Elaborated<Option<Denoted>> {
        let mut result = lost(Sort::Void);
        match (built_in, arguments) {
            (BuiltIn::AssertionFailed, _) => {
                // The usual body of `reach_error` is a failing assertion, which is no second goal.
                let own = self.body.function.and_then(|it| self.linked.built_in.get(&it));
                if own != Some(&BuiltIn::ReachError) {
                    self.emit(Action::Check(Goal::Assert, Value::FALSE), span);
                }
                self.emit(Action::Stop, span);
            }
            (BuiltIn::ReachError, _) => {
                arguments.iter().try_for_each(|argument| self.discard(argument))?;
                self.emit(Action::Check(Goal::Error, Value::FALSE), span);
                self.call_own_body(function, Vec::new(), span);
            }
            (BuiltIn::Assert, [condition]) => {
                let fail = vec![Action::Check(Goal::Assert, Value::FALSE).at(span)];
                let holds = truth(self.value(condition)?);
                self.emit(Action::If(holds.clone(), Vec::new(), fail), self.span(condition.span));
                self.call_own_body(function, vec![self.int(holds)], span);
            }
            (BuiltIn::Assume, [condition]) => {
                let holds = truth(self.value(condition)?);
                self.emit(Action::require(holds, span), span);
                self.call_own_body(function, vec![self.int(Value::TRUE)], span);
            }
            (BuiltIn::AnyValue, []) => {
                self.call_own_body(function, Vec::new(), span);
                result = nondeterministic(
                    &self.program().functions[function].name,
                    returns.clone().into(),
                );
            }
            (BuiltIn::Identity, [first, rest @ ..]) => {
                rest.iter().try_for_each(|argument| self.discard(argument))?;
                let long = Width { bits: self.platform.long_bits, is_signed: true };
                result = convert(self.value(first)?, &long.into());
            }
            (BuiltIn::Choose, [condition, a, b]) => {
                let choices = match self.constant(condition)? {
                    Some(holds) => vec![if holds != 0 { a } else { b }],
                    None => vec![a, b],
                };
                return self.any_of(&choices, span).map(Some);
            }
            (BuiltIn::Step { is_up, gives_old }, [pointer, amount, rest @ ..]) => {
                rest.iter().try_for_each(|argument| self.discard(argument))?;
                let [pointer, amount] = self.both(pointer, amount, span)?;
                let mut lvalue = self.dereference(pointer);
                lvalue.of.is_atomic = true;
                result = self.step(&lvalue, amount, is_up, gives_old, span);
                // Another operand may take a step too.
                self.pin(&mut result.value, &result.of, Meanwhile::Anything, span);
            }
            (BuiltIn::AtomicStore, [pointer, value, rest @ ..]) => {
                rest.iter().try_for_each(|argument| self.discard(argument))?;
                let [pointer, value] = self.both(pointer, value, span)?;
                self.store(&self.dereference(pointer), value, span);
            }
            (BuiltIn::AtomicLoad, [pointer, order]) => {
                self.discard(order)?;
                let pointer = self.value(pointer)?;
                let lvalue = self.dereference(pointer);
                if let Some(cell) = lvalue.object.cell() {
                    self.program().variables[cell].of.is_atomic = true;
                }
                result = self.read(lvalue);
            }
            (BuiltIn::Unevaluated, _) => result = lost(Sort::Other),
            (BuiltIn::Unmodelled(what), _) => {
                self.refuse(what, span);
                return Ok(None);
            }
            _ => return Ok(None),
        }
        Ok(Some(Denoted::Value(result)))
    }
}
