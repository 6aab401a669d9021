//! A built playground, held in memory so that no request leads to the file system.

use std::collections::HashMap;
use std::path::Path;
use std::{fs, io};

use axum::body::Bytes;

use crate::exit::{Failure, Result};

/// Every build of the playground has this file, which tells the page that there is no API.
pub const MARKER: &str = "service.json";

/// The playground in this binary, if `build.rs` put one there.
const EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/playground.rs"));

/// Files by their path in a URL.
#[derive(Default)]
pub struct Playground(HashMap<String, Bytes>);

impl Playground {
    /// Reads the folder given, or else takes the one in this binary, or else `dist` if that holds one.
    pub fn find(given: Option<&Path>) -> Result<Self> {
        let embedded =
            EMBEDDED.iter().map(|&(path, content)| (path.to_owned(), Bytes::from_static(content)));
        let embedded = Self(embedded.collect());
        if given.is_none() && !embedded.is_empty() {
            return Ok(embedded);
        }
        let folder = given.unwrap_or(Path::new("dist"));
        let mut playground = Self::default();
        if ["index.html", MARKER].iter().all(|name| folder.join(name).is_file()) {
            playground.read(folder, "").map_err(|error| Failure::file("read", folder, error))?;
        } else if given.is_some() {
            return Err(Failure::error(
                "no-playground",
                format!("`{}` is not a built playground", folder.display()),
            )
            .with_hint("`scripts/playground --build` builds one in dist"));
        }
        Ok(playground)
    }

    /// Leaves out hidden files and symbolic links.
    fn read(&mut self, folder: &Path, prefix: &str) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let (name, kind) = (entry.file_name(), entry.file_type()?);
            let Some(name) = name.to_str().filter(|name| !name.starts_with('.')) else { continue };
            let path = format!("{prefix}/{name}");
            if kind.is_dir() {
                self.read(&entry.path(), &path)?;
            } else if kind.is_file() {
                self.0.insert(path, fs::read(entry.path())?.into());
            }
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A file's media type and content.
    pub fn get(&self, path: &str) -> Option<(&'static str, Bytes)> {
        let path = percent_encoding::percent_decode_str(path).decode_utf8().ok()?;
        let path = if path.ends_with('/') { path + "index.html" } else { path };
        let media_type = match path.rsplit('.').next()? {
            "html" => "text/html; charset=utf-8",
            "js" | "mjs" => "text/javascript; charset=utf-8",
            "css" => "text/css; charset=utf-8",
            "wasm" => "application/wasm",
            "json" | "webmanifest" | "map" => "application/json",
            "svg" => "image/svg+xml",
            "png" => "image/png",
            "ico" => "image/x-icon",
            "woff2" => "font/woff2",
            "txt" | "md" | "mln" | "db" => "text/plain; charset=utf-8",
            _ => "application/octet-stream",
        };
        Some((media_type, self.0.get(&*path)?.clone()))
    }
}
