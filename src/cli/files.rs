//! Reads models and certificates.

use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use pvas::{Certificate, DecodeError, Failure, Source};

use super::progress::Progress;

const MAX_CERTIFICATE_BYTES: usize = 1 << 30;

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// A path as text, with `\xE9` for a byte that is not UTF-8.
pub fn name(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        for byte in chunk.invalid() {
            _ = write!(name, "\\x{byte:02X}");
        }
    }
    name
}

pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".into(),
        ErrorKind::IsADirectory => "it is a folder, not a file".into(),
        _ => error.to_string(),
    }
}

/// The contents of a file or of standard input; `None` if there are more than `most` bytes.
fn contents(path: &Path, most: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    if is_standard_input(path) {
        io::stdin().take(most as u64 + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        match usize::try_from(file.metadata()?.len()) {
            Ok(size) if size <= most => bytes.try_reserve_exact(size + 1)?,
            _ => return Ok(None),
        }
        file.take(most as u64 + 1).read_to_end(&mut bytes)?;
    }
    Ok((bytes.len() <= most).then_some(bytes))
}

fn read(path: &Path, most: usize, progress: &Progress) -> Result<Option<Vec<u8>>, Failure> {
    // What comes from a terminal or a pipe may be being typed, where the progress line would be.
    let may_be_typed = is_standard_input(path) || fs::metadata(path).is_ok_and(|it| !it.is_file());
    let outcome =
        if may_be_typed { progress.paused(|| contents(path, most)) } else { contents(path, most) };
    outcome.map_err(|error| Failure::new(&name(path), format!("cannot read it: {}", cause(&error))))
}

pub fn read_source(path: &Path, progress: &Progress) -> Result<Source, Failure> {
    let bytes = read(path, Source::MAX_BYTES, progress)?.ok_or(DecodeError::TooLarge);
    bytes
        .and_then(|bytes| Source::new(name(path), bytes))
        .map_err(|error| Failure::new(&name(path), error.to_string()))
}

pub fn read_certificate(path: &Path, progress: &Progress) -> Result<Certificate, Failure> {
    let too_large =
        || format!("the file is larger than the limit of {} MiB", MAX_CERTIFICATE_BYTES >> 20);
    let bytes = read(path, MAX_CERTIFICATE_BYTES, progress)?.ok_or_else(too_large);
    let certificate =
        bytes.and_then(|bytes| Certificate::from_json(bytes).map_err(|error| error.to_string()));
    certificate.map_err(|message| Failure::new(&name(path), message))
}
