use std::fmt;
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

/// What the machine, or the container, can give without swapping. Infinite where that is unknown.
pub fn free_memory() -> Bytes {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let in_container = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Bytes(if system.total_memory() == 0 { f64::INFINITY } else { system.available_memory().min(in_container) as f64 })
}

/// Refuses a job that needs more than is free. `way_out` ends the message.
pub fn ensure_memory(needed: Bytes, way_out: &str) -> Result<()> {
    if needed > Bytes::SMALL {
        let free = free_memory();
        ensure!(needed <= free, "this needs about {needed} of memory and {free} is free; {way_out}");
    }
    Ok(())
}
