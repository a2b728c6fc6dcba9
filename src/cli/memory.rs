//! Counts the bytes that the process has allocated, for the memory limit.

use std::alloc::System;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: cap::Cap<System> = cap::Cap::new(System, usize::MAX);

const DEFAULT_LIMIT: u64 = 2560 << 20;

pub fn in_use() -> usize {
    ALLOCATOR.allocated()
}

/// The bytes that the machine, the container and the process may use, as far as they are known.
#[cfg(target_os = "linux")]
fn ceilings() -> impl Iterator<Item = u64> {
    use rustix::process::{Resource, getrlimit};

    let machine = rustix::system::sysinfo();
    let machine = (machine.totalram as u64).saturating_mul(machine.mem_unit.into());
    let container = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok());
    let process = [Resource::Data, Resource::As].map(|resource| getrlimit(resource).current);
    container.into_iter().chain(process).flatten().chain([machine])
}

#[cfg(not(target_os = "linux"))]
fn ceilings() -> impl Iterator<Item = u64> {
    std::iter::empty()
}

/// At most half of each ceiling, as a table can double in size between two looks at the gauge.
pub fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let limit = ceilings().map(|bytes| bytes / 2).fold(DEFAULT_LIMIT, u64::min);
        limit.try_into().unwrap_or(usize::MAX)
    })
}
