//! Pieces of sentences that many messages share.

/// The candidate within a few keystrokes of `name`, ignoring case.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    if name.len() > 100 {
        return None;
    }
    let (name, slips) = (name.to_lowercase(), name.chars().count() / 3);
    candidates
        .take(10_000)
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= slips + 2)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= slips)
        .min()
        .map(|(_, candidate)| candidate)
}

/// "1 argument", "2 arguments".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "`a`, `b` and `c`", cut short if there are many.
pub(crate) fn listing(names: &[&str]) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<_> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        items.push(format!("{} more", names.len() - SHOWN));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
