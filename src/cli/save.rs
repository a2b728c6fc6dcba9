//! Writes a file whole or not at all, and changes nothing else about it.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::identity::Identity;

/// No system follows more links than this.
const MOST_LINKS: usize = 64;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// A path, then each path that links lead to from it. The last need not exist.
pub fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS)
}

/// Whether a path such as `/dev/fd/3` stands for something that is open already.
fn is_descriptor(path: &Path) -> bool {
    folder_of(path).canonicalize().is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// Gives `path` the contents that `write` produces. What is open already, such as standard output,
/// and what is no file, such as a pipe, cannot be replaced, and is added to.
pub fn save(path: &Path, write: impl Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |out: &mut dyn Write| {
        let mut out = BufWriter::new(out);
        write(&mut out)?;
        out.flush()
    };
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        outcome => Some(outcome?),
    };
    if let Some(old) = &old {
        // Opened anew, a stream would have a second position, and one writer would erase the other.
        match Identity::of_path(path) {
            it @ Some(_) if it == Identity::of_stream(io::stdout()) => {
                return fill(&mut io::stdout());
            }
            it @ Some(_) if it == Identity::of_stream(io::stderr()) => {
                return fill(&mut io::stderr());
            }
            _ => {}
        }
        // This also refuses a file that is protected against writing.
        let mut file = OpenOptions::new().append(true).open(path)?;
        if !old.is_file() || links_from(path).any(|link| is_descriptor(&link)) {
            return fill(&mut file);
        }
    }
    replace(&links_from(path).last().unwrap_or_default(), |draft| {
        if let Some(old) = &old {
            inherit(draft, old)?;
        }
        fill(draft)
    })
}

/// Gives a draft the owner, as far as that is allowed, and the permissions of what it replaces.
fn inherit(draft: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        _ = fchown(draft, None, Some(old.gid()));
        _ = fchown(draft, Some(old.uid()), None);
    }
    if draft.metadata()?.permissions() == old.permissions() {
        // Some file systems have one mode for all files, and refuse to set it.
        return Ok(());
    }
    draft.set_permissions(old.permissions())
}

/// Fills a draft beside `path`, then renames it.
fn replace(path: &Path, fill: impl Fn(&mut File) -> io::Result<()>) -> io::Result<()> {
    let (folder, mut names) = (folder_of(path), tempfile::Builder::new());
    names.prefix(".pvas-");
    #[cfg(target_os = "linux")]
    if let Ok(mut draft) = nameless::create(folder) {
        fill(&mut draft)?;
        if let Ok(named) = names.make_in(folder, |name| nameless::link(&draft, name)) {
            return named.persist(path).map_err(|error| error.error);
        }
    }
    let mut draft = names.make_in(folder, |name| File::create_new(name))?;
    fill(draft.as_file_mut())?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

/// A draft that has no name until it is whole vanishes with the process, however that is ended.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, open, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("proof.json");
        fs::write(&path, "old").unwrap();
        let outcome = save(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(outcome.is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
