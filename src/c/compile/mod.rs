//! Has the user's compiler preprocess each file.

mod database;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, thread};

use self::database::Database;
use crate::base::budget::Budget;
use crate::c::language::{self, Language};
use crate::c::problem::{Doubt, Failure, Problem};
use crate::c::request::CProgram;
use crate::model::source::Source;

/// One file after preprocessing.
pub struct Preprocessed {
    /// The file as the user named it.
    pub path: PathBuf,
    /// The file as the compiler was told it.
    pub told: PathBuf,
    /// Where the compiler ran.
    pub directory: PathBuf,
    pub output: Source,
    /// No macro tells of these flags.
    pub has_short_enums: bool,
    pub has_unsigned_bitfields: bool,
    /// Signed arithmetic wraps round, as under `-fwrapv`.
    pub wraps_signed: bool,
}

impl Preprocessed {
    /// The path to show for a file that a line marker names.
    pub fn locate(&self, name: &Path) -> PathBuf {
        if name == self.told { self.path.clone() } else { shorten(&self.directory.join(name)) }
    }
}

/// The path from the current folder, if the file lies under it.
fn shorten(path: &Path) -> PathBuf {
    let whole = path.canonicalize().unwrap_or_else(|_| path.into());
    let here = env::current_dir().unwrap_or_default();
    whole.strip_prefix(here).unwrap_or(&whole).into()
}

/// The files to read.
pub struct Plan {
    pub jobs: Vec<Job>,
    pub doubts: Vec<Doubt>,
    /// The files are all those of a database, so they may be several programs.
    pub is_database: bool,
}

/// How to preprocess one file.
pub struct Job {
    /// The path to show.
    pub path: PathBuf,
    listed: Option<database::Command>,
    flags: Vec<OsString>,
}

/// Waits for what another thread sends, within the limits.
pub fn wait<T>(receiver: &Receiver<T>, budget: &Budget) -> Result<T, Failure> {
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Ok(sent) => return Ok(sent),
            Err(RecvTimeoutError::Timeout) => budget.poll()?,
            Err(RecvTimeoutError::Disconnected) => return Err(Problem::NoThread.into()),
        }
    }
}

/// Reads on a thread of its own, so that neither a full pipe nor a silent one holds up the clock.
fn drain<R: Read>(
    open: impl FnOnce() -> io::Result<R> + Send + 'static,
) -> Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = channel();
    let read = move || {
        let mut bytes = Vec::new();
        open()?.take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    _ = thread::Builder::new().spawn(move || sender.send(read()));
    receiver
}

fn collect(
    receiver: &Receiver<io::Result<Vec<u8>>>,
    path: &Path,
    budget: &Budget,
) -> Result<Vec<u8>, Failure> {
    let unreadable = |error: io::Error| Problem::Unreadable(path.into(), error.to_string());
    Ok(wait(receiver, budget)?.map_err(unreadable)?)
}

/// `$CC` may hold flags or a wrapper, as in `ccache gcc -m32`, unless it names a file as it is.
fn compiler() -> Vec<OsString> {
    let named = env::var_os("CC").filter(|it| !it.is_empty()).unwrap_or_else(|| "cc".into());
    let words = named.to_str().filter(|_| !Path::new(&named).is_file()).and_then(shlex::split);
    match words {
        Some(words) if !words.is_empty() => words.into_iter().map(OsString::from).collect(),
        _ => vec![named],
    }
}

/// Ends the compiler when nobody waits for it any more.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn run(mut command: Command, path: &Path, budget: &Budget) -> Result<Vec<u8>, Failure> {
    let name = command.get_program().to_string_lossy().into_owned();
    let missing = |error: io::Error| Problem::NoCompiler(name.clone(), error.to_string());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut running = Running(command.spawn().map_err(missing)?);
    let (output, errors) = (running.0.stdout.take(), running.0.stderr.take());
    let output = drain(|| output.ok_or(io::ErrorKind::BrokenPipe.into()));
    let errors = drain(|| errors.ok_or(io::ErrorKind::BrokenPipe.into()));
    let output = collect(&output, path, budget)?;
    if output.len() > Source::MAX_BYTES {
        return Ok(output);
    }
    let errors = collect(&errors, path, budget)?;
    let status = loop {
        match running.0.try_wait().map_err(missing)? {
            Some(status) => break status,
            None => budget.poll().map(|()| thread::sleep(std::time::Duration::from_micros(200)))?,
        }
    };
    if !status.success() {
        let all = String::from_utf8_lossy(&errors);
        let errors: Vec<&str> = all.lines().filter(|line| line.contains("error")).collect();
        let words = [errors.join("; "), all.trim().into(), status.to_string()];
        let words = words.into_iter().find(|words| !words.is_empty()).unwrap_or_default();
        return Err(Problem::CompilerFailed { compiler: name, words }.into());
    }
    Ok(output)
}

impl Job {
    pub fn run(&self, budget: &Budget) -> Result<Preprocessed, Failure> {
        let path = &self.path;
        let unreadable = |cause: String| Problem::Unreadable(path.clone(), cause);
        path.metadata().map_err(|error| unreadable(error.to_string()))?;
        let (mut told, mut directory) = (path.clone(), PathBuf::new());
        let mut name = path.to_string_lossy().into_owned();
        let compiler = compiler();
        let mut command = Command::new(&compiler[0]);
        // `-dD` keeps the definitions of macros, which tell the sizes of the target's types.
        command.args(&compiler[1..]).args(["-E", "-dD"]);
        if let Some(listed) = &self.listed {
            told = std::path::absolute(path).map_err(|error| unreadable(error.to_string()))?;
            directory = listed.directory.clone();
            command.current_dir(Path::new(".").join(&directory)).args(&listed.flags);
        } else if name.starts_with(['-', '@']) {
            told = Path::new(".").join(path);
        }
        command.args(&self.flags).args(["-x", "c"]).arg(&told);
        let [has_short_enums, has_unsigned_bitfields, wraps_signed] =
            ["-fshort-enums", "-funsigned-bitfields", "-fwrapv"]
                .map(|flag| command.get_args().any(|it| it == flag));
        let bytes = if language::of(path) == Some(Language::PreprocessedC) {
            let owned = path.clone();
            collect(&drain(|| File::open(owned)), path, budget)?
        } else {
            name += " (preprocessed)";
            let work = || run(command, path, budget);
            budget.logged(format_args!("preprocess {}", path.display()), work)?
        };
        let output = Source::new(name, bytes).map_err(|error| unreadable(error.to_string()))?;
        Ok(Preprocessed {
            path: path.clone(),
            told,
            directory,
            output,
            has_short_enums,
            has_unsigned_bitfields,
            wraps_signed,
        })
    }
}

pub fn plan(request: &CProgram) -> Result<Plan, Failure> {
    let given = request.compile_commands.as_deref().map(Database::read).transpose()?;
    let (mut jobs, mut others, mut is_database) = (Vec::<Job>::new(), Vec::new(), false);
    let job = |path, listed| Job { path, listed, flags: request.preprocessor_flags.clone() };
    for path in &request.files {
        if let Some(path) = language::database_at(path) {
            let database = Database::read(&path)?;
            is_database = true;
            for file in database.files().map(|file| shorten(&file)) {
                if language::of(&file) != Some(Language::C) {
                    others.push(file.display().to_string());
                } else if jobs.iter().all(|it| it.path != file) {
                    jobs.push(job(file.clone(), Some(database.command(&file)?)));
                }
            }
            if jobs.is_empty() {
                return Err(Problem::NoCInDatabase(path).into());
            }
        } else if let Some(Language::Other(name)) = language::of(path) {
            return Err(Problem::OtherLanguage { path: path.clone(), language: name.into() }.into());
        } else {
            let given =
                given.as_ref().filter(|_| language::of(path) != Some(Language::PreprocessedC));
            jobs.push(job(path.clone(), given.map(|it| it.command(path)).transpose()?));
        }
    }
    if jobs.is_empty() {
        return Err(Problem::NoFiles.into());
    }
    let doubts = if others.is_empty() { vec![] } else { vec![Doubt::OtherLanguages(others)] };
    Ok(Plan { jobs, doubts, is_database })
}

pub fn preprocess(request: &CProgram, budget: &Budget) -> Result<Vec<Preprocessed>, Failure> {
    plan(request)?.jobs.iter().map(|job| job.run(budget)).collect()
}
