//! The settings of one attempt at relational summaries.

use std::fmt;

/// How many pieces stay exact, and how finely the others are merged.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The pieces that each nonterminal takes as they come.
    pub quota: usize,
    pub merging: Merging,
    /// Whether acceleration may add points without runs. That finds runs which exact pieces miss.
    pub is_bold: bool,
    /// Whether runs from the start have the number of pending frames as their input.
    pub counts_frames: bool,
}

/// A margin makes each value that close to a constant of the model a cell of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Merging {
    /// Further pieces are dropped, which finds runs but no proof.
    Never,
    /// Into one hull.
    Together,
    /// Into one hull for each cell of inputs, with this margin.
    ByInput(i64),
    /// Into one hull for each cell of inputs and cell of outputs, with this margin.
    ByBoth(i64),
}

impl fmt::Display for Precision {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rest = match self.merging {
            Merging::Never => "no others",
            Merging::Together => "one hull",
            Merging::ByInput(_) => "hulls by input",
            Merging::ByBoth(_) => "hulls by input and output",
        };
        write!(out, "{} exact pieces, {rest}", self.quota)
    }
}
