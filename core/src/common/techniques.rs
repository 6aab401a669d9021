//! How often each technique of the default method applied.

use serde::{Deserialize, Serialize};

/// Counts over all rounds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct Techniques {
    /// Clauses grounded in one pass with others that differ only in constants.
    pub shared_passes: u64,
    /// Searches for violations that started from changed atoms only.
    pub delta_joins: u64,
    /// Ground clauses merged into an identical one.
    pub merged: u64,
    /// Soft unit clauses folded into the objective.
    pub folded: u64,
    /// Atoms fixed by hard clauses.
    pub propagated: u64,
    /// Atoms fixed because one value is never worse.
    pub dominated: u64,
    /// "At most one" groups that replaced their pairs.
    pub cliques: u64,
    /// Connected components.
    pub components: u64,
    /// Components answered by an identical or unchanged one.
    pub reused: u64,
    /// Runs of local search.
    pub local_searches: u64,
    /// Components closed by branch and bound.
    pub branched: u64,
    /// Components closed by variable elimination.
    pub eliminated: u64,
    /// Components closed by a decision diagram over their conflicts.
    pub packed: u64,
    /// Components handed to the ILP solver.
    pub ilps: u64,
    /// Components closed by branch and cut.
    pub cut: u64,
    /// Components closed by solving only what their relaxation left undecided.
    pub confined: u64,
    /// Searches for a valid assignment by clause learning.
    pub sat_searches: u64,
    /// Sets of soft clauses shown not to hold together.
    pub cores: u64,
    /// Atoms replaced by an equivalent one.
    pub equivalent: u64,
    /// Interchangeable constants that were solved for by their counts.
    pub lifted: u64,
}

impl std::ops::AddAssign<&Self> for Techniques {
    fn add_assign(&mut self, other: &Self) {
        self.shared_passes += other.shared_passes;
        self.delta_joins += other.delta_joins;
        self.merged += other.merged;
        self.folded += other.folded;
        self.propagated += other.propagated;
        self.dominated += other.dominated;
        self.cliques += other.cliques;
        self.components += other.components;
        self.reused += other.reused;
        self.local_searches += other.local_searches;
        self.branched += other.branched;
        self.eliminated += other.eliminated;
        self.packed += other.packed;
        self.ilps += other.ilps;
        self.cut += other.cut;
        self.confined += other.confined;
        self.sat_searches += other.sat_searches;
        self.cores += other.cores;
        self.equivalent += other.equivalent;
        self.lifted += other.lifted;
    }
}
