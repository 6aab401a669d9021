//! Cluster moves: nodes that strong pairs hold together change their states all at once.
//!
//! A move takes two states. Each node that is in one of them is a *site*, which may keep its state or
//! take the other. Those choices form an Ising model. Each pair that favours how two sites stand now
//! bonds them, with a chance that grows with its weight. Given the bonds, the pairs between sites
//! count only as fields, and each cluster is swapped or not by those and by its terms. For two-valued
//! nodes this is the algorithm of Swendsen and Wang.
//!
//! Hard terms may bond all their sites too. The clusters are then Kempe chains, which lead from one
//! colouring or permutation to another.
//!
//! R. H. Swendsen and J.-S. Wang, "Nonuniversal critical dynamics in Monte Carlo simulations",
//! Physical Review Letters 58(2), 1987.
//! U. Wolff, "Collective Monte Carlo updating for spin systems", Physical Review Letters 62(4), 1989.

use fastrand::Rng;

use super::landscape::{Landscape, chance_of};
use crate::graph::{Connected, Cost, Flips, Lists};

const NONE: u32 = u32::MAX;

/// Room for the moves of one chain. Between moves, all of it is empty, zero or [`NONE`].
pub(super) struct Clusters {
    /// The variables that swapping a site flips, each with its site.
    members: Vec<(u32, u32)>,
    /// Per variable.
    site_of: Vec<u32>,
    /// Per term, the first site that was seen in it.
    first_site: Vec<u32>,
    /// Per term, how a swap changes its true literals.
    changes: Vec<i32>,
}

impl Clusters {
    pub fn new(landscape: &Landscape<'_>) -> Self {
        let (variables, terms) = (landscape.problem.len(), landscape.problem.terms.len());
        Self {
            members: Vec::new(),
            site_of: vec![NONE; variables],
            first_site: vec![NONE; terms],
            changes: vec![0; terms],
        }
    }

    /// Pairs the states off at random, and makes a move for each pair.
    pub fn sweep(&mut self, landscape: &Landscape<'_>, flips: &mut Flips<'_>, rng: &mut Rng) {
        let by_hard_terms = !landscape.layout.barriers.is_empty() && rng.bool();
        // Longer terms bond nothing, but may hold all nodes in one state just as well.
        let all_at_once = rng.u8(..8) == 0;
        for nodes in &landscape.layout.alike {
            let mut states = Vec::from_iter(0..landscape.layout.nodes.size(nodes[0]));
            rng.shuffle(&mut states);
            for pair in states.chunks_exact(2) {
                let sites = self.find_sites(landscape, flips, nodes, [pair[0], pair[1]]);
                let mut bonds = Connected::new(sites);
                let fields = self.bond_by_pairs(landscape, flips, &mut bonds, rng);
                if all_at_once {
                    bonds.link_all(0..sites as u32);
                } else if by_hard_terms {
                    self.bond_by_hard_terms(landscape, &mut bonds);
                }
                self.swap_clusters(landscape, flips, bonds, &fields, rng);
                self.members.drain(..).for_each(|(var, _)| self.site_of[var as usize] = NONE);
            }
        }
    }

    /// Returns how many there are. A swap never changes which nodes are sites.
    fn find_sites(
        &mut self,
        landscape: &Landscape<'_>,
        flips: &Flips<'_>,
        nodes: &[u32],
        pair: [usize; 2],
    ) -> usize {
        let mut sites = 0;
        for node in nodes.iter().map(|&node| node as usize) {
            let states = &landscape.layout.nodes.states[node];
            let is_in = |state: usize| match (states[state], landscape.layout.cliques[node]) {
                (Some(literal), _) => literal.holds(&flips.values),
                (None, Some(term)) => flips.trues[term as usize] == 0,
                (None, None) => {
                    !states.iter().flatten().any(|literal| literal.holds(&flips.values))
                }
            };
            let has_several =
                || landscape.layout.cliques[node].is_some_and(|t| flips.trues[t as usize] > 1);
            let swaps_with_none = pair.iter().any(|&state| states[state].is_none());
            if is_in(pair[0]) != is_in(pair[1]) && !(swaps_with_none && has_several()) {
                for literal in pair.iter().filter_map(|&state| states[state]) {
                    self.members.push((literal.var(), sites));
                    self.site_of[literal.index()] = sites;
                }
                sites += 1;
            }
        }
        sites as usize
    }

    /// Returns, per member, twice what its flip adds to the polynomial once the bonds are given.
    fn bond_by_pairs(
        &self,
        landscape: &Landscape<'_>,
        flips: &Flips<'_>,
        bonds: &mut Connected,
        rng: &mut Rng,
    ) -> Vec<Cost> {
        let (problem, values) = (landscape.problem, &flips.values);
        let fields = self.members.iter().map(|&(var, site)| {
            let (var, mut field) = (var as usize, 2 * problem.unary[var as usize]);
            landscape.layout.adjacency.neighbours(problem, var).for_each(|(other, weight)| {
                let other_site = self.site_of[other];
                if other_site == NONE {
                    field += 2 * weight * Cost::from(values[other]);
                    return;
                }
                field += weight;
                let is_favoured = (weight < 0) == (values[var] == values[other]);
                if site < other_site && is_favoured && !bonds.are_linked(site, other_site) {
                    let coupling = 0.5 * landscape.unit * weight.abs() as f64;
                    if rng.f64() >= (-coupling).exp() {
                        bonds.link(site, other_site);
                    }
                }
            });
            if values[var] { -field } else { field }
        });
        fields.collect()
    }

    fn bond_by_hard_terms(&mut self, landscape: &Landscape<'_>, bonds: &mut Connected) {
        let terms = |var: u32| {
            landscape.layout.adjacency.occurrences[var as usize].iter().map(|o| o.term())
        };
        for &(var, site) in &self.members {
            for term in terms(var).filter(|&term| landscape.problem.terms[term].factor.is_hard()) {
                match self.first_site[term] {
                    NONE => self.first_site[term] = site,
                    first => bonds.link(first, site),
                }
            }
        }
        self.members
            .iter()
            .flat_map(|&(var, _)| terms(var))
            .for_each(|t| self.first_site[t] = NONE);
    }

    fn swap_clusters(
        &mut self,
        landscape: &Landscape<'_>,
        flips: &mut Flips<'_>,
        bonds: Connected,
        fields: &[Cost],
        rng: &mut Rng,
    ) {
        let (count, labels) = bonds.components(|_| true);
        let members = self.members.iter().zip(fields);
        let members =
            members.map(|(&(var, site), &field)| (labels[site as usize] as usize, (var, field)));
        let clusters = Lists::new(count, members);
        for cluster in (0..count).map(|label| &clusters[label]) {
            let vars = cluster.iter().map(|&(var, _)| var as usize);
            let Some(of_terms) = self.cost_to_terms(landscape, flips, vars.clone()) else {
                continue;
            };
            let doubled = 2 * of_terms + cluster.iter().map(|&(_, field)| field).sum::<Cost>();
            if rng.f64() < chance_of(0.5 * landscape.unit * doubled as f64) {
                vars.for_each(|var| flips.flip(var));
            }
        }
    }

    /// What flipping all of `vars` adds to the cost of the terms; `None` if it breaks one.
    fn cost_to_terms(
        &mut self,
        landscape: &Landscape<'_>,
        flips: &Flips<'_>,
        vars: impl Iterator<Item = usize> + Clone,
    ) -> Option<Cost> {
        let problem = landscape.problem;
        let occurrences = vars.flat_map(|var| &landscape.layout.adjacency.occurrences[var]);
        occurrences.clone().for_each(|occurrence| {
            let holds = problem.literals[occurrence.at()].holds(&flips.values);
            self.changes[occurrence.term()] += if holds { -1 } else { 1 };
        });
        let (mut cost, mut excess) = (0, 0);
        occurrences.map(|occurrence| occurrence.term()).for_each(|term| {
            let (factor, before) = (problem.terms[term].factor, i64::from(flips.trues[term]));
            let after = before + i64::from(std::mem::take(&mut self.changes[term]));
            cost += factor.cost(after) - factor.cost(before);
            excess += factor.excess(after);
        });
        (excess == 0).then_some(cost)
    }
}
