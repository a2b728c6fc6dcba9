//! Terms of SMT-LIB.

use crate::base::int::Int;

pub fn smt_number(value: &Int) -> String {
    if value.is_negative() { format!("(- {})", value.abs()) } else { value.to_string() }
}

/// An operator on any number of operands.
pub fn smt_apply(operator: &str, neutral: &str, operands: impl Iterator<Item = String>) -> String {
    match &operands.collect::<Vec<_>>()[..] {
        [] => neutral.into(),
        [only] => only.clone(),
        several => format!("({operator} {})", several.join(" ")),
    }
}
