//! Inline assembly, of which only the operands and the names in its text are known.

use super::objects::address;
use super::{Denoted, Elaborated, NameMeaning, Typed, UnitReader, opaque};
use crate::c::program::statement::{Action, Assembly, Block, one_of};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::syntax::tree::AsmParts;
use crate::model::source::Span;

impl UnitReader<'_, '_> {
    pub(super) fn assembly(&mut self, written: &AsmParts, span: Span) -> Elaborated<()> {
        let may_be_in_memory = |constraint: &str| constraint.contains(['m', 'o', 'V', 'Q']);
        let (mut inputs, mut outputs, mut globals) = (Vec::new(), Vec::new(), Vec::new());
        for (constraint, operand) in &written.inputs {
            let denoted = self.denoted(operand)?;
            if let (Denoted::Object(lvalue), true) = (&denoted, may_be_in_memory(constraint)) {
                inputs.push(address(lvalue.clone()));
            }
            inputs.push(self.value_of(denoted));
        }
        for (constraint, operand) in &written.outputs {
            let lvalue = self.lvalue(operand)?;
            if may_be_in_memory(constraint) {
                inputs.push(address(lvalue.clone()));
            }
            if constraint.contains('+') {
                inputs.push(self.read(lvalue.clone()));
            }
            outputs.push(lvalue);
        }
        for &word in &written.words {
            if let Some(function) = self.function_named(word, span) {
                let of = Sort::Function(self.program().functions[function].signature.clone());
                inputs.push(Typed::new(Value::Function(function), Type::from(of).pointer()));
            } else if let Some(&NameMeaning::Variable(variable, _)) = self.names.get(word)
                && self.program().variables[variable].is_shared()
            {
                globals.push(variable);
            }
        }
        let result = opaque(inputs.iter().map(|input| input.value.clone()));
        if !written.is_blank && (!inputs.is_empty() || !globals.is_empty()) {
            self.emit(Action::Assembly(Box::new(Assembly { inputs, globals })), span);
        }
        // Without a result it may be a trap, as in the macro `BUG` of a kernel.
        if !written.is_blank && outputs.is_empty() {
            self.out.push(Action::require(Value::LOST, span).silently_at(span));
        }
        for output in outputs {
            self.emit(Action::store(output.object, result.clone()), span);
        }
        let mut ways = vec![Block::new()];
        for &target in &written.targets {
            let (jump, ()) = self.capture(|this| this.goto(target, span))?;
            // GCC runs no cleanups on the way.
            if let [_, .., last] = &jump[..] {
                ways.push(vec![last.clone()]);
            }
            ways.push(jump);
        }
        self.out.extend(one_of(ways, &Value::LOST, span));
        Ok(())
    }
}
