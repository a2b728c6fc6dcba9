//! Runs programs and reads files within the limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crate::base::budget::Budget;
use crate::c::problem::{NoModel, Problem};
use crate::model::source::Source;

/// Waits for what another thread sends, within the limits.
pub fn wait<T>(receiver: &Receiver<T>, budget: &Budget) -> Result<T, NoModel> {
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
) -> Result<Vec<u8>, NoModel> {
    let unreadable = |error: io::Error| Problem::Unreadable(path.into(), error.to_string());
    Ok(wait(receiver, budget)?.map_err(unreadable)?)
}

/// The contents of a file, which may be a pipe.
pub fn contents(path: &Path, budget: &Budget) -> Result<Vec<u8>, NoModel> {
    let owned = path.to_path_buf();
    collect(&drain(|| File::open(owned)), path, budget)
}

/// Ends the compiler when nobody waits for it any more.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// What the command prints for the file at `path`, if it succeeds.
pub fn output_of(mut command: Command, path: &Path, budget: &Budget) -> Result<Vec<u8>, NoModel> {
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
            None => budget.poll().map(|()| thread::sleep(Duration::from_micros(200)))?,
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
