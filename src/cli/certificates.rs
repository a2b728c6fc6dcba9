//! Chooses where certificates go, and never a place where a model is.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use pvas::{Certificate, Failure};

use super::files::{cause, is_standard_input, name};
use super::identity::Identity;
use super::save::{links_from, save};

/// In upper or lower case, as many file systems do not tell them apart.
const MODEL_EXTENSIONS: [&str; 4] = ["pvas", "c", "h", "i"];

/// In a folder, `a.pvas` gets `a.json`, and further models with that stem `a-2.json` and so on.
fn paths_in(folder: &Path, models: &[PathBuf]) -> Vec<PathBuf> {
    let mut taken = HashSet::new();
    let place = |model: &PathBuf| {
        let stem =
            model.file_stem().filter(|_| !is_standard_input(model)).unwrap_or("stdin".as_ref());
        let mut names = (1..).map(|count| {
            let ending = if count == 1 { ".json".into() } else { format!("-{count}.json") };
            OsString::from_iter([stem, ending.as_ref()])
        });
        folder.join(names.find(|name| taken.insert(name.to_ascii_lowercase())).unwrap_or_default())
    };
    models.iter().map(place).collect()
}

fn is_named_as_a_model(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    MODEL_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Where the certificate of each model goes.
pub fn paths(target: &Path, models: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let refuse = |path: &Path, message: &str| Failure::new(&name(path), message);
    if is_standard_input(target) {
        let message = "a certificate needs a path, as standard output has the verdicts";
        return Err(refuse(target, message));
    }
    let mut paths = vec![target.to_path_buf()];
    if models.len() > 1 || target.is_dir() || name(target).ends_with(std::path::is_separator) {
        fs::create_dir_all(target).map_err(|error| {
            refuse(target, &format!("cannot make it a folder for certificates: {}", cause(&error)))
        })?;
        paths = paths_in(target, models);
    }
    let identity = |model: &PathBuf| {
        if is_standard_input(model) {
            Identity::of_stream(io::stdin())
        } else {
            Identity::of_path(model)
        }
    };
    let inputs: HashSet<Identity> = models.iter().filter_map(identity).collect();
    let is_model = |path: &Path| {
        path.is_file()
            && (Identity::of_path(path).is_some_and(|it| inputs.contains(&it))
                || links_from(path).any(|it| is_named_as_a_model(&it)))
    };
    match paths.iter().find(|path| is_model(path)) {
        Some(path) => Err(refuse(path, "a certificate here would overwrite a model")),
        None => Ok(paths),
    }
}

pub fn write(path: &Path, certificate: &Certificate) -> Result<(), Failure> {
    save(path, |out| certificate.write_json(out)).map_err(|error| {
        Failure::new(&name(path), format!("cannot write the certificate: {}", cause(&error)))
    })
}
