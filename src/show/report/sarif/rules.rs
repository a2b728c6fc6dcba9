//! The kinds of result.

use serde_json::{Value, json};

use super::places::message;
use crate::show::report::survey::concern::Concern;

/// From the most urgent down, which is the order in which a full log keeps results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    EvadedGuard,
    UnbalancedPair,
    Reachable,
    UnguardedRecursion,
    DataDeepRecursion,
    InvalidModel,
    Unknown,
    SuspiciousModel,
}

impl Rule {
    pub const ALL: [Rule; 8] = [
        Rule::Reachable,
        Rule::Unknown,
        Rule::InvalidModel,
        Rule::SuspiciousModel,
        Rule::EvadedGuard,
        Rule::UnguardedRecursion,
        Rule::DataDeepRecursion,
        Rule::UnbalancedPair,
    ];

    /// What is proved has no result.
    pub fn of(concern: Concern) -> Option<Rule> {
        match concern {
            Concern::EvadedGuard => Some(Rule::EvadedGuard),
            Concern::Unbalanced => Some(Rule::UnbalancedPair),
            Concern::Reached => Some(Rule::Reachable),
            Concern::NoGuard => Some(Rule::UnguardedRecursion),
            Concern::DeepData => Some(Rule::DataDeepRecursion),
            Concern::Undecided => Some(Rule::Unknown),
            Concern::Bounded | Concern::Balanced | Concern::Excluded => None,
        }
    }

    pub fn id(self) -> &'static str {
        match self {
            Rule::EvadedGuard => "evaded-guard",
            Rule::UnbalancedPair => "unbalanced-pair",
            Rule::Reachable => "reachable",
            Rule::UnguardedRecursion => "unguarded-recursion",
            Rule::DataDeepRecursion => "data-deep-recursion",
            Rule::InvalidModel => "invalid-model",
            Rule::Unknown => "unknown",
            Rule::SuspiciousModel => "suspicious-model",
        }
    }

    pub fn level(self) -> &'static str {
        match self {
            Rule::EvadedGuard | Rule::UnbalancedPair | Rule::Reachable | Rule::InvalidModel => {
                "error"
            }
            Rule::UnguardedRecursion | Rule::Unknown | Rule::SuspiciousModel => "warning",
            Rule::DataDeepRecursion => "note",
        }
    }

    pub fn descriptor(self) -> Value {
        let [short, full, help] = match self {
            Rule::EvadedGuard => [
                "A cycle of calls gets round the guard of its recursion.",
                "The recursion has a guard on its depth, but this cycle avoids, steps over, resets \
                 or shifts it, so the stack can overflow.",
                "Make each round of the cycle count towards the guard, and pass it.",
            ],
            Rule::UnguardedRecursion => [
                "A cycle of calls has no guard.",
                "Nothing limits how often this cycle repeats, so the stack can overflow.",
                "Add a limit on the depth. If something else bounds it, write `// pvas: bounded` \
                 above one of its functions.",
            ],
            Rule::DataDeepRecursion => [
                "A cycle of calls is as deep as the data that it goes down.",
                "The cycle has no guard, so a structure that is deep enough overflows the stack.",
                "If the depth of the data is limited where it is built, write `// pvas: bounded` \
                 above one of the cycle's functions.",
            ],
            Rule::UnbalancedPair => [
                "A function keeps a lock on some of its returns.",
                "Two returns of this function disagree on whether a lock is held, or on the count \
                 of another pair of calls.",
                "The related locations are where it is taken, and the returns that disagree.",
            ],
            Rule::Reachable => [
                "An error location can be reached.",
                "Some run of the model reaches this location. The run has been checked.",
                "Follow the code flow, which gives the integer's value after each change. \
                 `pvas check --full-trace` prints the run.",
            ],
            Rule::InvalidModel => [
                "A model cannot be read.",
                "The file is missing or has an error, so none of its locations was checked.",
                "Correct what the message names, and check the file again.",
            ],
            Rule::Unknown => [
                "An error location could not be decided.",
                "Neither a run to this location nor a proof that there is none was found.",
                "If the message names a limit, raise it. Otherwise, the related locations are the \
                 statements that are not monotone; a model without them is always decided.",
            ],
            Rule::SuspiciousModel => [
                "A model may not mean what it seems to.",
                "This is legal, but easily misread, so the verdicts may be about another program \
                 than the one that was meant.",
                "Rewrite it as the message advises. `--deny-warnings` makes this an error.",
            ],
        };
        json!({
            "id": self.id(),
            "shortDescription": message(short),
            "fullDescription": message(full),
            "help": message(help),
            "defaultConfiguration": { "level": self.level() },
        })
    }
}
