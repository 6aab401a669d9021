//! Checking a lesson's exercise against the live model.

use melon_core::{Link, Method, Status};
use serde::Deserialize;

use super::solving::Answer;

/// Conditions that must all hold. Ranges are `[least, most]`.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Goal {
    pub text: String,
    /// Atoms that are true in the answer, or with `!` false.
    holds: Vec<String>,
    status: Option<Status>,
    method: Option<Method>,
    cost: Option<(f64, f64)>,
    rounds: Option<(f64, f64)>,
    rows: Option<(f64, f64)>,
    groundings: Option<(f64, f64)>,
    unchanged: Option<Text>,
    /// Pieces of text that the model or the evidence still has, outside comments.
    keeps: Vec<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Text {
    Model,
    Evidence,
}

impl Goal {
    /// `answer` is to `link`, which began as `original`.
    pub fn is_met(&self, original: &Link, link: &Link, answer: &Answer) -> bool {
        let outcome = &answer.outcome;
        let within = |range: Option<(f64, f64)>, value: Option<f64>| {
            range.is_none_or(|(least, most)| {
                value.is_some_and(|value| (least - 1e-6..=most + 1e-6).contains(&value))
            })
        };
        let holds = |literal: &String| {
            let atom = essence(literal.trim_start_matches('!'));
            answer.world.as_ref().is_some_and(|world| {
                let is_true = world.atoms.iter().any(|row| row.value && essence(row.text) == atom);
                is_true != literal.starts_with('!')
            })
        };
        let (model, evidence) = (essence(&link.model), essence(&link.evidence));
        let kept = |piece: String| model.contains(&piece) || evidence.contains(&piece);
        self.holds.iter().all(holds)
            && self.status.is_none_or(|status| status == outcome.status)
            && self.method.is_none_or(|method| method == link.options.method)
            && within(self.cost, outcome.cost)
            && within(self.rounds, Some(outcome.rounds.len() as f64))
            && within(self.rows, Some(outcome.rows() as f64))
            && within(self.groundings, Some(outcome.groundings() as f64))
            && self.keeps.iter().map(|piece| essence(piece)).all(kept)
            && self.unchanged.as_ref().is_none_or(|text| match text {
                Text::Model => model == essence(&original.model),
                Text::Evidence => evidence == essence(&original.evidence),
            })
    }
}

/// A text without its line comments, spaces and quotes.
fn essence(text: &str) -> String {
    let code = text.lines().flat_map(|line| line.split("//").next());
    code.flat_map(str::chars).filter(|&letter| !letter.is_whitespace() && letter != '"').collect()
}
