//! The reasons for which evidence is refused.

use super::node::RunId;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::model::gvas::{RuleId, TerminalId};
use crate::model::system::{EdgeId, PointId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A run node refers to itself, to a later node or to none.
    BadReference(RunId),
    /// A run node names a rule or children that the grammar does not have there.
    NotADerivation(RunId),
    /// A repeat count is not positive, or makes the numbers too long.
    BadCount(RunId),
    /// No value lets all the steps of a run node be taken.
    Impossible(RunId),
    /// A run does not derive the location.
    WrongGoal,
    /// A run has fewer pending frames than its location needs.
    TooShallow,
    /// The model does not start at this value.
    WrongStart(Int),
    /// From this start, the run comes to a step that cannot be taken.
    Blocks { start: Int, at: Option<(TerminalId, Int)> },
    /// An invariant is missing, malformed or of a kind that does not fit the model.
    BadInvariant,
    /// An invariant lacks a nonterminal that this rule uses.
    Incomplete(RuleId),
    /// A rule leads outside the invariant, from this input if one is known.
    NotInductive(RuleId, Option<Int>),
    /// The invariant holds, but allows the location from this start.
    NotExcluded(Option<Int>),
    /// The rules of the runs do not fit the system, at or after this edge.
    NotARun(Option<EdgeId>),
    /// A view names what the system does not have, or has too few cut points.
    BadView,
    /// A view lacks a nonterminal at this point, to which its others lead.
    Unlisted(PointId),
    /// The certificate's format is older than a statement of the model.
    TooOld,
    /// The model has no location of this name.
    NoSuchLocation,
    /// Not a flaw of the evidence: a limit ended the check.
    Stopped(Stop),
}

impl Flaw {
    /// The same flaw, of a run node with another number.
    pub fn at_node(self, node: RunId) -> Flaw {
        match self {
            Flaw::NotADerivation(_) => Flaw::NotADerivation(node),
            Flaw::BadCount(_) => Flaw::BadCount(node),
            Flaw::Impossible(_) => Flaw::Impossible(node),
            other => other,
        }
    }
}

impl From<Stop> for Flaw {
    fn from(stop: Stop) -> Flaw {
        Flaw::Stopped(stop)
    }
}
