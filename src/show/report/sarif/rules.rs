//! The kinds of result.

use serde_json::{Value, json};

use super::places::message;

/// From the most urgent down, which is the order in which a full log keeps results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Reachable,
    InvalidModel,
    Unknown,
    SuspiciousModel,
}

impl Rule {
    pub const ALL: [Rule; 4] =
        [Rule::Reachable, Rule::Unknown, Rule::InvalidModel, Rule::SuspiciousModel];

    pub fn id(self) -> &'static str {
        match self {
            Rule::Reachable => "reachable",
            Rule::InvalidModel => "invalid-model",
            Rule::Unknown => "unknown",
            Rule::SuspiciousModel => "suspicious-model",
        }
    }

    pub fn level(self) -> &'static str {
        match self {
            Rule::Reachable | Rule::InvalidModel => "error",
            Rule::Unknown | Rule::SuspiciousModel => "warning",
        }
    }

    pub fn descriptor(self) -> Value {
        let [short, full, help] = match self {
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
