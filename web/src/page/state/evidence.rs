//! The evidence as named pieces: one for each dropped file, and what was typed between them.
//!
//! Two comments enclose a piece. So the pieces survive in links and downloads, which hold one text.

use std::ops::Range;

const FIRST: &str = "// From ";
const LAST: &str = "// End of ";

/// Each piece's name, and its bytes with both comments.
pub fn pieces(evidence: &str) -> Vec<(&str, Range<usize>)> {
    let mut found: Vec<(&str, Range<usize>)> = Vec::new();
    for (start, _) in evidence.match_indices(FIRST) {
        let is_inside = found.last().is_some_and(|(_, last)| start < last.end);
        if is_inside || start > 0 && !evidence[..start].ends_with('\n') {
            continue;
        }
        let name = evidence[start + FIRST.len()..].lines().next().unwrap_or_default();
        let last = format!("\n{LAST}{name}");
        let ends = evidence[start..].match_indices(&last).map(|(at, _)| start + at + last.len());
        let mut ends =
            ends.filter(|&end| end == evidence.len() || evidence[end..].starts_with('\n'));
        found.extend(ends.next().map(|end| (name, start..evidence.len().min(end + 1))));
    }
    found
}

pub fn is_table(name: &str) -> bool {
    let name = name.to_lowercase();
    [".csv", ".tsv"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
}

fn enclosed(name: &str, text: &str) -> String {
    let name = name.replace(char::is_control, " ");
    let gap = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    format!("{FIRST}{name}\n{text}{gap}{LAST}{name}\n")
}

fn joined<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let parts = parts.into_iter().map(str::trim_end).filter(|part| !part.is_empty());
    Vec::from_iter(parts.map(|part| format!("{part}\n"))).join("\n")
}

/// With `text` in place of the piece of this name, or after all else.
pub fn with_piece(evidence: &str, name: &str, text: &str) -> String {
    let piece = enclosed(name, text);
    match pieces(evidence).into_iter().find(|(known, _)| *known == name) {
        Some((_, old)) => [&evidence[..old.start], &piece, &evidence[old.end..]].concat(),
        None => joined([evidence, &piece]),
    }
}

pub fn without_piece(evidence: &str, name: &str) -> String {
    match pieces(evidence).into_iter().find(|(known, _)| *known == name) {
        Some((_, old)) => joined([&evidence[..old.start], &evidence[old.end..]]),
        None => evidence.to_owned(),
    }
}

/// With these `files`, each a name and a text, in place of everything but the tables. A file that is
/// all of the evidence needs no name, and so keeps its line numbers.
pub fn with_files(evidence: &str, files: &[(&str, &str)]) -> String {
    let brought = Vec::from_iter(files.iter().flat_map(|(_, text)| pieces(text)).map(|it| it.0));
    let mut tables = pieces(evidence);
    tables.retain(|(name, _)| is_table(name) && !brought.contains(name));
    if let ([(_, text)], []) = (files, &tables[..]) {
        return (*text).to_owned();
    }
    let named = Vec::from_iter(files.iter().map(|(name, text)| match pieces(text).is_empty() {
        true => enclosed(name, text),
        false => (*text).to_owned(),
    }));
    let tables = tables.into_iter().map(|(_, range)| &evidence[range]);
    joined(named.iter().map(String::as_str).chain(tables))
}
