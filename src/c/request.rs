//! What the user asks about a C program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::language;
use super::program::value::Comparison;

/// The files of one C program, how to preprocess them, and the questions to ask.
///
/// Each field stands for the command line's flag of the same name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CProgram {
    /// The `.c` and `.h` files, and the `.i` files that are preprocessed already. A
    /// `compile_commands.json`, or a folder with one, stands for all its C files.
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
    /// The functions whose cycles of calls the user vouches for.
    pub bounded: Vec<String>,
    /// The pairs of functions whose calls must match, besides the locks that are known.
    pub pairs: Vec<Pair>,
    /// The least and the greatest value that the counter may take.
    pub range: Option<(i128, i128)>,
    /// Variables, named like the counter, that are taken to have one value throughout.
    pub fixed: Vec<(String, i128)>,
    /// These two come from the options, as for any model.
    pub(crate) start: Option<i128>,
    pub(crate) max_stack: Option<u64>,
}

impl CProgram {
    /// Whether a path is meant as C and not as a model: a source file or a header, a `.json` file,
    /// or a folder with a `compile_commands.json`. Files of C++ and the like count too, so that
    /// they are refused by name.
    pub fn takes(path: &Path) -> bool {
        language::of(path).is_some() || language::database_at(path).is_some_and(|it| it.exists())
    }
}

/// A function that must return with the counter unchanged: `F`, or `F if result == 0`. A field or a
/// global may stand in place of `result`.
///
/// ```
/// assert!("parse if result != NULL".parse::<pvas::Balanced>().is_ok());
/// assert!("parse if p->failed == 0".parse::<pvas::Balanced>().is_ok());
/// assert!("parse if depth + 1 > 0".parse::<pvas::Balanced>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balanced {
    pub(crate) function: String,
    /// What the condition tests, if not the result. It is named like a counter, so `p->failed` is
    /// kept as `p.failed`.
    pub(crate) subject: Option<String>,
    /// The values for which it must: a relation to a number, or to a constant of an `enum`.
    pub(crate) results: Option<(Comparison, String)>,
}

/// Some text is not of the form `F` or `F if result == 0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a function's name, perhaps with a condition such as `if result == 0`")]
#[non_exhaustive]
pub struct BalancedError;

/// Two functions whose calls must match: `UP,DOWN`, or `UP if result == 0,DOWN` where only some
/// calls of UP count.
///
/// ```
/// assert!("ref,unref".parse::<pvas::Pair>().is_ok());
/// assert!("try_enter if result == 0, leave".parse::<pvas::Pair>().is_ok());
/// assert!("ref".parse::<pvas::Pair>().is_err());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    /// Its condition can only be on the result.
    pub(crate) up: Balanced,
    pub(crate) down: String,
}

/// Some text is not of the form `UP,DOWN` or `UP if result == 0,DOWN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected two different functions, as in `ref,unref` or `enter if result == 0,leave`")]
#[non_exhaustive]
pub struct PairError;

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || it == '_')
}

/// Splits `x`, `!x` or `x < 3` into the subject and what is asked of it.
fn condition(text: &str) -> Option<(String, (Comparison, String))> {
    let text = text.trim().replace("->", ".");
    let (subject, test) = match (text.strip_prefix('!'), text.find(['=', '!', '<', '>'])) {
        (Some(subject), _) => (subject, (Comparison::Equal, "0".into())),
        (None, None) => (&text[..], (Comparison::Unequal, "0".into())),
        (None, Some(at)) => {
            let test = Comparison::ALL.into_iter().find_map(|relation| {
                let constant = text[at..].strip_prefix(relation.symbol())?.trim();
                let (sign, size) =
                    constant.strip_prefix('-').map_or(("", constant), |it| ("-", it));
                is_word(size.trim()).then(|| (relation, format!("{sign}{}", size.trim())))
            });
            (&text[..at], test?)
        }
    };
    let is_name = |part: &&str| is_word(part) && !part.starts_with(|it: char| it.is_ascii_digit());
    let parts: Vec<&str> = subject.split('.').map(str::trim).collect();
    parts.iter().all(is_name).then(|| (parts.join("."), test))
}

impl FromStr for Balanced {
    type Err = BalancedError;

    fn from_str(text: &str) -> Result<Balanced, BalancedError> {
        let (function, (subject, results)) = match text.split_once(" if ") {
            Some((function, rest)) => {
                (function, Some(condition(rest).ok_or(BalancedError)?).unzip())
            }
            None => (text, (None, None)),
        };
        if !is_word(function.trim()) {
            return Err(BalancedError);
        }
        let subject = subject.filter(|name| name != "result");
        Ok(Balanced { function: function.trim().into(), subject, results })
    }
}

impl FromStr for Pair {
    type Err = PairError;

    fn from_str(text: &str) -> Result<Pair, PairError> {
        let (up, down) = text.split_once(',').ok_or(PairError)?;
        let (up, down) = (up.parse::<Balanced>().map_err(|_| PairError)?, down.trim());
        if up.subject.is_some() || !is_word(down) || up.function == down {
            return Err(PairError);
        }
        Ok(Pair { up, down: down.into() })
    }
}
