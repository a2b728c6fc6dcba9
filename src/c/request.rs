//! What the user asks about a C program.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use super::program::value::Comparison;

/// The files of one C program, how to preprocess them, and the questions to ask.
///
/// Each field stands for the command line's flag of the same name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CProgram {
    /// The `.c` files, and the `.i` files that are preprocessed already.
    pub files: Vec<PathBuf>,
    /// Further arguments of the preprocessor, such as `-Iinclude`.
    pub preprocessor_flags: Vec<OsString>,
    /// A `compile_commands.json` with the flags of each file.
    pub compile_commands: Option<PathBuf>,
    /// The counter: `name`, or `owner.name` for a field of a struct or a variable of a function.
    pub counter: Option<String>,
    /// The functions in which runs start.
    pub entries: Vec<String>,
    /// The functions that must leave the counter as they found it.
    pub balanced: Vec<Balanced>,
    /// The least and the greatest value that the counter may take.
    pub range: Option<(i128, i128)>,
    /// Variables, named like the counter, that are taken to have one value throughout.
    pub fixed: Vec<(String, i128)>,
    /// These two come from the options, as for any model.
    pub(crate) start: Option<i128>,
    pub(crate) max_stack: Option<u64>,
}

/// A function that must return with the counter unchanged: `F`, or `F if result == 0`.
///
/// ```
/// assert!("parse if result != NULL".parse::<pvas::Balanced>().is_ok());
/// assert!("parse if depth > 0".parse::<pvas::Balanced>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balanced {
    pub(crate) function: String,
    /// The results for which it must: a relation to a number, or to a constant of an `enum`.
    pub(crate) results: Option<(Comparison, String)>,
}

/// Some text is not of the form `F` or `F if result == 0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a function's name, perhaps with a condition such as `if result == 0`")]
#[non_exhaustive]
pub struct BalancedError;

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || it == '_')
}

fn results(condition: &str) -> Option<(Comparison, String)> {
    let condition: String = condition.split_whitespace().collect();
    match condition.as_str() {
        "result" => return Some((Comparison::Unequal, "0".into())),
        "!result" => return Some((Comparison::Equal, "0".into())),
        _ => {}
    }
    let comparison = condition.strip_prefix("result")?;
    Comparison::ALL.into_iter().find_map(|relation| {
        let constant = comparison.strip_prefix(relation.symbol())?;
        is_word(constant.strip_prefix('-').unwrap_or(constant)).then(|| (relation, constant.into()))
    })
}

impl FromStr for Balanced {
    type Err = BalancedError;

    fn from_str(text: &str) -> Result<Balanced, BalancedError> {
        let (function, results) = match text.split_once(" if ") {
            Some((function, condition)) => {
                (function.trim(), Some(results(condition).ok_or(BalancedError)?))
            }
            None => (text.trim(), None),
        };
        if !is_word(function) {
            return Err(BalancedError);
        }
        Ok(Balanced { function: function.into(), results })
    }
}
