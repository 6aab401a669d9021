//! Opening the user's files.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::{Limits, Link, Options, Source};
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, FileList};

use super::document::{Opening, with_line_feeds};
use super::{App, Dialog, evidence};
use crate::{format, glue};

/// The page holds several copies of a text, in a memory of 1 GiB.
const MAX_FILE_SIZE: usize = 64 << 20;

impl App {
    /// Opens a model as a new document, and adds other files to the present one. A name tells what
    /// a file is: see [`kind`].
    pub fn open_files(self, list: &FileList) {
        let files: Vec<File> = (0..list.length()).filter_map(|index| list.get(index)).collect();
        if files.is_empty() {
            return;
        }
        spawn_local(async move {
            if let Err(message) = self.take_files(&files).await {
                self.dialog.set(None);
                self.notice.set(Some(message));
            }
        });
    }

    async fn take_files(self, files: &[File]) -> Result<(), String> {
        let (exports, others): (Vec<_>, Vec<_>) = files
            .iter()
            .cloned()
            .partition(|file| file.name().to_lowercase().ends_with(".melon-work"));
        for file in &exports {
            let json = JsFuture::from(file.text()).await.ok().and_then(|text| text.as_string());
            glue::import_work(&json.unwrap_or_default()).await.map_err(|_| {
                format!(
                    "{} could not be imported: it is damaged, or from a newer playground.",
                    file.name()
                )
            })?;
            self.dialog.set(Some(Dialog::Work));
            self.document.imported.notify();
        }
        if others.is_empty() {
            return Ok(());
        }
        let (tables, texts): (Vec<_>, Vec<_>) =
            read_all(&others).await?.into_iter().partition(|file| evidence::is_table(file.name()));
        let waiting = self.tables.waiting.get_untracked();
        if texts.iter().any(|source| matches!(kind(source), Kind::Whole | Kind::Model)) {
            let link = combine(&texts, self.base(&texts))?;
            let is_whole = texts.iter().all(|source| kind(source) == Kind::Whole);
            self.open(if is_whole { Opening::received(link) } else { Opening::of(link) });
            self.offer_earlier_work();
            self.save();
        } else if !texts.is_empty() {
            let link = combine(&texts, self.document.link.get_untracked())?;
            // The evidence that is replaced stays under My work, and the editor can undo the change.
            self.document.id.set(None);
            self.dialog.set(None);
            self.notice.set(None);
            self.take_in(|current| *current = link);
        }
        self.add_tables([waiting, tables].concat());
        Ok(())
    }

    /// Changes the texts by a file. The dialect is detected from all files, as on the command line.
    pub(super) fn take_in(self, change: impl FnOnce(&mut Link)) {
        self.document.change(change);
        self.document.rewritten.notify();
        self.save();
        self.solve_instead_of_checking();
    }

    /// What a new model is added to, so that it can come after its evidence.
    fn base(self, sources: &[Source]) -> Link {
        let mut link = self.document.link.get_untracked();
        // An example's own evidence and switches are of no use to the user's files.
        if let Some(entry) = self.document.origin.get_untracked() {
            link.lesson.clear();
            if let Some(rest) = link.evidence.strip_prefix(entry.problem.evidence.trim_end())
                && (rest.trim().is_empty() || rest.starts_with("\n\n"))
            {
                link.evidence = rest.trim_start().to_owned();
            }
            if link.options == entry.problem.options {
                link.options = Options::default();
            }
        }
        // Evidence for a ground file is in numbers, which mean nothing for another model.
        let is_numbers = !link.evidence.contains(char::is_alphabetic);
        let is_misfit = untrack(|| self.ground_format()).is_some()
            || sources.iter().any(is_ground) && !is_numbers;
        if is_misfit || sources.iter().any(|source| kind(source) == Kind::Evidence) {
            link.evidence.clear();
        }
        link
    }
}

async fn read_all(files: &[File]) -> Result<Vec<Source>, String> {
    let mut limits = Limits::default();
    limits.max_file_size = MAX_FILE_SIZE;
    if let Some(file) = files.iter().find(|file| file.size() > MAX_FILE_SIZE as f64) {
        let (name, most) = (file.name(), MAX_FILE_SIZE >> 20);
        return Err(format!("{name} is larger than {most} MiB. Use the command line for it."));
    }
    // All reads begin before the first is awaited.
    let reads: Vec<_> = files.iter().map(|file| JsFuture::from(file.array_buffer())).collect();
    let mut sources = Vec::new();
    for (file, read) in files.iter().zip(reads) {
        let name = file.name();
        let buffer = read.await.map_err(|_| format!("{name} could not be read."))?;
        let source = Source::decode(&name, &js_sys::Uint8Array::new(&buffer).to_vec(), &limits);
        sources.push(source.map_err(|why| format::diagnostics(&why.0))?);
    }
    Ok(sources)
}

#[derive(PartialEq)]
enum Kind {
    Whole,
    Model,
    Evidence,
    Query,
}

/// In lower case, and without the endings that say nothing of its content.
fn plain_name(source: &Source) -> String {
    source.name().to_lowercase().trim_end_matches(".gz").trim_end_matches(".txt").to_owned()
}

fn is_ground(source: &Source) -> bool {
    matches!(plain_name(source).rsplit('.').next(), Some("uai" | "wcnf"))
}

fn kind(source: &Source) -> Kind {
    let name = plain_name(source);
    match name.rsplit('.').next() {
        Some("melon") => Kind::Whole,
        Some("mln" | "uai" | "wcnf") => Kind::Model,
        Some("evid") => Kind::Evidence,
        _ if name.contains("query") => Kind::Query,
        Some("db") => Kind::Evidence,
        _ if name.contains("model") || name.contains("prog") => Kind::Model,
        _ => Kind::Evidence,
    }
}

/// Files of one kind are joined, and replace that part of `link`. Its tables stay.
fn combine(sources: &[Source], mut link: Link) -> Result<Link, String> {
    let first = |wanted: Kind| sources.iter().find(|source| kind(source) == wanted);
    let joined = |wanted: Kind| {
        let texts = sources.iter().filter(|source| kind(source) == wanted).map(Source::text);
        texts.map(with_line_feeds).reduce(|all, text| all + "\n" + &text)
    };
    let models = sources.iter().filter(|source| kind(source) == Kind::Model).count();
    if let Some(ground) = sources.iter().find(|source| is_ground(source) && models > 1) {
        return Err(format!("{} is a whole model. Open it without other models.", ground.name()));
    }
    if let Some(whole) = first(Kind::Whole) {
        link = Link::from_json(whole.text()).map_err(|why| format::diagnostics(&why.0))?;
    }
    if let Some(model) = first(Kind::Model) {
        // The query and the way of reading belonged to the old model.
        let old = std::mem::take(&mut link);
        (link.evidence, link.options) = (old.evidence, old.options);
        link.title = model.name().to_owned();
    }
    link.model = joined(Kind::Model).unwrap_or(link.model);
    let files = sources.iter().filter(|source| kind(source) == Kind::Evidence);
    let texts = Vec::from_iter(files.map(|file| (file.name(), with_line_feeds(file.text()))));
    if !texts.is_empty() {
        let files = Vec::from_iter(texts.iter().map(|(name, text)| (*name, text.as_str())));
        link.evidence = evidence::with_files(&link.evidence, &files);
    }
    link.query = joined(Kind::Query).unwrap_or(link.query);
    Ok(link)
}
