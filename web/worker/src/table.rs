//! A CSV table, as the atoms that a link can hold.

use melon_core::{Diagnostics, Fix, Link, Severity, Source};
use melon_messages::{TableAtoms, TableLayout};

/// The table is the link's evidence. `predicate` may be a file's name, so its case does not count.
pub fn atoms(
    link: &Link,
    name: &str,
    predicate: &str,
    layout: &TableLayout,
) -> Result<TableAtoms, Diagnostics> {
    let read = |predicate: &str| {
        let mut input = link.input();
        let table = Source::new(name, &link.evidence).into_table(predicate, layout.has_header);
        input.evidence =
            vec![table.with_delimiter(layout.delimiter).with_columns(layout.columns.clone())];
        let mut warnings = input.write_out_tables()?;
        warnings.retain(|warning| warning.severity == Severity::Warning);
        Ok(TableAtoms { text: input.evidence[0].text().to_owned(), warnings })
    };
    read(predicate).or_else(|errors: Diagnostics| {
        let unknown = errors.0.iter().filter(|error| error.code == "unknown-predicate");
        let mut suggested = unknown.flat_map(|error| &error.fixes).filter_map(|fix| match fix {
            Fix::Set(setting) if setting.name == "table" => {
                Some(setting.value.as_ref()?.split_once('=')?.0)
            }
            _ => None,
        });
        match suggested.find(|declared| declared.eq_ignore_ascii_case(predicate)) {
            Some(declared) => read(declared),
            None => Err(errors.clone()),
        }
    })
}
