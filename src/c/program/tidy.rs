//! Removes what no run can get to, and jumps that lead where control goes anyway.
//!
//! Locations stay even there, so that they are reported as unreachable.

use super::LabelId;
use super::statement::{Action, Block, Statement, any, expand, size, walk};
use super::value::Value;
use crate::base::graph::Set;

fn must_stay(block: &[Statement]) -> bool {
    any(block, |statement| matches!(statement.action, Action::Label(_) | Action::Check(..)))
}

/// Whether control may run off the end. Only jumps leave a loop.
pub fn falls_through(block: &[Statement]) -> bool {
    block.last().is_none_or(|last| match &last.action {
        Action::If(_, then, otherwise) => falls_through(then) || falls_through(otherwise),
        Action::Loop(_) => false,
        _ => !last.is_jump(),
    })
}

/// `ahead` has the labels that come right after the block.
fn drop_idle_jumps(block: &mut Block, ahead: &[LabelId]) {
    let mut ahead = ahead.to_vec();
    for mut statement in std::mem::take(block).into_iter().rev() {
        match &mut statement.action {
            Action::Goto(label) if ahead.contains(label) => continue,
            Action::Label(label) => ahead.push(*label),
            Action::If(_, then, otherwise) => {
                drop_idle_jumps(then, &ahead);
                drop_idle_jumps(otherwise, &ahead);
                if then.is_empty() && otherwise.is_empty() {
                    continue;
                }
                ahead.clear();
            }
            _ => {
                statement.blocks_mut().for_each(|inner| drop_idle_jumps(inner, &[]));
                ahead.clear();
            }
        }
        block.push(statement);
    }
    block.reverse();
}

fn drop_dead_code(body: &mut Block) {
    let mut targets = Set::default();
    walk(body, &mut |statement| {
        if let Action::Goto(label) = statement.action {
            targets.insert(label);
        }
    });
    expand(body, &mut |statement, out| match statement.action {
        Action::Label(label) if !targets.contains(&label) => {}
        _ if !falls_through(out) && !must_stay(std::slice::from_ref(&statement)) => {}
        Action::If(Value::Constant(0), then, otherwise) if !must_stay(&then) => {
            out.extend(otherwise)
        }
        Action::If(Value::Constant(1), then, otherwise) if !must_stay(&otherwise) => {
            out.extend(then)
        }
        _ => out.push(statement),
    });
}

pub fn tidy(body: &mut Block) {
    // A dead jump keeps its label alive, and the label keeps code alive, until the next round.
    let mut before = usize::MAX;
    while std::mem::replace(&mut before, size(body)) > before {
        drop_dead_code(body);
        drop_idle_jumps(body, &[]);
    }
}
