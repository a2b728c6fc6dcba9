//! The memory limits of the control groups that hold this process, as systemd or Slurm set them.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// The limits in bytes, of each group from the process's own up to the root.
pub fn memory_limits() -> Vec<u64> {
    let read = |path| read_to_string(path).unwrap_or_default();
    let files = limit_files(&read("/proc/self/cgroup"), &read("/proc/self/mountinfo"));
    files.iter().filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).collect()
}

fn has_memory(list: &str) -> bool {
    list.split(',').any(|item| item == "memory")
}

/// The process's group in version 1's memory hierarchy, or in the one hierarchy of version 2.
fn group(groups: &str, is_version_1: bool) -> Option<&Path> {
    groups.lines().find_map(|line| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let fits = if is_version_1 { has_memory(controllers) } else { controllers.is_empty() };
        fits.then_some(Path::new(path))
    })
}

fn limit_files(groups: &str, mounts: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for mount in mounts.lines() {
        let fields: Vec<&str> = mount.split(' ').collect();
        let [_, _, _, root, folder, .., "-", kind, _, options] = fields[..] else { continue };
        let (group, names) = match kind {
            "cgroup2" => (group(groups, false), &["memory.max", "memory.high"][..]),
            "cgroup" if has_memory(options) => {
                (group(groups, true), &["memory.limit_in_bytes"][..])
            }
            _ => continue,
        };
        // A container sees only the part of the hierarchy below the mount's root.
        let root = root.replace("\\134", "\\").replace("\\040", " ");
        let below = group.and_then(|group| group.strip_prefix(root).ok()).unwrap_or("".as_ref());
        for level in below.ancestors() {
            files.extend(names.iter().map(|name| Path::new(folder).join(level).join(name)));
        }
    }
    files
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_up_to_the_root_is_asked() {
        let mounts = "29 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
                      35 24 0:30 / /cg rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n";
        let mut files = limit_files("0::/user.slice/run:1.scope\n", mounts);
        files.retain(|file| file.ends_with("memory.max"));
        let expected = ["/cg/user.slice/run:1.scope", "/cg/user.slice", "/cg"];
        assert_eq!(files, expected.map(|folder| Path::new(folder).join("memory.max")));
    }

    #[test]
    fn a_container_sees_its_own_part_of_version_1() {
        let mounts = "33 32 0:30 /docker/a /cg/cpu rw - cgroup cgroup rw,cpu\n\
                      36 32 0:33 /docker/a /cg/memory rw - cgroup cgroup rw,memory\n";
        assert_eq!(
            limit_files("5:cpu:/docker/a\n4:memory:/docker/a/job\n0::/\n", mounts),
            ["/cg/memory/job/memory.limit_in_bytes", "/cg/memory/memory.limit_in_bytes"]
                .map(PathBuf::from)
        );
    }
}
