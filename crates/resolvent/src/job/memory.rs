use std::fmt;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

/// An amount of memory. It is a float so that no product of sizes overflows.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Bytes(pub f64);

const PREFIXES: [&str; 5] = ["", "K", "M", "G", "T"];

impl Bytes {
    /// Below this a job needs no check, which saves asking the system.
    pub const SMALL: Self = Self(128.0 * 1024.0 * 1024.0);

    /// The size of this many `f32` values.
    pub fn of_values(count: f64) -> Self {
        Self(4.0 * count)
    }
}

impl FromStr for Bytes {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.to_ascii_uppercase();
        let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let prefix = text[number.len()..].trim_end_matches('B').trim_end_matches('I');
        let power = PREFIXES.iter().position(|&known| known == prefix);
        let size = number.trim().parse::<f64>().ok().filter(|size| *size > 0.0).zip(power);
        size.map(|(size, power)| Self(size * 1024f64.powi(power as i32))).context("give a size such as 500M or 8G")
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = ((self.0.max(1.0).log2() / 10.0) as usize).min(PREFIXES.len() - 1);
        write!(formatter, "{:.1} {}B", self.0 / 1024f64.powi(power as i32), PREFIXES[power])
    }
}

/// What the machine can give without swapping, within the limits of a container or a batch job. Infinite if unknown.
pub fn free_memory() -> Bytes {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let available = if system.total_memory() == 0 { f64::INFINITY } else { system.available_memory() as f64 };
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    Bytes(available.min(room_in_groups(Path::new("/sys/fs/cgroup"), &groups)))
}

/// The least room in Linux's control groups that hold this process, as listed in `groups`, and in their parents.
fn room_in_groups(root: &Path, groups: &str) -> f64 {
    let mut room = f64::INFINITY;
    for line in groups.lines() {
        let (root, group, limit, used) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (root.to_owned(), group, "memory.max", "anon "),
            [_, "memory", group] => (root.join("memory"), group, "memory.limit_in_bytes", "total_rss "),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let read = |name| std::fs::read_to_string(root.join(group).join(name)).unwrap_or_default();
            let used =
                read("memory.stat").lines().find_map(|line| line.strip_prefix(used)?.parse().ok()).unwrap_or(0.0);
            room = room.min((read(limit).trim().parse().unwrap_or(f64::INFINITY) - used).max(0.0));
        }
    }
    room
}

/// Refuses a job that needs more than is free. `way_out` ends the message.
pub fn ensure_memory(needed: Bytes, way_out: &str) -> Result<()> {
    if needed > Bytes::SMALL {
        let free = free_memory();
        ensure!(needed <= free, "this needs about {needed} of memory and {free} is free; {way_out}");
    }
    Ok(())
}

#[cfg(test)]
#[test]
fn the_tightest_parent_group_counts() {
    let root = tempfile::tempdir().unwrap();
    for (group, limit) in [("slurm/job/step", "max\n"), ("slurm/job", "8000\n"), ("slurm", "9000\n")] {
        std::fs::create_dir_all(root.path().join(group)).unwrap();
        std::fs::write(root.path().join(group).join("memory.max"), limit).unwrap();
        std::fs::write(root.path().join(group).join("memory.stat"), "file 5000\nanon 100\n").unwrap();
    }
    assert_eq!(room_in_groups(root.path(), "1:cpu:/\n0::/slurm/job/step\n"), 7900.0);
    assert_eq!(room_in_groups(root.path(), ""), f64::INFINITY);
}
