//! Leaves only the runs without a guess.

use crate::c::program::statement::{Action, Block, expand};
use crate::c::program::value::Value;
use crate::c::reduce::slice::Procedure;
use crate::c::sketch::Sketch;

/// A condition without guesses under which another has this outcome for certain.
fn certainly(sketch: &Sketch, condition: &Value, outcome: bool) -> Value {
    match condition {
        Value::Not(inner) => certainly(sketch, inner, !outcome),
        Value::And(pair) | Value::Or(pair) => {
            let [a, b] = [0, 1].map(|side| certainly(sketch, &pair[side], outcome));
            if matches!(condition, Value::And(_)) == outcome { a.and(b) } else { a.or(b) }
        }
        _ if !sketch.causes(condition).is_empty() => Value::FALSE,
        _ if outcome => condition.clone(),
        _ => condition.clone().negated(),
    }
}

pub fn forbid_guesses(sketch: &Sketch, procedure: &mut Procedure) {
    expand(&mut procedure.body, &mut |mut statement, out| {
        let stop = Action::Stop.silently_at(statement.span);
        if statement.values().any(|value| !sketch.causes(value).is_empty()) {
            match &mut statement.action {
                Action::If(condition, ..) => {
                    let [holds, fails] = [true, false].map(|it| certainly(sketch, condition, it));
                    out.push(
                        Action::If(holds.clone().or(fails), Block::new(), vec![stop])
                            .silently_at(statement.span),
                    );
                    *condition = holds;
                }
                Action::Check(_, condition) => {
                    *condition = certainly(sketch, condition, false).negated()
                }
                _ => out.push(stop),
            }
        }
        out.push(statement);
    });
}
