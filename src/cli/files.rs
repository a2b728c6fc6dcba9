//! Reads models and certificates, and writes certificates whole or not at all.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use pvas::{Certificate, DecodeError, Failure, Source};

const MAX_CERTIFICATE_BYTES: usize = 1 << 30;

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".into(),
        ErrorKind::IsADirectory => "it is a folder, not a file".into(),
        _ => error.to_string(),
    }
}

/// The contents of a file or of standard input; `None` if there are more than `most` bytes.
fn read(path: &Path, most: usize) -> Result<Option<Vec<u8>>, Failure> {
    let mut bytes = Vec::new();
    let outcome = if is_standard_input(path) {
        io::stdin().take(most as u64 + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| match usize::try_from(file.metadata()?.len()) {
            Ok(size) if size <= most => {
                bytes.reserve_exact(size + 1);
                file.take(most as u64 + 1).read_to_end(&mut bytes)
            }
            _ => Ok(usize::MAX),
        })
    };
    let size = outcome
        .map_err(|error| Failure::new(&name(path), format!("cannot read it: {}", cause(&error))))?;
    Ok((size <= most).then_some(bytes))
}

pub fn read_source(path: &Path) -> Result<Source, Failure> {
    let bytes = read(path, Source::MAX_BYTES)?.ok_or(DecodeError::TooLarge);
    bytes
        .and_then(|bytes| Source::new(name(path), bytes))
        .map_err(|error| Failure::new(&name(path), error.to_string()))
}

pub fn read_certificate(path: &Path) -> Result<Certificate, Failure> {
    let too_large =
        || format!("the file is larger than the limit of {} MiB", MAX_CERTIFICATE_BYTES >> 20);
    let bytes = read(path, MAX_CERTIFICATE_BYTES)?.ok_or_else(too_large);
    let certificate =
        bytes.and_then(|bytes| Certificate::from_json(bytes).map_err(|error| error.to_string()));
    certificate.map_err(|message| Failure::new(&name(path), message))
}

/// Where the certificate of each model goes. In a folder, `a.pvas` gets `a.json`, and further
/// models with that stem get `a-2.json` and so on.
pub fn certificate_paths(target: &Path, models: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let refuse = |message: String| Failure::new(&name(target), message);
    let mut paths = vec![target.to_path_buf()];
    if is_standard_input(target) {
        return Err(refuse(
            "a certificate needs a path, as standard output has the verdicts".into(),
        ));
    }
    if models.len() > 1 || target.is_dir() || name(target).ends_with(std::path::is_separator) {
        fs::create_dir_all(target).map_err(|error| {
            refuse(format!("cannot make it a folder for certificates: {}", cause(&error)))
        })?;
        let mut taken = HashSet::new();
        let place = |model: &PathBuf| {
            let stem =
                model.file_stem().filter(|_| !is_standard_input(model)).unwrap_or("stdin".as_ref());
            let mut names = (1..).map(|count| {
                OsString::from_iter([
                    stem,
                    if count == 1 { ".json".into() } else { format!("-{count}.json") }.as_ref(),
                ])
            });
            // Some file systems ignore case.
            target.join(
                names.find(|name| taken.insert(name.to_ascii_lowercase())).unwrap_or_default(),
            )
        };
        paths = models.iter().map(place).collect();
    }
    let inputs: HashSet<PathBuf> =
        models.iter().filter_map(|model| model.canonicalize().ok()).collect();
    let is_model = |path: &&PathBuf| {
        path.canonicalize().is_ok_and(|path| {
            inputs.contains(&path) || path.extension().is_some_and(|it| it == "pvas")
        })
    };
    match paths.iter().find(is_model) {
        Some(path) => Err(Failure::new(&name(path), "a certificate here would overwrite a model")),
        None => Ok(paths),
    }
}

pub fn write_certificate(path: &Path, certificate: &Certificate) -> Result<(), Failure> {
    let write = |file: &File| {
        let mut writer = BufWriter::new(file);
        certificate.write_json(&mut writer).and_then(|()| writer.flush())
    };
    let replace = || {
        // A device or a pipe cannot be replaced, and a link should keep pointing at the file.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return write(&File::create(path)?);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let draft = tempfile::Builder::new()
            .prefix(".pvas-")
            .make_in(folder, |draft| File::create_new(draft))?;
        write(draft.as_file())?;
        draft.persist(&path).map(drop).map_err(|error| error.error)
    };
    replace().map_err(|error| {
        Failure::new(&name(path), format!("cannot write the certificate: {}", cause(&error)))
    })
}
