//! With `MELON_EMBED_PLAYGROUND` set to a built site, puts its files into the binary.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=MELON_EMBED_PLAYGROUND");
    let mut entries = String::new();
    if let Some(site) = env::var_os("MELON_EMBED_PLAYGROUND") {
        let site = fs::canonicalize(site)?;
        println!("cargo::rerun-if-changed={}", site.display());
        list(&site, "", &mut entries)?;
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("playground.rs"), format!("&[{entries}]"))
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
