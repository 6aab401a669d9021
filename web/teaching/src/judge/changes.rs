//! The conditions on what a student changed. They compare parsed statements, so layout, comments,
//! `2.0` for `2` and the names of variables make no difference.

use std::collections::BTreeMap;

use melon_core::{Link, Model, Source, Statement};
use melon_messages::{Allowance, Draft, Goal, Text};

use super::{Attempt, Met, load};

pub fn check(attempt: &Attempt<'_>, goal: &Goal) -> Met {
    let limits_changes = goal.unchanged.is_some() || goal.may_change.is_some() || goal.no_constants;
    if !limits_changes && goal.keeps.is_empty() {
        return Ok(());
    }
    let now = Content::of(attempt.model);
    if let Some(piece) = goal.keeps.iter().find(|piece| !is_kept(attempt, &now, piece)) {
        return Err(format!("`{piece}` is gone."));
    }
    let before = attempt.start().map(Content::of);
    if goal.no_constants {
        let is_new = |key| before.as_ref().is_none_or(|before| !before.formulas.contains_key(key));
        let mut added = now.formulas.iter().filter(|(key, _)| is_new(key)).map(|(_, said)| said);
        if let Some(said) = added.find(|said| !said.constants.is_empty()) {
            let (text, constant) = (&said.text, said.constants[0].1.trim_matches('"'));
            return Err(format!("`{text}` names `{constant}`. Use variables instead."));
        }
    }
    match (before, &attempt.lesson.start) {
        (Some(before), _) => check_differences(attempt, goal, &before, &now),
        (None, Some(start)) => check_texts(goal, start, attempt.link),
        (None, None) => Ok(()),
    }
}

/// Statements by their key, and whether they are soft. Equal ones are one, with their weights added.
type Statements = BTreeMap<(String, bool), Statement>;

#[derive(Default)]
struct Content {
    formulas: Statements,
    facts: Statements,
}

impl Content {
    fn of(model: &Model) -> Self {
        let mut content = Self::default();
        for said in model.statements() {
            let is_fact = said.location.file == Link::EVIDENCE;
            let all = if is_fact { &mut content.facts } else { &mut content.formulas };
            all.entry((said.key.clone(), said.weight.is_some()))
                .and_modify(|first| {
                    first.weight = first.weight.zip(said.weight).map(|(a, b)| a + b)
                })
                .or_insert(said);
        }
        content
    }
}

fn weighs_the_same(a: &Statement, b: &Statement) -> bool {
    a.weight.zip(b.weight).is_none_or(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(1.0))
}

#[derive(Default)]
struct Differences<'a> {
    reweighted: Vec<&'a Statement>,
    added: Vec<&'a Statement>,
    removed: Vec<&'a Statement>,
}

impl<'a> Differences<'a> {
    fn between(before: &'a Statements, now: &'a Statements) -> Self {
        let mut found = Self::default();
        for (key, said) in before {
            match now.get(key) {
                None => found.removed.push(said),
                Some(other) if !weighs_the_same(said, other) => found.reweighted.push(said),
                Some(_) => {}
            }
        }
        found.added.extend(now.iter().filter(|(key, _)| !before.contains_key(key)).map(|it| it.1));
        found
    }

    fn all(&self) -> impl Iterator<Item = &'a Statement> {
        self.added.iter().chain(&self.removed).chain(&self.reweighted).copied()
    }
}

fn check_differences(attempt: &Attempt<'_>, goal: &Goal, before: &Content, now: &Content) -> Met {
    let formulas = Differences::between(&before.formulas, &now.formulas);
    let facts = Differences::between(&before.facts, &now.facts);
    let start = attempt.start().unwrap_or(attempt.model);
    let declared = || [start, attempt.model].map(Declarations::of);
    match goal.unchanged {
        Some(Text::Model) if formulas.all().next().is_some() || declared()[0] != declared()[1] => {
            return Err("The model has changed.".to_owned());
        }
        Some(Text::Evidence) if facts.all().next().is_some() => {
            return Err("The evidence has changed.".to_owned());
        }
        _ => {}
    }
    let Some(allowance) = &goal.may_change else { return Ok(()) };
    let [then, now] = declared();
    if let Some((name, ..)) = then.predicates.iter().find(|old| !now.predicates.contains(old)) {
        return Err(format!("The declaration of `{name}` has changed."));
    }
    check_allowance(allowance, &formulas, &facts)
}

fn check_allowance(
    allowed: &Allowance,
    formulas: &Differences<'_>,
    facts: &Differences<'_>,
) -> Met {
    // A fact with another probability is one taken out and one put in.
    let facts_added = [&facts.added[..], &facts.reweighted].concat();
    let facts_removed = [&facts.removed[..], &facts.reweighted].concat();
    let kinds = [
        (&formulas.added, allowed.added, "is new", "formula", "be added"),
        (&formulas.removed, allowed.removed, "is gone", "formula", "be removed"),
        (&formulas.reweighted, allowed.weights, "has another weight", "weight", "change"),
        (&facts_added, allowed.facts_added, "is new", "fact", "be added"),
        (&facts_removed, allowed.facts_removed, "is gone", "fact", "be removed"),
    ];
    for (changed, most, what, noun, verb) in kinds {
        let Some(Statement { text, .. }) = changed.get(most) else { continue };
        return Err(match most {
            0 => format!("`{text}` {what}, but no {noun} may {verb}."),
            1 => format!("`{text}` {what} too, but only one {noun} may {verb}."),
            _ => format!("`{text}` {what} too, but only {most} {noun}s may {verb}."),
        });
    }
    let is_allowed = |fact: &&Statement| {
        let predicate = fact.key.trim_start_matches(['!', '?']).split('(').next();
        allowed.predicates.iter().any(|name| Some(name.as_str()) == predicate)
    };
    match facts.all().find(|fact| !allowed.predicates.is_empty() && !is_allowed(fact)) {
        Some(Statement { text, .. }) => {
            let names = allowed.predicates.join("` or `");
            Err(format!("Only facts about `{names}` may change, and `{text}` is not one."))
        }
        None => Ok(()),
    }
}

/// What a model declares, whatever the evidence.
#[derive(Default, PartialEq)]
struct Declarations {
    /// Each one's name, its types and whether it is closed.
    predicates: Vec<(String, Vec<String>, bool)>,
    constants: BTreeMap<String, Vec<String>>,
}

impl Declarations {
    fn of(model: &Model) -> Self {
        let model = model.with_evidence(Vec::new()).unwrap_or_else(|_| model.clone());
        let mut found = Self::default();
        for predicate in model.predicates() {
            for name in &predicate.types {
                let mut constants = model.constants(name);
                constants.sort_unstable();
                found.constants.insert(name.clone(), constants);
            }
            found.predicates.push((predicate.name, predicate.types, predicate.closed));
        }
        found.predicates.sort_unstable();
        found
    }
}

/// The ways in which a piece of text parses beside `model`, of which `link` is the text.
struct Readings {
    fact: Option<Statement>,
    formula: Option<Statement>,
    /// It has neither a weight nor a period, and so stands for its formula with any weight.
    is_unweighted: bool,
}

impl Readings {
    fn new(link: &Link, model: &Model, piece: &str) -> Self {
        let as_fact = model.with_evidence(vec![Source::new(Link::EVIDENCE, piece)]).ok();
        let mut facts = as_fact.iter().flat_map(Model::statements);
        let fact = facts.find(|said| said.location.file == Link::EVIDENCE);
        let start = link.model.len();
        let as_formula = |prefix: &str| {
            let mut draft = Draft::of(link);
            draft.model += &format!("\n{prefix}{piece}");
            let all = load(link, &draft, Default::default()).ok()?.statements();
            all.into_iter()
                .find(|said| said.location.file == Link::MODEL && said.location.start > start)
        };
        let formula = as_formula("");
        Self {
            fact,
            is_unweighted: formula.is_none(),
            formula: formula.or_else(|| as_formula("1 ")),
        }
    }
}

/// A piece that is no whole statement is looked for in the texts, outside their comments.
fn is_kept(attempt: &Attempt<'_>, now: &Content, piece: &str) -> bool {
    let Readings { fact, formula, is_unweighted } =
        Readings::new(attempt.link, attempt.model, piece);
    let has = |all: &Statements, wanted: &Statement| {
        let found = all.get(&(wanted.key.clone(), wanted.weight.is_some()));
        found.is_some_and(|found| weighs_the_same(found, wanted))
    };
    if let Some(formula) = formula.as_ref().filter(|_| !is_unweighted) {
        return has(&now.formulas, formula) || fact.is_some_and(|fact| has(&now.facts, &fact));
    }
    let texts = [&attempt.link.model, &attempt.link.evidence];
    match fact {
        // `!rivals(Ada, Ben)` contains `rivals(Ada, Ben)`, so a fact is never matched as text.
        Some(fact) if has(&now.facts, &fact) => true,
        Some(_) => essence(texts[0]).contains(&essence(piece)),
        None if formula.is_some_and(|it| now.formulas.keys().any(|(key, _)| *key == it.key)) => {
            true
        }
        None => texts.iter().any(|text| essence(text).contains(&essence(piece))),
    }
}

/// Where the start does not load, only its text can be compared.
fn check_texts(goal: &Goal, start: &Draft, link: &Link) -> Met {
    match goal.unchanged {
        Some(Text::Model) if essence(&start.model) != essence(&link.model) => {
            Err("The model has changed.".to_owned())
        }
        Some(Text::Evidence) if essence(&start.evidence) != essence(&link.evidence) => {
            Err("The evidence has changed.".to_owned())
        }
        _ if goal.may_change.is_some() => {
            Err("The lesson's start has errors, so changes to it cannot be counted.".to_owned())
        }
        _ => Ok(()),
    }
}

/// A text without its comments, spaces and quotes.
fn essence(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(start) =
        text.match_indices('/').map(|(at, _)| at).find(|&at| text[at + 1..].starts_with(['/', '*']))
    {
        code += &text[..start];
        let end = if text[start..].starts_with("//") { "\n" } else { "*/" };
        text = text[start + 2..].split_once(end).map_or("", |(_, rest)| rest);
    }
    code += text;
    code.retain(|letter| !letter.is_whitespace() && letter != '"');
    code
}

/// Whether the document has a piece that a goal keeps.
pub fn has_piece(attempt: &Attempt<'_>, piece: &str) -> bool {
    is_kept(attempt, &Content::of(attempt.model), piece)
}
