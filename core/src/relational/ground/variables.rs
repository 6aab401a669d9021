//! The Boolean variables of the ground network: open atoms, and gates for nested conjunctions.

use rustc_hash::FxHashMap;

use super::nested::Residue;
use crate::graph::{Factor, Factors, Lit, Var};
use crate::relational::store::{Atom, AtomMap, Store};

pub(crate) struct Variables {
    /// `None` for a gate or an auxiliary variable.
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

    /// The atom of each variable; `None` for a gate.
    pub fn atoms(&self) -> &[Option<Atom>] {
        &self.atoms
    }

    pub fn atom(&self, var: Var) -> Option<Atom> {
        self.atoms[var as usize]
    }

    pub fn gates(&self) -> &[(Var, Vec<Lit>)] {
        &self.gates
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

    /// The positive literal of a new variable that stands for no atom.
    pub fn auxiliary(&mut self) -> Lit {
        self.atoms.push(None);
        Lit::new(self.atoms.len() as Var - 1, true)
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

    /// Adds those same clauses to `factors`.
    pub fn define_gates(&mut self, factors: &mut Factors) {
        for clause in self.definitions() {
            factors.push_clause(Factor::HARD_CLAUSE, clause);
        }
    }

    /// The positive literals of those of `atoms` that have a variable.
    pub fn literals(&self, atoms: &[Atom]) -> impl Iterator<Item = Lit> {
        atoms.iter().filter_map(|&atom| Some(Lit::new(self.get(atom)?, true)))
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
