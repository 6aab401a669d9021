//! Cutting plane aggregation: ground clauses of one weight that differ in one literal become one
//! group, whose satisfied clauses an integer counts. It is a way to write rows, and changes no cost.
//!
//! J. Noessner, M. Niepert and H. Stuckenschmidt, "RockIt: Exploiting parallelism and symmetry for
//! MAP inference in statistical relational models", AAAI 2013.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::graph::Lit;

type Lits = SmallVec<[Lit; 4]>;

/// `size` clauses `l_i v shared`. Where the evidence makes `l_i` false, `varying` omits it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aggregate {
    pub weight: f64,
    pub size: usize,
    pub varying: Lits,
    pub shared: Lits,
}

impl Aggregate {
    /// One clause on its own.
    pub fn single(weight: f64, literals: impl IntoIterator<Item = Lit>) -> Self {
        Self { weight, size: 1, varying: Lits::new(), shared: distinct(literals) }
    }
}

/// Groundings of one clause, with a column per literal.
pub(crate) struct ClauseTable<'a> {
    pub weight: f64,
    pub width: usize,
    /// Row after row.
    pub cells: &'a [Option<Lit>],
}

/// The outcome of aggregating a [`ClauseTable`].
pub(crate) struct Aggregation {
    /// Per column, the distinct rows left without it.
    pub distinct: Vec<usize>,
    /// The first column that leaves the fewest.
    pub column: usize,
    /// The group of each row.
    pub membership: Vec<usize>,
    pub groups: Vec<Aggregate>,
}

impl ClauseTable<'_> {
    fn rows(&self) -> impl Iterator<Item = &[Option<Lit>]> {
        self.cells.chunks_exact(self.width)
    }

    /// Numbers the distinct rows that are left without `column`.
    fn project(&self, column: usize) -> (usize, Vec<usize>) {
        let mut groups = FxHashMap::default();
        let membership = Vec::from_iter(self.rows().map(|row| {
            let next = groups.len();
            *groups.entry((&row[..column], &row[column + 1..])).or_insert(next)
        }));
        (groups.len(), membership)
    }

    /// The table must have a column.
    pub fn aggregate(&self) -> Aggregation {
        let (distinct, mut memberships): (Vec<usize>, Vec<Vec<usize>>) =
            (0..self.width).map(|column| self.project(column)).unzip();
        let column = (0..self.width).min_by_key(|&column| distinct[column]).unwrap_or(0);
        let membership = memberships.swap_remove(column);

        let mut groups: Vec<Aggregate> = Vec::with_capacity(distinct[column]);
        for (row, &group) in self.rows().zip(&membership) {
            if group == groups.len() {
                let rest = row[..column].iter().chain(&row[column + 1..]).flatten().copied();
                groups.push(Aggregate { size: 0, ..Aggregate::single(self.weight, rest) });
            }
            groups[group].size += 1;
            groups[group].varying.extend(row[column]);
        }
        for group in groups.iter_mut().filter(|group| group.size == 1) {
            *group =
                Aggregate::single(self.weight, group.varying.iter().chain(&group.shared).copied());
        }
        Aggregation { distinct, column, membership, groups }
    }
}

/// Drops repeats and keeps the order, so that rows read like their clauses.
fn distinct(literals: impl IntoIterator<Item = Lit>) -> Lits {
    let mut literals: Lits = literals.into_iter().collect();
    if literals.len() > 16 {
        literals.sort_unstable();
        literals.dedup();
        return literals;
    }
    let all = std::mem::take(&mut literals);
    literals.extend((0..all.len()).filter(|&i| !all[..i].contains(&all[i])).map(|i| all[i]));
    literals
}
