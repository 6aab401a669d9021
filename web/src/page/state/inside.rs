//! The three views inside the solver: branch and bound, the proof, and MaxWalkSAT.

use std::sync::Arc;

use leptos::prelude::*;
use melon_messages::Question;
use melon_messages::inside::{Branching, Picks, Proof, Shown, Walk};

use super::document::{Document, Revision};
use super::lane::Failure;
use super::outcome::Outcome;
use super::{App, Tab};

#[derive(Clone, Copy)]
pub struct Inside {
    pub branching: Outcome<Shown<Arc<Branching>>>,
    /// The round whose ILP is shown; by default the last.
    round: StoredValue<Option<usize>>,
    /// The student's choices, which mean something only in the revision that they were made for.
    picks: StoredValue<(Revision, Picks)>,
    /// The node of the tree that is shown. Past the last is the end.
    pub node: RwSignal<usize>,
    pub proof: Outcome<Shown<Arc<Proof>>>,
    pub walk: Outcome<Shown<Arc<Walk>>>,
    /// How often the walk has been started afresh.
    restarts: StoredValue<u64>,
    /// How many of its flips are shown.
    pub flips: RwSignal<usize>,
}

impl Inside {
    pub fn new(document: Document) -> Self {
        Self {
            branching: Outcome::new(document),
            round: StoredValue::new(None),
            picks: StoredValue::default(),
            node: RwSignal::new(0),
            proof: Outcome::new(document),
            walk: Outcome::new(document),
            restarts: StoredValue::new(0),
            flips: RwSignal::new(0),
        }
    }

    pub fn reset(self) {
        self.branching.reset();
        self.proof.reset();
        self.walk.reset();
        self.round.set_value(None);
        self.restarts.set_value(0);
        self.node.set(0);
        self.flips.set(0);
    }
}

fn shown<T>(reply: Result<Shown<T>, Failure>) -> Shown<Arc<T>> {
    reply.unwrap_or_else(|failure| Err(failure.to_string())).map(Arc::new)
}

impl App {
    fn picks(self) -> Picks {
        let (revision, picks) = self.inside.picks.get_value();
        if revision == self.document.revision.get_untracked() { picks } else { Picks::new() }
    }

    fn regrow_tree(self, picks: Picks) {
        self.inside.picks.set_value((self.document.revision.get_untracked(), picks));
        self.inside.branching.expire();
        self.show(Tab::Branching);
    }

    /// Opens the tree of one round's ILP at its root.
    pub fn look_into_round(self, round: usize) {
        self.inside.round.set_value(Some(round));
        self.inside.node.set(0);
        self.regrow_tree(Picks::new());
    }

    /// Branches on `column` at a node. The tree up to there stays as it is.
    pub fn branch_on(self, node: usize, column: usize) {
        let mut picks = self.picks();
        picks.retain(|&earlier, _| earlier < node);
        picks.insert(node, column);
        self.regrow_tree(picks);
    }

    pub fn restart_walk(self) {
        self.inside.restarts.update_value(|restarts| *restarts += 1);
        self.inside.flips.set(0);
        self.inside.walk.expire();
        self.show(Tab::Walk);
    }

    pub(super) fn branch(self) {
        let (options, round) = (self.document.options(), self.inside.round.get_value());
        let question = Question::Branch { options, round, picks: self.picks() };
        self.inside.branching.ask(self.solver, &question, shown);
    }

    pub(super) fn prove(self) {
        self.inside.proof.ask(self.solver, &Question::Prove, shown);
    }

    pub(super) fn walk(self) {
        let seed = self.document.options().seed.wrapping_add(self.inside.restarts.get_value());
        self.inside.walk.ask(self.solver, &Question::Walk { seed }, shown);
    }
}
