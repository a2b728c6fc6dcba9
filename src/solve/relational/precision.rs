//! The settings of one attempt at relational summaries.

/// How many pieces stay exact, and how finely the others are merged.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The pieces that each nonterminal takes as they come.
    pub quota: usize,
    pub merging: Merging,
    /// Whether acceleration may add points without runs. That finds runs which exact pieces miss.
    pub is_bold: bool,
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
