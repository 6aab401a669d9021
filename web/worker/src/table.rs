//! A CSV table, as the atoms that a link can hold.

use melon_core::{Diagnostics, Link, Severity, Source};
use melon_messages::TableAtoms;

/// The table is the link's evidence. `predicate` may be a file's name, so its case does not count.
pub fn atoms(
    link: &Link,
    name: &str,
    predicate: &str,
    has_header: bool,
) -> Result<TableAtoms, Diagnostics> {
    let read = |predicate: &str| {
        let mut input = link.input();
        input.evidence = vec![Source::new(name, &link.evidence).into_table(predicate, has_header)];
        let mut warnings = input.write_out_tables()?;
        warnings.retain(|warning| warning.severity == Severity::Warning);
        Ok(TableAtoms { text: input.evidence[0].text().to_owned(), warnings })
    };
    read(predicate).or_else(|errors: Diagnostics| {
        let hints = errors.0.iter().filter_map(|error| error.hint.as_deref());
        let mut suggested =
            hints.filter_map(|hint| hint.strip_prefix("did you mean `")?.strip_suffix("`?"));
        match suggested.find(|declared| declared.eq_ignore_ascii_case(predicate)) {
            Some(declared) => read(declared),
            None => Err(errors.clone()),
        }
    })
}
