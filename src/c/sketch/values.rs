//! What a value of the C is in the sketch.

use super::Premise;
use super::body::Drawer;
use super::slots::Slots;
use crate::c::analysis::paths::Path;
use crate::c::library::{Meeting, is_changed_by_library};
use crate::c::problem::Doubt;
use crate::c::program::VariableId;
use crate::c::program::object::Object;
use crate::c::program::range::ValueRange;
use crate::c::program::statement::Action;
use crate::c::program::types::{Type, Width};
use crate::c::program::value::{Cause, Comparison, Operator, Value};

const INPUT: Value = Value::Unknown(Cause::Input);

/// The most bits of a number by which the counter may be stepped, if that number is not known.
const MOST_STEP_BITS: u32 = 16;

/// A comparison with a limit of which the range is known, and whose outcome is otherwise `open`. If
/// the limit `is_met`, the value cannot pass it without being equal to it.
fn against(
    value: Value,
    comparison: Comparison,
    range: ValueRange,
    is_met: bool,
    open: Value,
) -> Value {
    let at = |end: i128| value.clone().compare(comparison, Value::Constant(end));
    if let Some(constant) = value.constant() {
        let outcomes = [range.least, range.greatest, range.nearest(constant)].map(at);
        return if outcomes.iter().all(|it| *it == outcomes[0]) { at(range.least) } else { open };
    }
    match comparison {
        Comparison::Equal | Comparison::Unequal if !is_met => open,
        Comparison::Greater | Comparison::AtLeast | Comparison::Equal => {
            at(range.greatest).or(open)
        }
        Comparison::Less | Comparison::AtMost | Comparison::Unequal => at(range.greatest).and(open),
    }
}

impl Drawer<'_, '_> {
    /// Whether a value is the counter or a copy of it, up to a constant.
    pub(super) fn is_counting(&self, value: &Value) -> bool {
        let Some(counter) = self.counter() else { return false };
        let function = &self.analysis.program.functions[self.variant.function];
        let is_other_data =
            !self.variant.counting.is_empty() && !self.variant.counting.contains(&true);
        match value.linear().0 {
            Value::Mask(inner, _) => self.is_counting(inner),
            Value::Variable(it) if counter.cells.contains(it) => true,
            Value::Variable(it) => {
                counter.copies.contains(it) && !(is_other_data && function.parameters.contains(it))
            }
            Value::Read(object) => self.slots.iter().any(|it| {
                it.followed.is_counter
                    && it.followed.instances.stores.includes(&self.analysis.program, object)
            }),
            _ => false,
        }
    }

    pub(super) fn value(&mut self, value: &Value) -> Value {
        let program = &self.analysis.program;
        match value {
            Value::Variable(variable) => self.read(&Object::Variable(*variable)),
            Value::Read(object) => self.read(object),
            Value::Address(object) => match object.outward().last() {
                Some(Object::Variable(it)) if program.variables[*it].is_weak => INPUT,
                _ => Value::TRUE,
            },
            Value::Function(it)
                if program.functions[*it].is_weak && program.functions[*it].body.is_none() =>
            {
                INPUT
            }
            Value::Function(_) => Value::TRUE,
            Value::Cast(cast) if cast.1.target().and(cast.2.target()).is_some() => {
                self.value(&cast.0)
            }
            Value::Offset(pair) => self.value(&pair[0]),
            Value::Cast(_) | Value::NextArgument | Value::Opaque(_) => Value::LOST,
            Value::And(pair) | Value::Or(pair) => {
                let first = self.value(&pair[0]);
                let presumed = self.presumed.take();
                let second = self.value(&pair[1]);
                self.presumed = presumed;
                if matches!(value, Value::And(_)) { first.and(second) } else { first.or(second) }
            }
            Value::Compare(comparison, pair) => self.compare(*comparison, pair),
            Value::Binary(operator @ (Operator::Add | Operator::Subtract), pair, width) => {
                self.amount(&pair[0]).binary(*operator, self.amount(&pair[1]), *width)
            }
            Value::Shift(inner, by) => match self.value(inner) {
                // A step towards the end of the usual range may leave it.
                Value::Unknown(Cause::Instance)
                    if self
                        .counter()
                        .is_some_and(|it| it.usual.is_some() && it.counts_up == (*by < 0)) =>
                {
                    Value::LOST
                }
                inner => inner.shift(*by),
            },
            _ => value.with_operands(|operand| self.value(operand)),
        }
    }

    fn compare(&mut self, comparison: Comparison, [a, b]: &[Value; 2]) -> Value {
        let limit = self.counter().and_then(|counter| counter.limit.as_ref());
        for (own, comparison, other) in [(a, comparison, b), (b, comparison.mirrored(), a)] {
            let is_counting = self.is_counting(own);
            let Some(cell) = other.copied() else {
                // The types alone may bound a limit such as `200 - state->calls`.
                if is_counting
                    && other.constant().is_none()
                    && let range = ValueRange::by_types(&self.analysis.program, other)
                    && range.greatest <= u16::MAX.into()
                {
                    let (own, other) = (self.value(own), self.value(other));
                    return against(
                        own.clone(),
                        comparison,
                        range,
                        false,
                        own.compare(comparison, other),
                    );
                }
                continue;
            };
            match limit.filter(|limit| limit.cells.contains(&cell)) {
                Some(limit) if is_counting || own.constant().is_some() => {
                    self.sketcher.sketch.premises.insert(Premise::Limit);
                    let range = ValueRange::of(other, &mut |_| Some(limit.range));
                    let own = self.value(own);
                    // Whether a limit is 0 may be followed like any flag.
                    let open = if own.constant().is_some() {
                        own.clone().compare(comparison, self.value(other))
                    } else {
                        INPUT
                    };
                    return range
                        .map_or(INPUT, |it| against(own, comparison, it, limit.is_met, open));
                }
                _ if is_counting
                    && !self.is_counting(other)
                    && !self.analysis.program.variables[cell].is_temporary =>
                {
                    let doubt = Doubt::VariableLimit(self.analysis.program.full_name(cell));
                    self.sketcher.sketch.doubts.entry(self.span).or_insert(doubt);
                }
                _ => {}
            }
        }
        self.value(a).compare(comparison, self.value(b))
    }

    /// An operand of a sum. If it is unknown but narrow, a variable of its type keeps its bounds.
    fn amount(&mut self, value: &Value) -> Value {
        let (program, own) = (&self.analysis.program, self.value(value));
        let of: Option<Type> = match value {
            Value::Variable(it) => Some(program.variables[*it].of.clone()),
            Value::Read(object) => Some(object.of(program).clone()),
            Value::Wrap(_, width) => Some((*width).into()),
            Value::Mask(..) | Value::Remainder(..) => {
                let whole = self
                    .unknown_as_variable(own.clone(), Width { bits: 64, is_signed: true }.into());
                return if own.is_unknown() { value.with_operands(|_| whole.clone()) } else { own };
            }
            _ => None,
        };
        match of.filter(|of| of.integer().is_some_and(|it| it.bits <= MOST_STEP_BITS)) {
            Some(of) => self.unknown_as_variable(own, of),
            None => own,
        }
    }

    fn unknown_as_variable(&mut self, value: Value, of: Type) -> Value {
        if !value.is_unknown() {
            return value;
        }
        let amount = self.temporary("amount", of);
        self.emit(Action::Assign(amount, value));
        Value::Variable(amount)
    }

    /// A pointer that is followed to an object is not null.
    pub(super) fn presume(&mut self, object: &Object) {
        let Some(pointer) = object.pointer().filter(|_| self.presumed.is_some()) else { return };
        if let Value::Variable(pointer) = self.value(pointer)
            && let Some(presumed) = self.presumed.as_mut().filter(|it| !it.contains(&pointer))
        {
            presumed.push(pointer);
            self.emit_silently(Action::Presume(Value::Variable(pointer).truth()));
        }
    }

    fn read(&mut self, object: &Object) -> Value {
        self.presume(object);
        let (program, cell) = (&self.analysis.program, object.cell());
        if let Some(&fixed) = cell.and_then(|cell| self.question.fixed.get(&cell)) {
            return Value::Constant(fixed);
        }
        // Where there are locks there are threads, and an atomic may tell of their other stores
        // too.
        if self.question.count.is_some()
            && cell.is_some_and(|it| program.variables[it].of.element().is_atomic)
        {
            self.meet(Meeting::Lock);
            return Value::LOST;
        }
        let of = object.of(program);
        let is_volatile = |it: VariableId| {
            let own = &program.variables[it];
            let is_of_library = own.is_public && is_changed_by_library(&own.name);
            (own.of.element().is_volatile || is_of_library) && !self.is_counter(it)
        };
        if of.width().is_none() || self.question.is_bare || cell.is_some_and(is_volatile) {
            return Value::LOST;
        }
        if let Object::Variable(variable) = *object
            && self.is_plain(variable)
        {
            return Value::Variable(self.local(variable));
        }
        let path = self.finder.object(object);
        let includes = |slots: &Slots| slots.followed.instances.stores.includes(program, object);
        if let Some((pretended, variable)) = &self.pretence
            && self.finder.are_one(pretended, object)
            && let Some(slots) = self.slots.iter().position(|it| it.has(*variable) && includes(it))
            && !path.as_ref().is_some_and(|it| self.may_be_stale(slots, it))
        {
            return Value::Variable(*variable);
        }
        match (self.slots.iter().position(includes), cell) {
            (Some(slots), _) => self.at(slots, path.as_ref()),
            (None, Some(cell)) => {
                let constant = path.as_ref().and_then(|path| self.analysis.constant(path));
                let can_follow =
                    path.as_ref().is_some_and(Path::is_exact) && !self.is_counter(cell);
                constant.unwrap_or(if can_follow {
                    Value::Unknown(Cause::Cell(cell))
                } else {
                    Value::LOST
                })
            }
            (None, None) => Value::LOST,
        }
    }
}
