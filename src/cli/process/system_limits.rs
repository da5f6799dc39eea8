//! Fits the command's threads and processes into the limits that `ulimit` sets.

/// The limits on the address space, in bytes, and on open files.
#[cfg(unix)]
fn limits() -> [Option<u64>; 2] {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Nofile].map(|resource| getrlimit(resource).current)
}

#[cfg(not(unix))]
fn limits() -> [Option<u64>; 2] {
    [None, None]
}

/// Settings for a new process under a limit on its address space, which also counts what is reserved and never used:
/// 64 MB for each of glibc's arenas, and a stack and buffers for each thread. The user's own settings stay.
pub(super) fn environment() -> Vec<(&'static str, String)> {
    let [Some(bytes), _] = limits() else { return Vec::new() };
    let cores = std::thread::available_parallelism().map_or(1, usize::from) as u64;
    let settings = [("MALLOC_ARENA_MAX", bytes >> 29), ("RAYON_NUM_THREADS", (bytes >> 25).min(cores))];
    let unset = settings.into_iter().filter(|(name, _)| std::env::var_os(name).is_none());
    unset.map(|(name, value)| (name, value.clamp(1, 1024).to_string())).collect()
}

/// How many workers a night can have. Each takes two open files, and three more while it starts.
pub(in crate::cli) fn most_workers() -> usize {
    let [_, files] = limits();
    files.map_or(usize::MAX, |files| (files.saturating_sub(16) / 6).clamp(1, 1 << 16) as usize)
}
