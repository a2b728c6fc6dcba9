//! Why a C program is refused, and what its reader warns of, in the user's words.

use std::path::PathBuf;

use crate::base::budget::Stop;
use crate::model::source::{Source, Span};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Problem {
    #[error("no C file is given")]
    NoFiles,
    #[error("cannot read `{}`: {}", .0.display(), .1)]
    Unreadable(PathBuf, String),
    #[error("`{}` has no command for `{}`", .0.display(), .1.display())]
    NoCommand(PathBuf, PathBuf),
    #[error("`{}` lists no C file", .0.display())]
    NoCInDatabase(PathBuf),
    #[error("`{}` is {language}, and only C is read", .path.display())]
    OtherLanguage { path: PathBuf, language: String },
    #[error("`{}` is no compilation database: {}", .0.display(), .1)]
    NoDatabase(PathBuf, String),
    #[error("{0}")]
    BadFlags(CommandFault),
    #[error("in the command for `{}`, {fault}", .file.display())]
    BadCommand { file: PathBuf, fault: CommandFault },
    #[error(
        "`{}` is compiled by `{compiler}` for `{triple}`, but `{ours}` compiles for `{our_triple}`",
        .file.display()
    )]
    OtherTarget {
        file: PathBuf,
        compiler: String,
        triple: String,
        ours: String,
        our_triple: String,
    },
    #[error("a compiler would take the name of `{}` for a file of flags", .0.display())]
    NamedAsResponse(PathBuf),
    #[error("cannot run the C compiler `{0}`: {1}")]
    NoCompiler(String, String),
    #[error("cannot start a thread to read C")]
    NoThread,
    #[error("`{compiler}` says: {words}")]
    CompilerFailed { compiler: String, words: String },
    #[error("the preprocessed program is larger than the limit of {} MiB", Source::MAX_BYTES >> 20)]
    TooLarge,
    #[error("this is nested too deeply to be parsed")]
    TooDeep,
    #[error("cannot parse this as C")]
    Syntax,
    #[error("`{0}` is not declared")]
    Undeclared(String),
    #[error("cannot tell which struct has this member `{0}`")]
    NoMember(String),
    #[error("the function `{0}` is defined twice")]
    DefinedTwice(String),
    #[error("{0} is not modelled, and may change the counter")]
    Unmodelled(&'static str),
    #[error("no function `{name}` has a body in these files")]
    NoFunction { name: String, suggestion: Option<String> },
    #[error("no function `{name}` is called or defined in these files")]
    NoCallee { name: String, suggestion: Option<String> },
    #[error("`--pair` and `--bounded` do not go with `--counter`")]
    FlagWithCounter,
    #[error("`--pair` gives `{0}` two different meanings")]
    PairedTwice(String),
    #[error("`{0}` is neither a field nor a global")]
    NotShared(String),
    #[error("no run from the entries calls `{0}`")]
    NeverCalled(String),
    #[error("say which variable is the counter, with `--counter NAME`")]
    NoCounter(Survey),
    #[error("there is no integer variable or field `{name}`")]
    NoVariable { name: String, suggestion: Option<String>, survey: Survey },
    #[error("`{name}` may mean {}", list(.meanings, "or"))]
    Ambiguous { name: String, meanings: Vec<String> },
    #[error("no run from the entries uses `{0}`")]
    Unused(String),
    #[error("`{name}` cannot hold {value}")]
    DoesNotFit { name: String, value: i128 },
    #[error("`--start` has no place: no entry takes `{0}`, and it has no constant initialiser")]
    NoStart(String),
    #[error("`{0}` is the counter, so its value cannot be fixed")]
    FixedCounter(String),
    #[error("the counter lives in frames, and is no parameter of `{0}`")]
    NothingToBalance(String),
    #[error("`{0}` returns no integer or pointer")]
    NoResult(String),
    #[error("`{0}` is neither a number, `NULL`, `true`, `false` nor a constant of one `enum`")]
    NoConstant(String),
    #[error("no result of `{0}` meets this condition")]
    NoSuchResult(String),
    /// What the reader of models says of the model.
    #[error("{message}")]
    Model { message: String, advice: Option<String> },
}

/// Why a compiler's command cannot be followed. Most name the flag.
#[derive(Clone, Debug, thiserror::Error)]
pub enum CommandFault {
    #[error("no compiler is named, or a quote is not closed")]
    Malformed,
    #[error("`{0}` takes Microsoft's flags, and only those of gcc and clang are read")]
    MicrosoftFlags(String),
    #[error("the response file `{0}` cannot be read: {1}")]
    Response(String, String),
    #[error("`{0}` lacks its value")]
    NoValue(String),
    #[error("`{0}` is not known, and may change what the text means")]
    Unknown(String),
    #[error("`{0}` is refused, as it may make the compiler run other code or write files")]
    LoadsCode(String),
    #[error("`{0}` changes what the text means in a way that is not modelled")]
    Unmodelled(String),
    #[error("`{0}` names a precompiled header whose source is not beside it")]
    NoHeader(String),
}

/// What a program looks like to someone who seeks its counter.
#[derive(Clone, Debug)]
pub struct Survey {
    pub counters: Vec<String>,
    pub recursive: Vec<String>,
}

/// Names in backticks, as in "`a`, `b` and `c`".
pub fn list(names: &[String], conjunction: &str) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    match quoted.split_last() {
        None => "none".into(),
        Some((only, [])) => only.clone(),
        Some((last, first)) => format!("{} {conjunction} {last}", first.join(", ")),
    }
}

/// The same, but only the first few, as a long list would bury the likely names at its head.
pub fn shortened(names: &[String]) -> String {
    const MOST_NAMES: usize = 6;
    const MOST_CHARACTERS: usize = 150;
    let fits = |count: &usize| {
        names[..*count].iter().map(|it| it.len() + 4).sum::<usize>() <= MOST_CHARACTERS
    };
    let shown = (1..=names.len().min(MOST_NAMES)).rev().find(fits).unwrap_or(1);
    match names.split_at_checked(shown) {
        Some((first, rest @ [_, ..])) => {
            format!("`{}` and {} more", first.join("`, `"), rest.len())
        }
        _ => list(names, "and"),
    }
}

impl Problem {
    pub fn at(self, span: Span) -> Complaint {
        Complaint { problem: self, spans: vec![span] }
    }

    /// What to do about it.
    pub fn advice(&self) -> Option<String> {
        let counters = |it: &Survey| format!("likely counters: {}", shortened(&it.counters));
        Some(match self {
            Problem::NoCompiler(..) => "name one in `CC`, or give a preprocessed `.i` file".into(),
            Problem::BadCommand {
                fault: CommandFault::Unknown(_) | CommandFault::LoadsCode(_),
                ..
            } => "if you trust it, repeat it after `--`, and it is passed on".into(),
            Problem::OtherTarget { .. } => "set `CC` to the build's compiler, or to clang".into(),
            Problem::CompilerFailed { words, .. }
                if words.contains("unrecognized") || words.contains("unknown argument") =>
            {
                "if the flag is another compiler's, name that compiler in `CC`".into()
            }
            Problem::NoDatabase(..) => {
                "each entry needs `directory`, `file`, and `arguments` or `command`".into()
            }
            Problem::Syntax => {
                "C11 with most GNU extensions is read; see that the compiler accepts \
                the file with the same flags"
                    .into()
            }
            Problem::DefinedTwice(_) => "the files of one call are one program".into(),
            Problem::NoFunction { suggestion: Some(name), .. }
            | Problem::NoCallee { suggestion: Some(name), .. }
            | Problem::NoVariable { suggestion: Some(name), .. } => {
                format!("did you mean `{name}`?")
            }
            Problem::NoFunction { name, .. } if name == "main" => {
                "say where runs start, with `--entry F`".into()
            }
            Problem::NeverCalled(name) => format!("add `--entry {name}`"),
            Problem::NoCounter(survey) => format!(
                "{}; recursive functions: {}",
                counters(survey),
                shortened(&survey.recursive)
            ),
            Problem::NoVariable { survey, .. } => counters(survey),
            Problem::Ambiguous { .. } => "give one of these names in full".into(),
            Problem::Unused(_) => "see that `--entry` is right, and that no file is missing".into(),
            Problem::NothingToBalance(_) => "a call cannot change its caller's copy".into(),
            Problem::Model { advice, .. } => advice.clone()?,
            _ => return None,
        })
    }
}

/// A problem with its places, the main one first.
#[derive(Debug)]
pub struct Complaint {
    pub problem: Problem,
    pub spans: Vec<Span>,
}

impl Complaint {
    pub fn and(mut self, span: Span) -> Complaint {
        self.spans.push(span);
        self
    }
}

/// Why there is no model.
#[derive(Debug)]
pub enum NoModel {
    Refused(Box<Complaint>),
    Stopped(Stop),
}

impl From<Problem> for Complaint {
    fn from(problem: Problem) -> Complaint {
        Complaint { problem, spans: Vec::new() }
    }
}

impl<T: Into<Complaint>> From<T> for NoModel {
    fn from(complaint: T) -> NoModel {
        NoModel::Refused(Box::new(complaint.into()))
    }
}

impl From<Stop> for NoModel {
    fn from(stop: Stop) -> NoModel {
        NoModel::Stopped(stop)
    }
}

/// Where the model says less than the program, or may not say what the user meant.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Doubt {
    #[error("{0} may change the counter, which is taken to have any value afterwards")]
    HiddenWrite(&'static str),
    #[error("the counter is not given a constant or changed by one, so it may have any value")]
    UnknownValue,
    #[error("the limit `{0}` is a variable, so this comparison may come out either way")]
    VariableLimit(String),
    #[error("`{0}` would be a second changing integer, so its value is not followed")]
    SecondInteger(String),
    #[error("this may be another instance of the counter, which is taken to have any value")]
    OtherInstance,
    #[error("this function changes several instances of the counter, and only one is compared")]
    SeveralInstances,
    #[error(
        "this function leaves its caller's counter alone; those that it makes are not compared"
    )]
    OwnInstances,
    #[error("this steps an instance that cannot be named, so its overflow is not checked")]
    UncheckedStep,
    #[error("`{0}` cannot be read, so what depends on it is not decided: {1}")]
    Unread(String, String),
    #[error("no entry leads to the checks in {}", shortened(.0))]
    ChecksLeftOut(Vec<String>),
    #[error("no entry leads to the recursion in {}", shortened(.0))]
    RecursionsLeftOut(Vec<String>),
    #[error("`--max-stack` finds no recursion in these files")]
    NoRecursion,
    #[error("what the verdicts rest on is also changed by {}, which no entry calls", shortened(.0))]
    Meddlers(Vec<String>),
    #[error("another file may replace the weak {}", shortened(.0))]
    Weak(Vec<String>),
    #[error("`{0}` is vouched for, but no cycle of calls goes through it")]
    NoCycle(String),
    #[error("`{0}` takes no lock and makes no call of a pair, so it is balanced for want of any")]
    NothingCounted(String),
    #[error("this is not the counter, which is `{counter}`")]
    Namesake { counter: String, other: String },
    #[error("nothing is asked but that the counter does not overflow")]
    NoQuestion,
    #[error("`{}` is left out: {}", .0.display(), .1)]
    FileLeftOut(PathBuf, String),
    #[error("this declaration is left out: {0}")]
    DeclarationLeftOut(String),
    #[error("files that are not C are left out: {}", shortened(.0))]
    OtherLanguages(Vec<String>),
    #[error(
        "only the first of several commands is used for {}; they differ in {}",
        shortened(.files),
        shortened(.flags)
    )]
    SeveralCommands { files: Vec<String>, flags: Vec<String> },
    #[error(
        "the target of {} is not known, and is taken to be that of `{ours}`",
        shortened(.compilers)
    )]
    UnknownCompilers { compilers: Vec<String>, ours: String },
    #[error("a `.i` file keeps its types, in spite of {}", shortened(.0))]
    LateFlags(Vec<String>),
    #[error(
        "only the preprocessor heeds {}; the rest of its effect is not modelled",
        shortened(.0)
    )]
    UnmodelledFlags(Vec<String>),
}

impl Doubt {
    pub fn advice(&self) -> Option<String> {
        Some(match self {
            Doubt::VariableLimit(name) => format!("give it a value with `--fix {name}=VALUE`"),
            Doubt::ChecksLeftOut(names)
            | Doubt::RecursionsLeftOut(names)
            | Doubt::Meddlers(names) => {
                format!("if other code calls it, add `--entry {}`", names.first()?)
            }
            Doubt::OwnInstances => "ask about the function that it hands the counter to".into(),
            Doubt::NoRecursion => "if a cycle goes through another file, give that too".into(),
            Doubt::Weak(_) => "if one does, give that file too".into(),
            Doubt::NothingCounted(_) => {
                "say what must balance, with `--pair` or `--counter`".into()
            }
            Doubt::Namesake { other, .. } => {
                format!("to choose this one, write `--counter {other}`")
            }
            Doubt::SeveralCommands { .. } => {
                "choose by repeating a flag after `--`, or with `-U` for a macro".into()
            }
            Doubt::UnknownCompilers { .. } => "to use the build's compiler, name it in `CC`".into(),
            Doubt::NoQuestion => "add `--balanced`, `--range`, `--max-stack` or an `assert`".into(),
            _ => return None,
        })
    }
}
