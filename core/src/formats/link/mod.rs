//! Share links: a whole problem in a URL fragment.
//!
//! The fragment is `v1.` and the stored form, as JSON, compressed with zlib and written in URL-safe
//! Base64. The zlib stream ends in a checksum, which is how a cut-off link is noticed.

mod stored;

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::write::ZlibEncoder;
use flate2::{Compression, Decompress, FlushDecompress};

use self::stored::{Stored, VERSION};
use crate::lang::model::directives;
use crate::{Diagnostic, Diagnostics, Dialect, Input, Options, Source};

/// A problem and a way to solve it, as the playground shares and saves them.
///
/// ```
/// use melon_core::{Input, Link, Options, Source};
///
/// let input = Input::new(Source::new("rain.mln", "rain(day)\n1 rain(Monday)"));
/// let link = Link::new(&input, &Options::default());
/// let url = link.to_url("https://example.org/melon/")?;
/// assert_eq!(Link::from_url(&url)?, link);
/// # Ok::<(), melon_core::Diagnostics>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// What the playground calls it; may be empty.
    pub title: String,
    /// Declarations and formulas.
    pub model: String,
    /// Ground atoms.
    pub evidence: String,
    /// As [`Input::queries`]; may be empty.
    pub query: String,
    /// As [`Input::dialect`].
    pub dialect: Option<Dialect>,
    /// Whether that dialect was only detected. It then holds as a `// melon: dialect` line would, and
    /// so reads the texts as detection did.
    pub dialect_is_detected: bool,
    /// As [`Input::whole_formulas`].
    pub whole_formulas: bool,
    /// As [`Input::closed_world`].
    pub closed_world: Vec<String>,
    /// As [`Input::open_world`].
    pub open_world: Vec<String>,
    /// How to solve. [`Options::trace`] is not stored.
    pub options: Options,
    /// The place in the playground's step-through, from 0, with five to a round.
    pub step: Option<usize>,
    /// The lesson that the playground shows with it, as JSON; may be empty.
    pub lesson: String,
}

impl Link {
    /// The longest fragment, in characters.
    pub const MAX_LENGTH: usize = 64_000;
    /// The most bytes that a fragment may decompress to.
    pub const MAX_SIZE: usize = 2 << 20;
    /// The name that [`input`](Self::input) gives the model, and so its name in a
    /// [`Location`](crate::Location).
    pub const MODEL: &str = "model.mln";
    /// The name that [`input`](Self::input) gives the evidence.
    pub const EVIDENCE: &str = "evidence.db";
    /// The name that [`input`](Self::input) gives the query.
    pub const QUERY: &str = "query.db";

    /// Joins the input's files of each kind. Its limits are left out: they are the reader's to set.
    /// Tables must be [written out](Input::write_out_tables) first.
    pub fn new(input: &Input, options: &Options) -> Self {
        let join = |files: &[Source]| files.iter().map(Source::text).collect::<Vec<_>>().join("\n");
        Self {
            model: join(&input.models),
            evidence: join(&input.evidence),
            query: join(&input.queries),
            dialect: input.dialect,
            whole_formulas: input.whole_formulas,
            closed_world: input.closed_world.clone(),
            open_world: input.open_world.clone(),
            options: options.clone(),
            ..Self::default()
        }
    }

    /// The input to load, with default limits.
    pub fn input(&self) -> Input {
        let file = |name, text: &str| match text.trim() {
            "" => Vec::new(),
            _ => vec![Source::new(name, text)],
        };
        let mut input = Input {
            evidence: file(Self::EVIDENCE, &self.evidence),
            queries: file(Self::QUERY, &self.query),
            dialect: self.dialect.filter(|_| !self.dialect_is_detected),
            whole_formulas: self.whole_formulas,
            closed_world: self.closed_world.clone(),
            open_world: self.open_world.clone(),
            ..Input::new(Source::new(Self::MODEL, &self.model))
        };
        let detected = self.dialect.filter(|_| self.dialect_is_detected);
        if let Some(dialect) = detected.filter(|_| !directives::names_dialect(&self.model)) {
            input.models.push(Source::new("settings", &directives::for_dialect(dialect)));
        }
        input
    }

    /// The link to the playground at `base`, whose own fragment is dropped. Fails past
    /// [`MAX_LENGTH`](Self::MAX_LENGTH) or [`MAX_SIZE`](Self::MAX_SIZE).
    pub fn to_url(&self, base: &str) -> Result<String, Diagnostics> {
        let too_large = || {
            error(
                "link-too-large",
                "the model is too large for a link",
                "share it as a file instead",
            )
        };
        let json = self.to_json();
        if json.len() > Self::MAX_SIZE {
            return Err(too_large());
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
        let bytes = encoder.write_all(json.as_bytes()).and_then(|()| encoder.finish());
        let bytes = bytes.expect("writing to memory cannot fail");
        let fragment = format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(bytes));
        if fragment.len() > Self::MAX_LENGTH {
            return Err(too_large());
        }
        Ok(format!("{}#{fragment}", base.split_once('#').map_or(base, |(site, _)| site)))
    }

    /// Reads a link, or its fragment alone. White space, which mail programs insert, is ignored.
    pub fn from_url(url: &str) -> Result<Self, Diagnostics> {
        let fragment = url.split_once('#').map_or(url, |(_, fragment)| fragment);
        let fragment = fragment.replace("%20", "").replace(char::is_whitespace, "");
        let parts = fragment.strip_prefix('v').and_then(|rest| rest.split_once('.'));
        let Some((Ok(version), payload)) = parts.map(|(version, rest)| (version.parse(), rest))
        else {
            return Err(error(
                "not-a-link",
                "the link holds no model",
                "a link made by the playground's Share button or by `melon link` has `#v1.` in it",
            ));
        };
        check_version(version, "link")?;
        if fragment.len() > Self::MAX_LENGTH {
            return Err(oversized(format!("it has more than {} characters", Self::MAX_LENGTH)));
        }
        // Punctuation sticks to a link at the end of a sentence.
        let payload = payload.trim_end_matches(['.', ',', ';', ')', '>']);
        let bytes = URL_SAFE_NO_PAD.decode(payload).map_err(|_| cut_off())?;
        Stored::read(&inflate(&bytes)?, "link")
    }

    /// The stored form, uncompressed and of any size: the content of a `.melon` file.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&Stored::from(self.clone())).expect("strings and numbers serialise")
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    pub fn from_json(json: &str) -> Result<Self, Diagnostics> {
        Stored::read(json.as_bytes(), "file")
    }
}

fn inflate(bytes: &[u8]) -> Result<Vec<u8>, Diagnostics> {
    // The decompressor never writes past the capacity, which is the cap.
    let mut json = Vec::with_capacity(Link::MAX_SIZE + 1);
    let status = Decompress::new(true).decompress_vec(bytes, &mut json, FlushDecompress::Finish);
    match status {
        _ if json.len() > Link::MAX_SIZE => {
            Err(oversized(format!("it unpacks to more than {} MiB", Link::MAX_SIZE >> 20)))
        }
        Ok(flate2::Status::StreamEnd) => Ok(json),
        _ => Err(cut_off()),
    }
}

fn check_version(version: u64, what: &str) -> Result<(), Diagnostics> {
    match version {
        VERSION => Ok(()),
        0 => Err(damaged(what, "there is no version 0")),
        _ => Err(error(
            "newer-format",
            format!("the {what} was made by a newer version of Melon (format {version})"),
            "update Melon, or reload the playground while online",
        )),
    }
}

fn error(code: &'static str, message: impl Into<String>, hint: &str) -> Diagnostics {
    Diagnostic::error(code, message.into()).with_hint(hint).into()
}

fn cut_off() -> Diagnostics {
    error(
        "damaged-link",
        "the link is cut off or damaged",
        "copy all of it: mail and chat programs cut long links",
    )
}

fn oversized(reason: String) -> Diagnostics {
    error(
        "link-too-large",
        format!("the link is too large: {reason}"),
        "ask for the model as a file instead",
    )
}

fn damaged(what: &str, reason: impl std::fmt::Display) -> Diagnostics {
    error("damaged-link", format!("the {what} is damaged: {reason}"), "ask for a new copy")
}
