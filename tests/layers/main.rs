//! The folders of `core/src` are layers, and each imports only earlier ones. Unit tests are free.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 9] =
    ["common", "lang", "graph", "relational", "presolve", "engines", "tasks", "formats", "api"];

/// These work on factor graphs alone, and know no formula or relation.
const GROUND: [&str; 3] = ["graph", "presolve", "engines"];
const FIRST_ORDER: [&str; 2] = ["lang", "relational"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file under `folder`, without its comments and its tests.
fn code(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().unwrap().to_str().unwrap().ends_with("tests") {
            continue;
        } else if path.is_dir() {
            files.extend(code(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap().replace('\r', "");
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines = product.lines().filter(|line| !line.trim_start().starts_with("//"));
            files.push((path, Vec::from_iter(lines).join("\n")));
        }
    }
    files
}

fn identifier(text: &str) -> &str {
    text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

/// The first name of each path that starts with `crate::`, also within braces.
fn roots(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        let (mut depth, is_group) = (0, path.starts_with('{'));
        names.insert(identifier(path));
        for (at, character) in path.char_indices().take_while(|_| is_group) {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => _ = names.insert(identifier(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names.remove("");
    names
}

/// The layer of each folder, and the first that defines each public item, as the root re-exports those.
fn homes() -> BTreeMap<String, &'static str> {
    let mut homes = BTreeMap::from_iter(LAYERS.map(|layer| (layer.to_owned(), layer)));
    for layer in LAYERS {
        for (_, code) in code(&source().join(layer)) {
            for kind in ["struct", "enum", "trait", "type", "fn", "mod", "const"] {
                for rest in format!("\n{code}").split(&format!("\npub {kind} ")).skip(1) {
                    homes.entry(identifier(rest).to_owned()).or_insert(layer);
                }
            }
        }
    }
    homes
}

#[test]
fn every_folder_is_a_layer() {
    let entries = fs::read_dir(source()).unwrap().map(|entry| entry.unwrap().path());
    let folders = entries.filter(|path| path.is_dir());
    let names = folders.map(|path| path.file_name().unwrap().to_str().unwrap().to_owned());
    assert_eq!(BTreeSet::from_iter(names), BTreeSet::from(LAYERS.map(String::from)));
}

#[test]
fn a_layer_imports_only_earlier_ones() {
    let (homes, mut offences) = (homes(), Vec::new());
    for (rank, layer) in LAYERS.into_iter().enumerate() {
        for (path, code) in code(&source().join(layer)) {
            for name in roots(&code) {
                let home = homes.get(name).unwrap_or_else(|| panic!("{path:?}: where is {name}?"));
                // The solvers' errors are diagnostics, which is no knowledge of formulas.
                let is_first_order = FIRST_ORDER.contains(home) && name != "Diagnostic";
                if !LAYERS[..=rank].contains(home) || (GROUND.contains(&layer) && is_first_order) {
                    offences.push(format!("{} imports {name} from {home}", path.display()));
                }
            }
        }
    }
    assert!(offences.is_empty(), "{}", offences.join("\n"));
}

#[test]
fn imports_are_found_in_groups_and_in_expressions() {
    let code = "use crate::{A, b::{C, D},\n E};\nuse crate::f::G;\nlet h = crate::i(j, k);";
    assert_eq!(Vec::from_iter(roots(code)), ["A", "E", "b", "f", "i"]);
}
