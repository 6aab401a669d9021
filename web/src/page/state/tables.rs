//! CSV files on their way into the evidence, where they are kept as atoms.

use leptos::prelude::*;
use melon_core::Source;
use melon_messages::{Parcel, Question, TableAtoms, TableLayout, Weights};

use super::lane::{Failure, Lane};
use super::{App, Dialog, evidence};

#[derive(Clone, Copy)]
pub struct Tables {
    /// The first is being read. Without a model they all wait for one.
    pub waiting: RwSignal<Vec<Source>>,
    pub name: RwSignal<String>,
    pub predicate: RwSignal<String>,
    pub has_header: RwSignal<bool>,
    /// Empty if it is to be detected.
    pub delimiter: RwSignal<String>,
    /// Names between commas; with none, all columns are read.
    pub columns: RwSignal<String>,
    /// What it gives with these settings.
    pub reading: RwSignal<Option<Result<TableAtoms, Failure>>>,
    lane: Lane,
}

impl Tables {
    pub fn new() -> Self {
        Self {
            waiting: RwSignal::default(),
            name: RwSignal::default(),
            predicate: RwSignal::default(),
            has_header: RwSignal::new(true),
            delimiter: RwSignal::default(),
            columns: RwSignal::default(),
            reading: RwSignal::new(None),
            lane: Lane::new(),
        }
    }

    pub fn reset(self) {
        self.lane.cancel();
        self.waiting.set(Vec::new());
    }
}

impl App {
    /// Reads the tables one after the other, and then solves.
    pub fn add_tables(self, sources: Vec<Source>) {
        self.tables.waiting.set(sources);
        self.dialog.set(None);
        if !self.document.link.read_untracked().model.trim().is_empty() {
            self.start_table();
        }
    }

    pub fn is_adding_tables(self) -> bool {
        self.tables.lane.busy.get() || self.dialog.get() == Some(Dialog::Table)
    }

    /// A file that is named after its predicate and reads without a doubt needs no question.
    fn start_table(self) {
        let tables = self.tables;
        let Some(source) = tables.waiting.read_untracked().first().cloned() else {
            if untrack(|| self.solving.answer.job.is_due()) {
                self.solve();
            }
            return;
        };
        let name = source.name().replace(char::is_control, " ");
        tables.predicate.set(name.split('.').next().unwrap_or_default().to_owned());
        tables.name.set(name);
        tables.has_header.set(true);
        tables.delimiter.set(String::new());
        tables.columns.set(String::new());
        self.read_table(true);
    }

    pub fn read_table(self, is_first_try: bool) {
        let tables = self.tables;
        let Some(source) = tables.waiting.read_untracked().first().cloned() else { return };
        let mut link = self.document.link.get_untracked();
        link.evidence = source.text().to_owned();
        let columns = tables.columns.get_untracked();
        let question = Question::Table {
            name: tables.name.get_untracked(),
            predicate: tables.predicate.get_untracked().trim().to_owned(),
            layout: TableLayout {
                has_header: tables.has_header.get_untracked(),
                delimiter: tables.delimiter.read_untracked().chars().next(),
                columns: columns
                    .split(',')
                    .map(str::trim)
                    .filter(|name| !name.is_empty())
                    .map(str::to_owned)
                    .collect(),
            },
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
        self.take_in(|link| {
            link.evidence = evidence::with_piece(&link.evidence, &name, &atoms.text)
        });
        self.skip_table();
    }

    pub fn skip_table(self) {
        self.dialog.set(None);
        self.tables.lane.cancel();
        self.tables.waiting.update(|waiting| drop(waiting.drain(..waiting.len().min(1))));
        self.start_table();
    }
}
