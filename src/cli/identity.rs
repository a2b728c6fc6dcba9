//! Tells whether two paths, or a path and a standard stream, are the same file.

use std::path::Path;

/// Equal for all names of one file.
#[cfg(unix)]
#[derive(PartialEq, Eq, Hash)]
pub struct Identity {
    device: u64,
    inode: u64,
}

#[cfg(unix)]
impl Identity {
    pub fn of_path(path: &Path) -> Option<Identity> {
        path.metadata().ok().map(Identity::of_metadata)
    }

    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
        let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        file.metadata().ok().map(Identity::of_metadata)
    }

    fn of_metadata(metadata: std::fs::Metadata) -> Identity {
        use std::os::unix::fs::MetadataExt;
        Identity { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// Equal for the names of one file, hard links aside.
#[cfg(not(unix))]
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(std::path::PathBuf);

#[cfg(not(unix))]
impl Identity {
    pub fn of_path(path: &Path) -> Option<Identity> {
        path.canonicalize().ok().map(Identity)
    }

    pub fn of_stream<T>(_: T) -> Option<Identity> {
        None
    }
}
