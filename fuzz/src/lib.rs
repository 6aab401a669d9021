//! What the fuzz targets share: small limits, and what must hold of any input.

use melon_core::{Diagnostic, Dialect, Input, Limits, Model, Source};

/// Small enough that an input within them is still quick.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_file_size = 1 << 16;
    limits.max_clauses = 200;
    limits.max_range = 20;
    limits
}

/// Decodes a file, and takes its settings from its length so that any text is a valid seed.
pub fn decode(bytes: &[u8]) -> Option<(Source, Input)> {
    let source =
        Source::decode("file", bytes, &limits()).map_err(|errors| render(&errors.0)).ok()?;
    let dialects =
        [None, None, Some(Dialect::Rockit), Some(Dialect::Tuffy), Some(Dialect::Alchemy)];
    let mut input = Input::default();
    input.dialect = dialects[bytes.len() % dialects.len()];
    input.whole_formulas = bytes.len().is_multiple_of(3);
    Some((source, input))
}

/// Every message renders, and none can command a terminal.
pub fn render(messages: &[Diagnostic]) {
    for message in messages {
        assert!(!message.render(false).contains(|c: char| c.is_control() && c != '\n'));
    }
}

pub fn load(mut input: Input) -> Option<Model> {
    input.limits = limits();
    let model = Model::load(input).map_err(|errors| render(&errors.0)).ok()?;
    render(model.warnings());
    Some(model)
}
