//! Sentences that name settings, which each front end spells in its own way.
//!
//! A sentence is kept in pieces, so nothing is ever searched for in its text. Only a literal of
//! the program can hold a placeholder, and a user's text is never taken for one.

use std::fmt;
use std::ops::Add;

use serde::{Deserialize, Serialize};

/// Something that the user can set: a flag, a keyword argument or a control.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Setting {
    /// Its name in snake case, such as `time_limit`. The setting `task` chooses what to run.
    pub name: String,
    /// The value that is meant, if any, such as `tuffy`. A switch has `true` or `false`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
}

impl Setting {
    /// The setting itself, whatever its value.
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), value: None }
    }

    /// The setting at one value.
    pub fn with_value(name: &str, value: impl ToString) -> Self {
        Self { name: name.to_owned(), value: Some(value.to_string()) }
    }

    /// How the command line spells it. Messages have this spelling until they get another.
    pub fn flag(&self) -> String {
        let name = self.name.replace('_', "-");
        match (name.as_str(), self.value.as_deref()) {
            ("task", Some(task)) => format!("`melon {task}`"),
            ("table", Some(table)) => format!("`--table {table}`"),
            ("columns", _) => "`--table 'P(a,b)=FILE'`".to_owned(),
            ("method", Some("plain")) => "--plain".to_owned(),
            (_, None | Some("true")) => format!("--{name}"),
            (_, Some("false")) => format!("--no-{name}"),
            (_, Some(value)) => format!("--{name} {value}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
struct Piece {
    text: String,
    /// What `text` spells, unless it is plain words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    setting: Option<Setting>,
}

/// Words and [`Setting`]s, joined with `+`. A string converts to plain words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Phrase(Vec<Piece>);

impl Phrase {
    /// Reads each `{name}` and `{name=value}` in `template` as a setting.
    pub fn naming(template: &'static str) -> Self {
        let (mut phrase, mut rest) = (Self::default(), template);
        while let Some((words, after)) = rest.split_once('{')
            && let Some((placeholder, after)) = after.split_once('}')
        {
            let setting = match placeholder.split_once('=') {
                Some((name, value)) => Setting::with_value(name, value),
                None => Setting::named(placeholder),
            };
            (phrase, rest) = (phrase + words + setting, after);
        }
        phrase + rest
    }

    pub(super) fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|piece| piece.setting.as_ref())
    }

    pub(super) fn is_plain(&self) -> bool {
        self.settings().next().is_none()
    }

    /// This phrase if it reads as `text`, and else `text` as plain words.
    pub(super) fn or_plain(self, text: String) -> Self {
        if self.to_string() == text { self } else { text.into() }
    }

    /// Spells the settings anew in `text`, unless that was replaced since it came from this phrase.
    pub(super) fn respell(&mut self, text: &mut String, spell: &impl Fn(&Setting) -> String) {
        if *text != self.to_string() {
            return;
        }
        for piece in &mut self.0 {
            if let Some(setting) = &piece.setting {
                piece.text = spell(setting);
            }
        }
        *text = self.to_string();
    }

    /// Cuts the middle out of each piece of more than `longest` bytes.
    pub(super) fn clipped(mut self, longest: usize) -> Self {
        for Piece { text, .. } in self.0.iter_mut().filter(|piece| piece.text.len() > longest) {
            let head = text.floor_char_boundary(longest / 2);
            let tail = text.floor_char_boundary(text.len() - longest / 2);
            text.replace_range(head..tail, "...");
        }
        self
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        Self(Vec::from_iter((!text.is_empty()).then_some(Piece { text, setting: None })))
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece { text: setting.flag(), setting: Some(setting) }])
    }
}

impl<T: Into<Self>> Add<T> for Phrase {
    type Output = Self;

    fn add(mut self, next: T) -> Self {
        self.0.extend(next.into().0);
        self
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}
