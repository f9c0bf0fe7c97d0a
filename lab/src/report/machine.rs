//! What a report says about where it was measured.

use std::env::consts::{ARCH, OS};

/// The processor, its cores and the system.
pub fn describe() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let noun = if cores == 1 { "core" } else { "cores" };
    let processor = processor().unwrap_or_else(|| "unnamed processor".to_owned());
    format!("{processor}, {cores} {noun}, {ARCH} {OS}")
}

/// The program's version and which of its code paths run.
pub fn build() -> String {
    let code = if turnaj_codecs::cpu::has_avx2() {
        "AVX2"
    } else {
        "portable"
    };
    let caveat = if cfg!(debug_assertions) {
        ", debug build: speeds mean little"
    } else {
        ""
    };
    format!("turnaj {}, {code} code{caveat}", env!("CARGO_PKG_VERSION"))
}

fn processor() -> Option<String> {
    let name = match OS {
        "windows" => std::env::var("PROCESSOR_IDENTIFIER").ok()?,
        "macos" => {
            let mut sysctl = std::process::Command::new("/usr/sbin/sysctl");
            let answer = sysctl.args(["-n", "machdep.cpu.brand_string"]).output();
            String::from_utf8(answer.ok()?.stdout).ok()?
        }
        _ => {
            let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
            let line = info.lines().find(|line| line.starts_with("model name"))?;
            line.split_once(':')?.1.to_owned()
        }
    };
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}
