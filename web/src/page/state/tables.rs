//! CSV files on their way into the evidence, where they are kept as atoms.

use leptos::prelude::*;
use melon_core::Source;
use melon_messages::{Parcel, Question, TableAtoms, Weights};

use super::lane::{Failure, Lane};
use super::{App, Dialog};

#[derive(Clone, Copy)]
pub struct Tables {
    /// The first is being read.
    waiting: StoredValue<Vec<Source>>,
    pub name: RwSignal<String>,
    pub predicate: RwSignal<String>,
    pub has_header: RwSignal<bool>,
    /// What it gives with these two settings.
    pub reading: RwSignal<Option<Result<TableAtoms, Failure>>>,
    lane: Lane,
}

impl Tables {
    pub fn new() -> Self {
        Self {
            waiting: StoredValue::new(Vec::new()),
            name: RwSignal::default(),
            predicate: RwSignal::default(),
            has_header: RwSignal::new(true),
            reading: RwSignal::new(None),
            lane: Lane::new(),
        }
    }
}

pub fn is_table(source: &Source) -> bool {
    let name = source.name().to_lowercase();
    [".csv", ".tsv"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
}

impl App {
    pub(super) fn open_tables(self, sources: Vec<Source>) {
        self.tables.waiting.set_value(sources);
        self.start_table();
    }

    /// A file that is named after its predicate and reads without a doubt needs no question.
    fn start_table(self) {
        let tables = self.tables;
        let Some(source) = tables.waiting.read_value().first().cloned() else { return };
        let name = source.name().replace(char::is_control, " ");
        tables.predicate.set(name.split('.').next().unwrap_or_default().to_owned());
        tables.name.set(name);
        tables.has_header.set(true);
        self.read_table(true);
    }

    pub fn read_table(self, is_first_try: bool) {
        let tables = self.tables;
        let Some(source) = tables.waiting.read_value().first().cloned() else { return };
        let mut link = self.document.link.get_untracked();
        link.evidence = source.text().to_owned();
        let question = Question::Table {
            name: tables.name.get_untracked(),
            predicate: tables.predicate.get_untracked().trim().to_owned(),
            has_header: tables.has_header.get_untracked(),
        };
        let parcel = Parcel::new(link, &Weights::new());
        tables.reading.set(None);
        tables.lane.ask::<TableAtoms>(self.reader, &parcel, &question, move |reply| {
            let is_clear = reply.as_ref().is_ok_and(|atoms| atoms.warnings.is_empty());
            tables.reading.set(Some(reply));
            match (is_first_try, is_clear) {
                (true, true) => self.add_table(),
                (true, false) => self.dialog.set(Some(Dialog::Table)),
                _ => {}
            }
        });
    }

    pub fn add_table(self) {
        let Some(Ok(atoms)) = self.tables.reading.get_untracked() else { return };
        let name = self.tables.name.get_untracked();
        self.rewrite(|link| link.evidence = with_table(&link.evidence, &name, &atoms.text));
        self.skip_table();
    }

    pub fn skip_table(self) {
        self.dialog.set(None);
        self.tables.waiting.update_value(|waiting| drop(waiting.drain(..waiting.len().min(1))));
        self.start_table();
    }
}

/// Two comments mark a table's atoms, so that a newer file of that name takes their place.
fn with_table(evidence: &str, name: &str, atoms: &str) -> String {
    let (first, last) = (format!("// From {name}\n"), format!("// End of {name}\n"));
    let earlier = evidence.split_once(&first);
    match earlier.and_then(|(before, rest)| Some((before, rest.split_once(&last)?.1))) {
        Some((before, after)) => [before, &first, atoms, &last, after].concat(),
        None if evidence.is_empty() => [&first, atoms, &last].concat(),
        None => [evidence.trim_end(), "\n\n", &first, atoms, &last].concat(),
    }
}
