//! Finds the comparisons in and near a recursion that may be the test of a guard.

use super::vicinity::Vicinity;
use crate::c::analysis::Analysis;
use crate::c::analysis::targets::is_foreign;
use crate::c::program::statement::{Action, Block, Statement, any, walk};
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, Program, VariableId};
use crate::model::source::Span;
use crate::survey::names::{sounds_like_depth, sounds_like_limit};
use crate::survey::recursions::tangle::Tangle;

/// A test against a smaller bound, such as `kind == 4`, more likely tells cases apart.
pub(super) const LEAST_LIMIT: i128 = 8;

/// A greater bound is there against overflow, unless the name says otherwise.
const GREATEST_LIMIT: i128 = 1 << 24;

/// One side of a comparison that may be a counter.
pub(super) struct Test<'p> {
    pub function: FunctionId,
    pub span: Span,
    /// A variable or a field, or else a pointer to the value.
    pub cell: VariableId,
    /// Whether the cell is such a pointer, as in `*depth > 100`.
    pub is_behind: bool,
    /// The `0xff` of `(state & 0xff) > 100`.
    pub mask: Option<i128>,
    /// Whether nothing is added to it first.
    pub is_plain_value: bool,
    pub comparison: Comparison,
    pub other: &'p Value,
    /// Whether its outcome seems to decide if the recursion goes on.
    pub decides: bool,
    /// A function without a body that an arm ends with, and that may be a throw.
    pub outside_stop: Option<FunctionId>,
}

impl Test<'_> {
    pub(super) fn is_equality(&self) -> bool {
        matches!(self.comparison, Comparison::Equal | Comparison::Unequal)
    }

    /// Whether it looks like `if (count > LIMIT) return`, whatever the counter is called.
    pub(super) fn is_plain(&self, analysis: &Analysis) -> bool {
        let may_be_limit = |cell: VariableId| {
            let variable = &analysis.program.variables[cell];
            sounds_like_limit(&variable.name) || !variable.is_shared()
        };
        self.decides
            && match self.other.constant() {
                // A counter that goes down is tested against its end, as in `if (left <= 0)`.
                Some(..=1) => !self.is_equality() || may_be_limit(self.cell),
                Some(bound) => bound >= LEAST_LIMIT,
                None => self.other.copied().is_some_and(may_be_limit),
            }
    }
}

/// Whether an arm of a branch leaves, makes a call of the tangle, or notes an error.
fn is_decisive(analysis: &Analysis, tangle: &Tangle, arm: &Block) -> bool {
    let leaves = |it: &Statement| {
        it.is_jump()
            || matches!(
                it.action,
                Action::Store(_, Value::Constant(_)) | Action::Assign(_, Value::Constant(_))
            )
            || it.callee().is_some_and(|it| {
                analysis.endings.may_stop.contains(&it)
                    || analysis.program.functions[it].never_returns
            })
    };
    arm.iter().any(leaves)
        || any(arm, |it| it.callee().is_some_and(|it| tangle.members.contains(&it)))
}

/// The variable that one side of a comparison reads, and whether that is a pointer to the value.
fn tested_cell(program: &Program, side: &Value) -> Option<(VariableId, bool)> {
    match side {
        Value::Read(object) if object.cell().is_none() => {
            // A byte behind a pointer is more likely a character of the input.
            let is_number = object.of(program).integer()?.bits > 8;
            let pointer = object.pointer()?.copied()?;
            is_number.then_some((pointer, true))
        }
        _ => {
            let cell = side.copied()?;
            program.variables[cell].of.integer().is_some().then_some((cell, false))
        }
    }
}

/// Whether a mask keeps a number in the lowest bits, as `0xff` does, and not just a flag.
fn keeps_low_bits(mask: i128) -> bool {
    mask > 2 && (mask + 1).count_ones() == 1
}

/// Adds a test for each side of each comparison in a statement that may be a counter.
fn add_tests<'p>(
    analysis: &Analysis,
    tangle: &Tangle,
    function: FunctionId,
    statement: &'p Statement,
    tests: &mut Vec<Test<'p>>,
) {
    let (Action::If(value, ..) | Action::Return(value) | Action::Assign(_, value)) =
        &statement.action
    else {
        return;
    };
    let decides = std::cell::LazyCell::new(|| {
        !matches!(statement.action, Action::If(..))
            || statement.blocks().any(|arm| is_decisive(analysis, tangle, arm))
    });
    let mut add = |side: &Value, comparison: Comparison, other: &'p Value| {
        let is_plain_value = matches!(side, Value::Variable(_));
        let (side, mask) = match side.linear().0 {
            Value::Mask(inner, bits) => (inner.linear().0, Some(*bits)),
            side => (side, None),
        };
        if let Some((cell, is_behind)) = tested_cell(&analysis.program, side)
            && mask.is_none_or(keeps_low_bits)
        {
            let span = statement.span;
            let decides = *decides;
            let mut last_calls = statement.blocks().filter_map(|arm| arm.last()?.callee());
            let outside_stop =
                last_calls.find(|&it| !decides && is_foreign(&analysis.program.functions[it]));
            tests.push(Test {
                function,
                span,
                cell,
                is_behind,
                mask,
                is_plain_value,
                comparison,
                other,
                decides,
                outside_stop,
            });
        }
    };
    value.walk(&mut |part| {
        if let Value::Compare(comparison, pair) = part {
            add(&pair[0], *comparison, &pair[1]);
            add(&pair[1], comparison.mirrored(), &pair[0]);
        }
    });
}

/// The tests in and near a tangle that may be guards.
pub(super) fn tests<'v>(vicinity: &Vicinity<'v>) -> Vec<Test<'v>> {
    let Vicinity { analysis, tangle, .. } = *vicinity;
    let mut tests = Vec::new();
    for &function in &vicinity.near {
        walk(analysis.program.body(function), &mut |statement| {
            add_tests(analysis, tangle, function, statement, &mut tests);
        });
    }
    tests.retain(|it| {
        it.other.constant().is_none_or(|bound| bound <= GREATEST_LIMIT)
            || sounds_like_depth(&analysis.program.variables[it.cell].name)
    });
    tests
}
