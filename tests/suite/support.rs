//! Short ways to call the library and the binary.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use pvas::{Error, Limits, Model, Options, Report, Source, Verdict};
use serde_json::Value;

use crate::models::RandomModel;

pub fn options_of(model: &dyn RandomModel) -> Options {
    let options = Options::default();
    model.max_stack().into_iter().fold(options, |options, frames| options.max_stack(frames as u64))
}

pub fn parse_with(text: &str, options: &Options) -> Result<Model, Error> {
    Model::parse(&Source::new("model.pvas", text).unwrap(), options, &Limits::default())
}

pub fn parse(text: &str) -> Model {
    parse_with(text, &Options::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

/// Checks a model, and that the certificate proves just the verdicts given.
pub fn check_model(model: &Model) -> Report {
    check_within(model, Limits::default())
}

pub fn check_within(model: &Model, limits: Limits) -> Report {
    // A test that would hang fails instead, with unknown verdicts.
    let report = model.check(&limits.with_timeout(Duration::from_secs(60)));
    let verification = model.verify(report.certificate(), &Limits::default()).unwrap();
    let decided = report
        .findings()
        .iter()
        .filter(|finding| !matches!(finding.verdict(), Verdict::Unknown(_)));
    let decided: Vec<_> =
        decided.map(|finding| (finding.name().to_string(), finding.verdict().clone())).collect();
    assert_eq!(verification.proved(), decided);
    report
}

pub fn check(text: &str) -> Report {
    check_model(&parse(text))
}

pub fn certificate_text(text: &str) -> String {
    let mut bytes = Vec::new();
    check(text).certificate().write_json(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// `reachable`, `reachable 5` for a least start, `unreachable` or `unknown`.
pub fn word(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Reachable { start, is_least: true, .. } => format!("reachable {start}"),
        Verdict::Reachable { .. } => "reachable".into(),
        Verdict::Unreachable => "unreachable".into(),
        Verdict::Unknown(_) => "unknown".into(),
    }
}

pub fn words(report: &Report) -> BTreeMap<String, String> {
    report
        .findings()
        .iter()
        .map(|finding| (finding.name().into(), word(finding.verdict())))
        .collect()
}

/// Asserts a model's verdicts, in the order of its locations.
#[track_caller]
pub fn expect(text: &str, verdicts: &[&str]) {
    let found: Vec<String> =
        check(text).findings().iter().map(|finding| word(finding.verdict())).collect();
    assert_eq!(found, verdicts, "{text:.2000}");
}

/// Asserts that no `assert` fails, and that every other location is reached.
#[track_caller]
pub fn holds(text: &str) {
    for (name, verdict) in words(&check(text)) {
        let expected = if name.starts_with("assert") { "unreachable" } else { "reachable" };
        assert!(verdict.starts_with(expected), "{name} is {verdict} in\n{text}");
    }
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or_else(|error| panic!("{error} in {text}"))
}

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The name and text of each model in a folder of the project.
pub fn models_in(folder: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(project_file(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut models: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "pvas"))
        .map(|path| {
            (
                path.file_stem().unwrap().to_string_lossy().into_owned(),
                fs::read_to_string(path).unwrap(),
            )
        })
        .collect();
    models.sort();
    assert!(!models.is_empty());
    models
}

/// Splits at spaces, but not within single quotes.
#[cfg(feature = "c")]
pub fn words_of(text: &str) -> Vec<&str> {
    let part = |(index, part)| {
        if index % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() }
    };
    text.split('\'').enumerate().flat_map(part).collect()
}

pub struct Output {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

/// A scratch folder in which to run the binary.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_pvas"));
        command.args(arguments.split(' '));
        command
    }

    /// Runs a bash script in which `pvas` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        let script = format!("pvas() {{ \"$0\" \"$@\"; }}; {script}; exit");
        finish(self.program("bash").args(["-c", &script, env!("CARGO_BIN_EXE_pvas")]), "")
    }

    fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        for name in ["COLUMNS", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        finish(&mut self.command(arguments), "")
    }
}

pub fn finish(command: &mut Command, input: &str) -> Output {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Output { status: output.status.code().unwrap(), out, errors }
}
