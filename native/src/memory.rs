//! How much memory this process has, as far as Linux tells. Elsewhere nothing is known.

use std::fs::read_to_string;
use std::path::Path;

/// The figure after `key` in a file of `/proc`.
fn figure(file: &str, key: &str) -> Option<usize> {
    let text = read_to_string(file).ok()?;
    let mut words = text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace();
    let number: usize = words.next()?.parse().ok()?;
    Some(if words.next() == Some("kB") { number.saturating_mul(1024) } else { number })
}

/// The bytes that the process has in use, less the pages of files.
pub fn memory_in_use() -> Option<usize> {
    Some(
        figure("/proc/self/status", "RssAnon:")?
            + figure("/proc/self/status", "VmSwap:").unwrap_or(0),
    )
}

/// The least limit of the process's control group and those above it, as containers and the
/// schedulers of clusters set them.
fn group_limit() -> Option<usize> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let limits =
        groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
            ("", path) => Some(("/sys/fs/cgroup", path, "memory.max")),
            ("memory", path) => Some(("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes")),
            _ => None,
        });
    let files = limits.flat_map(|(root, path, file)| {
        Path::new(path).ancestors().map(move |group| format!("{root}{}/{file}", group.display()))
    });
    files.filter_map(|file| read_to_string(file).ok()?.trim().parse().ok()).min()
}

/// The bytes that the process can still fill before the kernel kills it.
pub fn memory_before_kill() -> Option<usize> {
    let free = figure("/proc/meminfo", "MemAvailable:")?
        + figure("/proc/meminfo", "SwapFree:").unwrap_or(0);
    let in_group =
        group_limit().zip(memory_in_use()).map(|(limit, used)| limit.saturating_sub(used));
    Some(free.min(in_group.unwrap_or(free)))
}

/// The bytes that the process can still get, under `ulimit` too.
pub fn memory_left() -> Option<usize> {
    let under = |limit: &str, used: &str| {
        Some(figure("/proc/self/limits", limit)?.saturating_sub(figure("/proc/self/status", used)?))
    };
    let rooms = [
        memory_before_kill(),
        under("Max address space", "VmSize:"),
        under("Max data size", "VmData:"),
    ];
    rooms.into_iter().flatten().min()
}
