//! pracmln's projects: a zip archive of models and databases, with the settings of its two tools.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use melon_core::{Diagnostic, Diagnostics, Dialect, Input, Limits, Source};
use serde_json::Value;
use zip::ZipArchive;

use crate::error;
use crate::files::too_large;

const ENDING: &str = ".pracmln";
const FOLDERS: [&str; 4] = ["mlns/", "dbs/", "emlns/", ""];

/// Which of a project's settings apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Those of `query.conf`.
    Inference,
    /// Those of `learn.conf`.
    Learning,
}

/// The archive and the member that `a.pracmln` or `a.pracmln:b.mln` names.
pub(crate) fn split(path: &Path) -> Option<(PathBuf, Option<String>)> {
    let text = path.to_str()?;
    if text.ends_with(ENDING) {
        return Some((path.to_owned(), None));
    }
    let (stem, member) = text.rsplit_once(&format!("{ENDING}:")).filter(|_| !path.exists())?;
    Some((format!("{stem}{ENDING}").into(), Some(member.to_owned())))
}

pub(crate) struct Project<'a> {
    name: String,
    archive: ZipArchive<Cursor<Vec<u8>>>,
    limits: &'a Limits,
}

impl<'a> Project<'a> {
    pub fn open(path: &Path, bytes: Vec<u8>, limits: &'a Limits) -> Result<Self, Diagnostics> {
        let name = path.display().to_string();
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| {
            error("bad-project", format!("`{name}` is not a pracmln project: {cause}"))
        })?;
        Ok(Self { name, archive, limits })
    }

    pub fn read(&mut self, member: &str) -> Result<Source, Diagnostics> {
        let (name, max) = (format!("{}:{member}", self.name), self.limits.max_file_size);
        let index = self.find(member).ok_or_else(|| self.lacks(&format!("no file `{member}`")))?;
        let damaged = |cause: &dyn std::fmt::Display| {
            error("bad-project", format!("`{name}` is damaged: {cause}"))
        };
        let file = self.archive.by_index(index).map_err(|cause| damaged(&cause))?;
        // The size that an archive states is not to be trusted.
        let mut bytes = Vec::new();
        let mut file = file.take((max as u64).saturating_add(1));
        file.read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
        if bytes.len() > max {
            return Err(too_large(&name, max));
        }
        Source::decode(&name, &bytes, self.limits)
    }

    /// `model` takes the place of the one that the settings name.
    pub fn input(
        &mut self,
        model: Option<String>,
        purpose: Purpose,
        has_evidence: bool,
    ) -> Result<Input, Diagnostics> {
        let file = if purpose == Purpose::Learning { "learn.conf" } else { "query.conf" };
        let (settings, origin) = (self.settings(file)?, format!("{}:{file}", self.name));
        let model = model.or_else(|| settings.text("mln"));
        let model = model.ok_or_else(|| self.lacks(&format!("no model named in {file}")))?;

        let mut input = Input::new(self.read(&model)?);
        input.dialect = Some(Dialect::Pracmln);
        if let Some(extension) = settings.text("emln").filter(|_| settings.is_on("use_emln")) {
            input.models.push(self.read(&extension)?);
        }
        input.models.push(Source::new(&origin, &settings.directives()));
        if let Some(database) = settings.text("db").filter(|_| !has_evidence) {
            input.evidence.push(self.read(&database)?);
        }
        let queries = match purpose {
            Purpose::Inference => settings.text("queries"),
            // The names of the discriminative methods start with a D.
            Purpose::Learning => settings
                .text("qpreds")
                .filter(|_| settings.text("method").is_some_and(|method| method.starts_with('D'))),
        };
        input.queries.extend(queries.map(|queries| Source::new(&origin, &queries)));
        let closed = settings.text("cw_preds").unwrap_or_default();
        let closed = closed.split(',').map(str::trim).filter(|name| !name.is_empty());
        input.closed_world.extend(closed.map(str::to_owned));
        Ok(input)
    }

    fn find(&self, member: &str) -> Option<usize> {
        FOLDERS.iter().find_map(|folder| self.archive.index_for_name(&format!("{folder}{member}")))
    }

    fn settings(&mut self, file: &str) -> Result<Settings, Diagnostics> {
        if self.find(file).is_none() {
            return Ok(Settings(Value::Null));
        }
        let source = self.read(file)?;
        let json = serde_json::from_str(source.text());
        json.map(Settings).map_err(|cause| {
            error("bad-project", format!("`{}` is not JSON: {cause}", source.name()))
        })
    }

    fn lacks(&self, what: &str) -> Diagnostics {
        let names = self.archive.file_names().filter_map(|path| Some(path.split_once('/')?.1));
        let mut names = Vec::from_iter(names.filter(|name| !name.is_empty()));
        names.sort_unstable();
        let hint = format!(
            "name one as `{}:FILE`; it holds {}",
            self.name,
            names[..names.len().min(20)].join(", ")
        );
        Diagnostic::error("bad-project", format!("`{}` has {what}", self.name))
            .with_hint(hint)
            .into()
    }
}

struct Settings(Value);

impl Settings {
    /// A string that is not empty. A list is joined by commas.
    fn text(&self, key: &str) -> Option<String> {
        let text = match &self.0[key] {
            Value::String(text) => text.trim().to_owned(),
            Value::Array(items) => Vec::from_iter(items.iter().filter_map(Value::as_str)).join(","),
            _ => return None,
        };
        (!text.is_empty()).then_some(text)
    }

    fn is_on(&self, key: &str) -> bool {
        self.0[key] == true || self.0[key] == 1
    }

    fn directives(&self) -> String {
        let grammar = match self.text("grammar").as_deref() {
            Some("StandardGrammar") => "// melon: grammar standard\n",
            Some("PRACGrammar") => "// melon: grammar prac\n",
            _ => "",
        };
        [grammar, if self.is_on("cw") { "// melon: given *\n" } else { "" }].concat()
    }
}
