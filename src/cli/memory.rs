//! Counts the bytes that the process has allocated, for the memory limit.

use std::alloc::System;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: cap::Cap<System> = cap::Cap::new(System, usize::MAX);

const DEFAULT_LIMIT: u64 = 2560 << 20;

pub fn in_use() -> usize {
    ALLOCATOR.allocated()
}

/// The bytes that `ulimit` allows the process.
#[cfg(target_os = "linux")]
fn process_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::Data, Resource::As].into_iter().filter_map(|it| getrlimit(it).current).min()
}

/// The bytes that the machine, the control groups and the process may use.
#[cfg(target_os = "linux")]
fn ceilings() -> impl Iterator<Item = u64> {
    let machine = rustix::system::sysinfo();
    let machine = (machine.totalram as u64).saturating_mul(machine.mem_unit.into());
    super::cgroups::memory_limits().into_iter().chain(process_limit()).chain([machine])
}

#[cfg(not(target_os = "linux"))]
fn process_limit() -> Option<u64> {
    None
}

#[cfg(not(target_os = "linux"))]
fn ceilings() -> impl Iterator<Item = u64> {
    std::iter::empty()
}

/// Such a limit also counts what the gauge cannot see: each thread's stack, and the heap that the
/// allocator sets aside for it.
pub fn has_process_limit() -> bool {
    process_limit().is_some()
}

/// At most half of each ceiling, as a table can double in size between two looks at the gauge.
pub fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let limit = ceilings().map(|bytes| bytes / 2).fold(DEFAULT_LIMIT, u64::min);
        limit.try_into().unwrap_or(usize::MAX)
    })
}
