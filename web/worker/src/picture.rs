//! The comment `// picture: graph EDGE LABEL...` or `// picture: grid CELL...`.

use std::collections::BTreeMap;

use melon_core::{Diagnostic, Fix, Link, Location, Model};
use melon_messages::Picture;

use crate::loading::ParsedTexts;
use crate::world;

const MAX_ATOMS: usize = 5_000;
const KINDS: [&str; 2] = ["graph", "grid"];

/// The words after the slashes of the first comment that is a request for a picture, or nearly one.
fn request(model: &str) -> Option<Vec<&str>> {
    let mut comments = model.lines().filter_map(|line| line.trim().strip_prefix("//"));
    comments.find_map(|comment| {
        let words = Vec::from_iter(comment.split_whitespace());
        let first = words.first()?.to_lowercase();
        let names_kind = words.get(1).is_some_and(|word| KINDS.contains(word));
        let distance = strsim::damerau_levenshtein(first.trim_end_matches(':'), "picture");
        (first.starts_with("picture:") || distance <= 2 && names_kind).then_some(words)
    })
}

/// What is wrong with the request.
pub fn warning(text: &str, model: &Model) -> Option<Diagnostic> {
    let (words, predicates) = (request(text)?, model.predicates());
    let names = Vec::from_iter(predicates.iter().map(|predicate| predicate.name.as_str()));
    let expected = |place: usize| match place {
        0 => (&["picture:"][..], "this comment draws nothing"),
        1 => (&KINDS[..], "a picture is a `graph` or a `grid`"),
        _ => (&names[..], "the picture names a predicate that is not declared"),
    };
    let wrong = words.iter().enumerate().find(|(place, word)| !expected(*place).0.contains(word));
    let (word, message, near) = match wrong {
        Some((place, word)) => {
            let near = expected(place)
                .0
                .iter()
                .map(|known| (strsim::damerau_levenshtein(known, word), *known));
            (*word, expected(place).1, near.min().filter(|(distance, _)| *distance <= 3))
        }
        None if words.len() < 3 => (words[0], "the picture names no predicate", None),
        None => return None,
    };
    let hint = match near {
        Some((_, near)) => format!("did you mean `{near}`?"),
        None => "write `// picture: graph EDGE LABEL` or `// picture: grid CELL`".to_owned(),
    };
    let mut location = Location::default();
    location.start = word.as_ptr().addr() - text.as_ptr().addr();
    (location.end, location.file) = (location.start + word.len(), Link::MODEL.to_owned());
    location.line = 1 + text[..location.start].matches('\n').count();
    let mut warning = Diagnostic::warning("invalid-picture", message).with_hint(hint);
    let replace = |(_, near): (usize, &str)| Fix::Replace {
        location: location.clone(),
        text: near.to_owned(),
    };
    warning.fixes.extend(near.map(replace));
    warning.location = Some(location);
    Some(warning)
}

/// `world` is the text of its true atoms.
pub fn picture(texts: &ParsedTexts, world: &str) -> Option<Picture> {
    let ParsedTexts { link, model, pictured } = texts;
    let words = request(&link.model).filter(|_| warning(&link.model, model).is_none())?;
    let predicates = Vec::from_iter(words[2..].iter().map(|&name| name.to_owned()));
    // Weights have no part in which atoms a world lists.
    let model = pictured.get_or_init(|| with_query(link, model, &predicates)).as_ref()?;
    let (world, grid) = (world::read(model, world).ok()?, words[1] == "grid");
    let false_too = grid || model.atoms(&world, true, 0).total <= MAX_ATOMS as u64;
    let (atoms, declared) =
        (model.atoms(&world, false_too, MAX_ATOMS), declared(model, &predicates));
    Some(Picture { grid, predicates, atoms, declared })
}

/// The constants that the model has without any evidence.
fn declared(model: &Model, predicates: &[String]) -> BTreeMap<String, Vec<Vec<String>>> {
    let Ok(alone) = model.with_evidence(Vec::new()) else { return BTreeMap::new() };
    let drawn = alone.predicates().into_iter().filter(|it| predicates.contains(&it.name));
    BTreeMap::from_iter(drawn.map(|predicate| {
        let constants = |name: &String| {
            let first = alone.constants(name).into_iter().take(MAX_ATOMS);
            Vec::from_iter(first.map(|constant| constant.trim_matches('"').to_owned()))
        };
        (predicate.name, predicate.types.iter().map(constants).collect())
    }))
}

/// Only query atoms can be listed, so this asks for `predicates`, with every predicate as open or
/// closed as it was.
fn with_query(link: &Link, model: &Model, predicates: &[String]) -> Option<Model> {
    let mut queried = link.clone();
    queried.query = predicates.join("\n");
    queried.dialect_is_detected |= link.dialect.is_none();
    queried.dialect = Some(model.dialect());
    let names = |closed: bool| {
        model.predicates().into_iter().filter(|p| p.closed == closed).map(|p| p.name).collect()
    };
    (queried.closed_world, queried.open_world) = (names(true), names(false));
    Model::load(queried.input()).ok()
}
