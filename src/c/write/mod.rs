//! Writes a slice as the text of a model, and remembers what each line stands for.

mod cases;
mod certain;
mod codes;
mod normal;
mod print;
mod words;

use super::program::statement::Goal;
use super::program::value::Cause;
use super::program::{CallId, VariableId};
use super::reduce::roles::Roles;
use super::reduce::slice::Slice;
use super::sketch::Sketch;
use super::text::places::Places;
use crate::model::source::Span;

/// One line of the model, which holds at most one statement.
#[derive(Default)]
pub struct Line {
    /// Its offset in the model.
    pub start: usize,
    /// The C that it stands for.
    pub span: Span,
    /// Why it is a guess, if it is one.
    pub causes: Vec<Cause>,
    pub call: Option<CallId>,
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

/// With `is_certain`, each guess ends the run.
pub fn write(
    sketch: &mut Sketch,
    roles: &mut Roles,
    mut slice: Slice,
    is_certain: bool,
    places: &Places,
) -> Written {
    normal::normalise(sketch, roles, &mut slice);
    if is_certain {
        slice
            .procedures
            .values_mut()
            .for_each(|procedure| certain::forbid_guesses(sketch, procedure));
    }
    print::print(sketch, roles, &slice, places)
}
