//! How to read a model.

use num_bigint::BigInt;

use crate::base::int::Int;
use crate::model::source::Source;
use crate::read::resolve::scope::closest;
use crate::show::report::diagnostic::Diagnostic;

/// How to read a model. The default reads it as it is written.
///
/// ```
/// let options = pvas::Options::default().start(5).only("leak").underflow(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(super) start: Option<Int>,
    pub(super) only: Vec<String>,
    pub(super) underflow: bool,
    pub(super) max_stack: Option<u64>,
}

impl Options {
    /// Starts the integer at this value, whatever the model says.
    pub fn start(self, value: impl Into<BigInt>) -> Options {
        Options { start: Some(value.into().into()), ..self }
    }

    /// Asks about this location only. Each further call adds one.
    pub fn only(mut self, location: impl Into<String>) -> Options {
        self.only.push(location.into());
        self
    }

    /// Makes each decrement a location, reached when it would go below zero.
    pub fn underflow(self, underflow: bool) -> Options {
        Options { underflow, ..self }
    }

    /// Adds a location `stack@NAME` for each recursive procedure, reached when it is entered with
    /// more than this many frames. `main` is the first frame.
    pub fn max_stack(self, frames: u64) -> Options {
        Options { max_stack: Some(frames), ..self }
    }

    /// An error for each location that is asked about, and is not among `names`.
    pub(super) fn unknown_locations(&self, names: &[&str], source: &Source) -> Vec<Diagnostic> {
        let error = |name: &String| {
            let advice =
                closest(name, names.iter().copied()).map(|it| format!("did you mean `{it}`?"));
            Diagnostic::new(source, format!("there is no location `{name}`"), Vec::new(), advice)
        };
        self.only.iter().filter(|name| !names.contains(&name.as_str())).map(error).collect()
    }
}
