//! What a reader needs to repeat a measurement: the machine, the programs and the inputs.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::discover::file_name;
use super::suite::Benchmark;
use super::toulbar2;
use crate::exit::{Failure, Result};

#[derive(Serialize)]
pub struct Setup {
    pub processor: String,
    pub system: String,
    /// It tells apart builds of one version.
    pub binary_sha256: String,
    /// The version of each, by name.
    pub solvers: BTreeMap<&'static str, String>,
    /// The command line, without the program.
    pub arguments: Vec<String>,
}

impl Setup {
    pub fn observe(melon: &Path, has_toulbar2: bool) -> Result<Self> {
        let crates = env!("MELON_SOLVER_CRATES").split(',').filter_map(|it| it.split_once(' '));
        let mut solvers = BTreeMap::from_iter(crates.map(|(name, version)| (name, version.into())));
        #[cfg(feature = "highs")]
        solvers.insert("highs", highs_version());
        if has_toulbar2 {
            solvers.extend(toulbar2::version().map(|version| ("toulbar2", version)));
        }
        Ok(Self {
            processor: processor().unwrap_or_else(|| "unknown".to_owned()),
            system: format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH),
            binary_sha256: sha256(melon).map_err(|error| Failure::file("read", melon, error))?,
            solvers,
            arguments: std::env::args_os().skip(1).map(|it| it.to_string_lossy().into()).collect(),
        })
    }
}

#[cfg(feature = "highs")]
#[expect(unsafe_code, reason = "the highs crate does not tell the version")]
fn highs_version() -> String {
    use highs_sys::{Highs_versionMajor, Highs_versionMinor, Highs_versionPatch};
    // SAFETY: they return constants.
    unsafe { format!("{}.{}.{}", Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) }
}

fn processor() -> Option<String> {
    let name = if cfg!(target_os = "macos") {
        let sysctl = Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output();
        String::from_utf8(sysctl.ok()?.stdout).ok()?
    } else if cfg!(windows) {
        std::env::var("PROCESSOR_IDENTIFIER").ok()?
    } else {
        let info = fs::read_to_string("/proc/cpuinfo").ok()?;
        let field = |name: &str| {
            let line = info.lines().find(|line| line.starts_with(name))?;
            Some(line.split_once(':')?.1.trim().to_owned())
        };
        // ARM processors have only numbers there.
        field("model name").or_else(|| {
            Some(format!("implementer {}, part {}", field("CPU implementer")?, field("CPU part")?))
        })?
    };
    Some(name.trim().to_owned())
}

#[derive(Serialize)]
pub struct Fingerprint {
    pub file: String,
    /// Of the bytes on disk. `None` if they cannot be read.
    pub sha256: Option<String>,
}

/// Those of a benchmark's own files, and of the files that its model includes.
pub fn fingerprints(benchmark: &Benchmark, mut included: Vec<PathBuf>) -> Vec<Fingerprint> {
    included.retain(|path| path.is_file() && benchmark.files().all(|file| file != path));
    let fingerprint =
        |path: &PathBuf| Fingerprint { file: file_name(path), sha256: sha256(path).ok() };
    benchmark.files().chain(&included).map(fingerprint).collect()
}

fn sha256(path: &Path) -> io::Result<String> {
    let (mut file, mut hash, mut block) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(format!("{:x}", hash.finalize())),
            length => hash.update(&block[..length]),
        }
    }
}
