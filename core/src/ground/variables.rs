//! The Boolean variables of the ground network: open atoms, and gates for nested conjunctions.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::nested::Residue;
use crate::store::{Atom, AtomMap, Store};

pub(crate) type Var = u32;

/// A variable or its negation. Literals sort by variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub fn new(var: Var, positive: bool) -> Self {
        Self(var << 1 | u32::from(!positive))
    }

    pub fn var(self) -> Var {
        self.0 >> 1
    }

    pub fn index(self) -> usize {
        self.var() as usize
    }

    pub fn positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn holds(self, values: &[bool]) -> bool {
        values[self.index()] == self.positive()
    }

    /// The same sign on another variable.
    pub fn renamed(self, var: Var) -> Self {
        Self(var << 1 | self.0 & 1)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone)]
pub(crate) struct Variables {
    /// `None` for a gate.
    atoms: Vec<Option<Atom>>,
    /// One more than the atom's variable; 0 if it has none.
    by_atom: AtomMap<u32>,
    /// Each gate with the literals whose conjunction it is, inner gates first.
    gates: Vec<(Var, Vec<Lit>)>,
    by_inputs: FxHashMap<Vec<Lit>, Var>,
    /// How many gates have had their defining clauses handed out.
    defined: usize,
}

impl Variables {
    pub fn new(store: &Store) -> Self {
        let by_atom = store.numbering.map();
        Self {
            atoms: Vec::new(),
            by_atom,
            gates: Vec::new(),
            by_inputs: FxHashMap::default(),
            defined: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn atom(&self, var: Var) -> Option<Atom> {
        self.atoms[var as usize]
    }

    pub fn inputs(&self, gate: Var) -> &[Lit] {
        &self.gates[self.gates.partition_point(|(var, _)| *var < gate)].1
    }

    #[inline]
    pub fn get(&self, atom: Atom) -> Option<Var> {
        self.by_atom.get(atom).checked_sub(1)
    }

    #[inline]
    pub fn intern(&mut self, atom: Atom) -> Var {
        let entry = self.by_atom.entry(atom);
        if *entry == 0 {
            self.atoms.push(Some(atom));
            *entry = self.atoms.len() as u32;
        }
        *entry - 1
    }

    /// A literal that is equivalent to `residue`.
    pub(super) fn literal(&mut self, residue: &Residue) -> Lit {
        let (parts, all) = match residue {
            Residue::Literal(atom, positive) => return Lit::new(self.intern(*atom), *positive),
            Residue::All(parts) => (parts, true),
            Residue::Any(parts) => (parts, false),
        };
        let mut inputs = Vec::from_iter(parts.iter().map(|part| {
            let literal = self.literal(part);
            if all { literal } else { !literal }
        }));
        inputs.sort_unstable();
        inputs.dedup();
        let gate = *self.by_inputs.entry(inputs).or_insert_with_key(|inputs| {
            self.atoms.push(None);
            self.gates.push((self.atoms.len() as Var - 1, inputs.clone()));
            self.atoms.len() as Var - 1
        });
        Lit::new(gate, all)
    }

    /// The hard clauses that define the gates made since the last call.
    pub fn definitions(&mut self) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        for (gate, inputs) in &self.gates[self.defined..] {
            let gate = Lit::new(*gate, true);
            clauses.extend(inputs.iter().map(|&input| vec![input, !gate]));
            clauses.push(inputs.iter().map(|&input| !input).chain([gate]).collect());
        }
        self.defined = self.gates.len();
        clauses
    }

    /// The atoms whose variables are `chosen`, sorted.
    pub fn atoms_where(&self, chosen: impl Fn(usize) -> bool) -> Vec<Atom> {
        let mut atoms: Vec<Atom> =
            (0..self.len()).filter(|&var| chosen(var)).filter_map(|var| self.atoms[var]).collect();
        atoms.sort_unstable();
        atoms
    }

    /// Every variable's value in the world where `trues` are true.
    pub fn values(&self, trues: &[Atom]) -> Vec<bool> {
        let mut values = vec![false; self.len()];
        trues.iter().filter_map(|&atom| self.get(atom)).for_each(|var| values[var as usize] = true);
        for (gate, inputs) in &self.gates {
            values[*gate as usize] = inputs.iter().all(|input| input.holds(&values));
        }
        values
    }
}
