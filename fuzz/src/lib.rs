//! What the fuzz targets share: small limits, and what must hold of any input.

use melon_core::{Diagnostic, Dialect, Input, Limits, Model, Options, Source, Status};

/// Small enough that an input within them is still quick.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_file_size = 1 << 16;
    limits.max_clauses = 200;
    limits.max_range = 20;
    limits.max_computed = 20;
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

/// Reads any text as a model. Lines that start with `--- ` set off its evidence and its query, so
/// the cases under `tests/models` serve as seeds.
pub fn load_case(source: &Source, mut input: Input) {
    let mut sections = source.text().split("\n--- ");
    input.models.extend(sections.next().map(|text| Source::new("model", text)));
    for section in sections {
        match section.split_once('\n') {
            Some(("evidence", text)) => input.evidence.push(Source::new("evidence", text)),
            Some(("query", text)) => input.queries.push(Source::new("query", text)),
            _ => {}
        }
    }
    let Some(model) = load(input) else { return };
    // Counting prints every clause and evaluates every condition, but may take exponential time.
    let constants = model.predicates().into_iter().flat_map(|predicate| predicate.types);
    let largest = constants.map(|name| model.constants(&name).len()).max();
    if largest < Some(4) && source.text().len() < 200 {
        render(&model.check().warnings);
    }
}

/// Reads any bytes as a case in `dialect`, or now and then in the one that is detected.
pub fn load_case_in(dialect: Dialect, bytes: &[u8]) {
    let Some((source, mut input)) = decode(bytes) else { return };
    input.dialect = Some(dialect).filter(|_| !bytes.len().is_multiple_of(4));
    load_case(&source, input);
}

/// Reads any bytes as the ground file `name`. An error must have a place, and the best world of a
/// file that loads must be scored alike once it is written out and read again.
pub fn solve_ground_file(name: &str, bytes: &[u8]) {
    let Some((source, mut input)) = decode(bytes) else { return };
    let (text, evidence) = source.text().split_once("\n---\n").unwrap_or((source.text(), ""));
    input.models.push(Source::new(name, text));
    input.evidence.push(Source::new("evidence", evidence));
    input.limits = limits();
    input.limits.max_groundings = 500;
    let model = match Model::load(input) {
        Ok(model) => model,
        Err(errors) => {
            assert!(errors.0.iter().all(|error| error.location.is_some()), "{errors}");
            return render(&errors.0);
        }
    };
    render(&model.check().warnings);
    let mut options = Options::default();
    options.time_limit = Some(0.2);
    let solution = model.solve(&options).unwrap();
    if matches!(solution.status, Status::Optimal | Status::Feasible) {
        let world = model.read_world(&Source::new("world", &solution.atoms.join("\n"))).unwrap();
        let score = model.score(&world, 2);
        assert_eq!((Some(score.cost), score.hard_violated), (solution.cost, 0));
    }
}
