//! The time and the memory that a program takes.

use std::process::Command;
use std::time::{Duration, Instant};

/// Its seconds, and its peak resident MiB. That is 0 on systems other than Linux.
pub fn seconds_and_peak_mib(command: &mut Command) -> [f64; 2] {
    let (start, mut child, mut peak_kib) = (Instant::now(), command.spawn().unwrap(), 0.0);
    let status_file = format!("/proc/{}/status", child.id());
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(&status_file).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        let kib = line.and_then(|line| line.split_whitespace().next()?.parse().ok());
        peak_kib = kib.unwrap_or(peak_kib);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success(), "{command:?}");
    [start.elapsed().as_secs_f64(), peak_kib / 1024.0]
}
