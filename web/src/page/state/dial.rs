//! Dragging one weight, and the curve of an atom's probability against it.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::{Question, WrittenWeight};

use super::App;
use super::document::{Document, Revision};
use super::outcome::Outcome;
use super::solving::Answer;

const POINTS: i32 = 24;

/// How things stood before the slider was touched.
#[derive(Clone)]
pub struct Anchor {
    pub weight: f64,
    /// `None` if that weight had not been solved for.
    pub answer: Option<Arc<Answer>>,
    /// The last drag. Any other change to the document lets go of the anchor.
    revision: Revision,
}

/// All that a curve depends on beside the document: a formula, how far its weight goes, and an atom.
pub type Axes = (usize, f64, String);

/// Pairs of a weight and a probability.
pub type Curve = Arc<(Axes, Vec<(f64, f64)>)>;

#[derive(Clone, Copy)]
pub struct Dial {
    picked: RwSignal<Option<WrittenWeight>>,
    anchor: RwSignal<Option<Anchor>>,
    pub curve: Outcome<Curve>,
}

impl Dial {
    pub fn new(document: Document) -> Self {
        Self {
            picked: RwSignal::new(None),
            anchor: RwSignal::new(None),
            curve: Outcome::new(document),
        }
    }

    pub fn reset(self) {
        self.pick(None);
        self.curve.reset();
    }

    pub fn pick(self, weight: Option<WrittenWeight>) {
        self.anchor.set(None);
        self.picked.set(weight);
    }
}

impl App {
    /// The weights of the model, at the values that they were dragged to.
    pub fn weights(self) -> Vec<WrittenWeight> {
        let (loaded, dragged) = (self.loaded.read(), self.document.dragged_weights());
        let weights = loaded.iter().flat_map(|loaded| loaded.weights.clone());
        Vec::from_iter(weights.map(|written| WrittenWeight {
            value: dragged.get(&written.formula).copied().unwrap_or(written.value),
            ..written
        }))
    }

    /// The slider's formula. It is known by its text if lines come or go, and by its place if the
    /// text is edited.
    pub fn chosen_weight(self) -> Option<WrittenWeight> {
        let picked = self.dial.picked.read();
        self.weights().into_iter().min_by_key(|written| {
            picked
                .as_ref()
                .map(|it| (it.text != written.text, it.formula.abs_diff(written.formula)))
        })
    }

    pub fn anchor(self) -> Option<Anchor> {
        self.dial.anchor.get().filter(|anchor| anchor.revision == self.document.revision.get())
    }

    /// The slider runs from minus this to this.
    pub fn reach(self) -> f64 {
        let weight =
            self.anchor().map(|it| it.weight).or_else(|| Some(self.chosen_weight()?.value));
        (2.0 * weight.unwrap_or(0.0).abs()).ceil().max(5.0)
    }

    /// Changes the chosen weight, for which nothing is parsed.
    pub fn drag(self, weight: f64) {
        untrack(|| {
            let Some(chosen) = self.chosen_weight().filter(|_| self.can_reweight()) else { return };
            let (from, answer) = match self.anchor() {
                Some(anchor) => (anchor.weight, anchor.answer),
                None => (chosen.value, self.solving.answer.current()),
            };
            let written = self.loaded.with(|loaded| Some(loaded.as_ref()?.weights.clone()));
            self.dial.curve.keep_through(|| {
                self.document.reweight(&written.unwrap_or_default(), chosen.formula, weight);
            });
            let revision = self.document.revision.get();
            self.dial.anchor.set(Some(Anchor { weight: from, answer, revision }));
            self.save();
            self.settle();
        });
    }

    /// The atoms that a curve can be drawn for.
    pub fn curve_atoms(self) -> Vec<String> {
        let Some(chances) = self.distribution.latest_chances() else { return Vec::new() };
        let (mut atoms, selected) = (chances.first_atoms.clone(), self.solving.selected.get());
        atoms.extend(selected.filter(|it| chances.atoms.contains_key(it) && !atoms.contains(it)));
        atoms
    }

    pub fn curve_axes(self) -> Option<Axes> {
        let atoms = self.curve_atoms();
        let selected = self.solving.selected.get().filter(|atom| atoms.contains(atom));
        let atom = selected.or_else(|| atoms.into_iter().next())?;
        Some((self.chosen_weight()?.formula, self.reach(), atom))
    }

    pub(super) fn follow_curve(self) {
        let axes = Memo::new(move |_| self.curve_axes());
        Effect::watch(move || axes.get(), move |_, _, _| self.dial.curve.expire(), false);
    }

    pub(super) fn plot_curve(self) {
        let Some(axes) = self.curve_axes() else { return };
        let (formula, reach, atom) = axes.clone();
        let weights = (0..=POINTS).map(|at| reach * f64::from(2 * at - POINTS) / f64::from(POINTS));
        let sweep = Question::Sweep { formula, weights: weights.collect(), atom };
        self.dial
            .curve
            .ask(self.solver, &sweep, |reply| Arc::new((axes, reply.unwrap_or_default())));
    }
}
