//! Writes a slice as the text of a model, and remembers what each line stands for.

mod cases;
mod codes;
mod normal;
mod print;
mod words;

use super::program::VariableId;
use super::program::statement::Goal;
use super::reduce::roles::Roles;
use super::reduce::slice::Slice;
use super::reduce::{Doubts, Reduced};
use super::text::places::Places;
use crate::model::source::Span;

/// One line of the model, which holds at most one statement.
#[derive(Default)]
pub struct Line {
    /// Its offset in the model.
    pub start: usize,
    /// The C that it stands for.
    pub span: Span,
    /// Whether it rests on data that is not followed.
    pub is_guess: bool,
    /// Whether traces leave it out.
    pub is_silent: bool,
    pub goal: Option<Goal>,
    /// The variables that it names, passes or returns.
    pub variables: Vec<VariableId>,
}

#[derive(Default)]
pub struct Written {
    pub text: String,
    pub lines: Vec<Line>,
}

impl Written {
    pub fn index_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset).saturating_sub(1)
    }

    pub fn line_at(&self, offset: usize) -> &Line {
        &self.lines[self.index_at(offset)]
    }
}

pub fn write(
    reduced: &mut Reduced,
    roles: &mut Roles,
    mut slice: Slice,
    doubts: &mut Doubts,
    places: &mut Places,
) -> Written {
    normal::normalise(reduced, roles, &mut slice, doubts);
    print::print(reduced, roles, &slice, places)
}
