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

        let databases = match settings.text("pattern").filter(|_| purpose == Purpose::Learning) {
            _ if has_evidence => Vec::new(),
            Some(pattern) => self.databases_like(&pattern)?,
            None => Vec::from_iter(settings.text("db")),
        };
        for database in databases {
            input.evidence.push(self.read(&database)?);
        }
        let queries = match purpose {
            Purpose::Inference => settings.text("queries"),
            Purpose::Learning => settings
                .text("qpreds")
                .filter(|_| settings.is_discriminative() && !settings.is_on("discr_preds")),
        };
        let queries = queries.unwrap_or_default();
        let (atoms, formulas): (Vec<_>, Vec<_>) =
            split_queries(&queries).partition(|query| is_atom(query));
        let mut directives = settings.directives(purpose);
        for formula in formulas {
            // A predicate that is asked about is not among those that `cw` closes.
            let names = Vec::from_iter(predicates_in(formula)).join(",");
            directives += &format!("// melon: ask {}\n", formula.replace(['\n', '\r'], " "));
            if !names.is_empty() {
                directives += &format!("// melon: open-world {names}\n");
            }
        }
        input.models.push(Source::new(&origin, &directives));
        input.queries.extend((!atoms.is_empty()).then(|| Source::new(&origin, &atoms.join(","))));
        Ok(input)
    }

    /// The names of the databases that match a shell's pattern, such as `train*.db`.
    fn databases_like(&self, pattern: &str) -> Result<Vec<String>, Diagnostics> {
        let matcher = glob::Pattern::new(pattern).ok();
        let names = self.archive.file_names().filter_map(|path| path.strip_prefix("dbs/"));
        let mut names = Vec::from_iter(
            names
                .filter(|name| matcher.as_ref().is_some_and(|matcher| matcher.matches(name)))
                .map(str::to_owned),
        );
        names.retain(|name| !name.is_empty());
        names.sort_unstable();
        if names.is_empty() {
            Err(self.lacks(&format!("no database like `{pattern}`")))
        } else {
            Ok(names)
        }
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

/// Splits at the commas outside brackets.
fn split_queries(queries: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = queries.split(move |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    });
    parts.map(str::trim).filter(|query| !query.is_empty())
}

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '-' | '\'')
}

/// Whether a query is a predicate or one atom, and so no formula.
fn is_atom(query: &str) -> bool {
    let rest = query.trim_start_matches(is_name).trim_start();
    rest.len() < query.len()
        && (rest.is_empty() || rest.starts_with('(') && rest.find(')') == Some(rest.len() - 1))
}

/// The names that a bracket follows at once.
fn predicates_in(formula: &str) -> impl Iterator<Item = &str> {
    let before_brackets = formula.split_inclusive('(').filter_map(|part| part.strip_suffix('('));
    before_brackets
        .filter_map(|part| part.rsplit(|letter| !is_name(letter)).next())
        .filter(|name| !["", "v"].contains(name))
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

    /// The names of those methods start with a D.
    fn is_discriminative(&self) -> bool {
        self.text("method").is_some_and(|method| method.starts_with('D'))
    }

    /// The settings that say how the model is read, as its own comments would.
    fn directives(&self, purpose: Purpose) -> String {
        let grammar = match self.text("grammar").as_deref() {
            Some("StandardGrammar") => Some("grammar standard"),
            Some("PRACGrammar") => Some("grammar prac"),
            _ => None,
        };
        // `discr_preds` is 1 where the evidence is named, and all else is to be predicted.
        let names_evidence =
            purpose == Purpose::Learning && self.is_discriminative() && self.is_on("discr_preds");
        let given = |key: &str| {
            let names = self.text(key)?.replace(char::is_whitespace, "");
            Some(format!("given {}", names.trim_matches(',')))
        };
        let lines = [
            grammar.map(str::to_owned),
            self.is_on("cw").then(|| "given *".to_owned()),
            self.is_on("ignore_unknown_preds").then(|| "ignore-unknown".to_owned()),
            given("cw_preds"),
            given("epreds").filter(|_| names_evidence),
        ];
        lines.into_iter().flatten().map(|line| format!("// melon: {line}\n")).collect()
    }
}
