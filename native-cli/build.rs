//! With `MELON_EMBED_PLAYGROUND` set to a built site, puts its files into the binary. Also notes
//! the versions of the solvers' crates, for `melon bench`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=MELON_EMBED_PLAYGROUND");
    println!("cargo::rustc-env=MELON_SOLVER_CRATES={}", solver_crates().join(","));
    let mut entries = String::new();
    if let Some(site) = env::var_os("MELON_EMBED_PLAYGROUND") {
        let site = fs::canonicalize(site)?;
        println!("cargo::rerun-if-changed={}", site.display());
        list(&site, "", &mut entries)?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("playground.rs"), format!("&[{entries}]"))
}

/// Each as its name, a space and its version. A packaged crate has a lock file of its own.
fn solver_crates() -> Vec<String> {
    let Some(lock) = ["Cargo.lock", "../Cargo.lock"].into_iter().find(|p| Path::new(p).exists())
    else {
        return Vec::new();
    };
    println!("cargo::rerun-if-changed={lock}");
    let lock = fs::read_to_string(lock).unwrap_or_default();
    let version = |name| {
        let (_, entry) = lock.split_once(&format!("name = \"{name}\""))?;
        Some(format!("{name} {}", entry.split('"').nth(1)?))
    };
    ["microlp", "batsat"].into_iter().filter_map(version).collect()
}

/// Adds each file's path in a URL, and its content.
fn list(folder: &Path, prefix: &str, entries: &mut String) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        let Some(name) = name.to_str().filter(|name| !name.starts_with('.')) else { continue };
        let url = format!("{prefix}/{name}");
        if path.is_dir() {
            list(&path, &url, entries)?;
        } else {
            let _ = writeln!(entries, "({url:?}, include_bytes!({path:?})),");
        }
    }
    Ok(())
}
