//! Paths as the user and the compiler should see them.

use std::env;
use std::path::{Path, PathBuf};

/// The path from the current folder if it lies under it, else from the root.
///
/// A link in the last place is kept, as `#include "x.h"` looks beside the link.
pub fn shorten(path: &Path) -> PathBuf {
    let here = env::current_dir().and_then(|it| it.canonicalize()).unwrap_or_default();
    let path = here.join(path);
    let whole = match path.parent().zip(path.file_name()) {
        Some((folder, name)) => folder.canonicalize().map(|folder| folder.join(name)),
        None => path.canonicalize(),
    };
    let whole = whole.unwrap_or(path);
    match whole.strip_prefix(here) {
        Ok(rest) if rest.as_os_str().is_empty() => ".".into(),
        Ok(rest) => rest.into(),
        Err(_) => whole,
    }
}

/// The path in a form that no compiler takes for a flag, a response file or a part of its sysroot.
pub fn as_argument(path: &Path) -> PathBuf {
    if path.to_string_lossy().starts_with(['-', '@', '=', '$']) {
        return Path::new(".").join(path);
    }
    path.into()
}

/// One path for all the names of a file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| shorten(path))
}
