//! Counts the bytes that the process has allocated, for the memory limit.

use std::alloc::System;
use std::fs::File;
use std::io::Read;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: cap::Cap<System> = cap::Cap::new(System, usize::MAX);

const DEFAULT_LIMIT: u64 = 2560 << 20;

pub fn in_use() -> usize {
    ALLOCATOR.allocated()
}

/// The beginning of one of Linux's status files, in one read as every run pays for it.
fn status(path: &str) -> String {
    let mut bytes = [0; 2048];
    let length = File::open(path).and_then(|mut file| file.read(&mut bytes)).unwrap_or(0);
    String::from_utf8_lossy(&bytes[..length]).into_owned()
}

/// The number after `label`.
fn figure(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// At most half of what the machine, container or process may use, as a table can double in size
/// between two looks at the gauge.
pub fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let own = status("/proc/self/limits");
        let ceilings = [
            figure(&status("/proc/meminfo"), "MemTotal:").map(|kibibytes| kibibytes << 10),
            figure(&status("/sys/fs/cgroup/memory.max"), ""),
            figure(&status("/sys/fs/cgroup/memory/memory.limit_in_bytes"), ""),
            figure(&own, "Max data size"),
            figure(&own, "Max address space"),
        ];
        let limit =
            ceilings.into_iter().flatten().map(|bytes| bytes / 2).fold(DEFAULT_LIMIT, u64::min);
        limit.try_into().unwrap_or(usize::MAX)
    })
}
