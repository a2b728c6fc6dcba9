//! The notations of `translate`.

/// A notation into which a model can be translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The 1-GVAS of the triple construction, as a `.pvas` file. The model must be monotone.
    Grammar,
    /// The same, reduced to a thin grammar.
    Thin,
    /// Horn clauses in SMT-LIB, which are satisfiable if no location is reachable.
    Horn,
    /// A drawing for Graphviz, with verdicts and runs marked.
    Dot,
    /// The model's own text, which is of use for one that was made of C.
    Pvas,
}
