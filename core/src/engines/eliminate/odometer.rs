//! Counts through the joint states of a bucket's scope, and keeps each table's offset in step.

use smallvec::SmallVec;

/// Nodes by their places in the order of elimination, ascending.
pub(crate) type Scope = SmallVec<[u32; 4]>;

pub(super) struct Odometer {
    /// The other nodes of the bucket's tables. The first one's state changes fastest.
    pub scope: Scope,
    /// Per table, where its values for the present joint state begin.
    pub offsets: Vec<usize>,
    sizes: SmallVec<[usize; 8]>,
    digits: Vec<usize>,
    /// When a digit goes up, all before it return to 0, so each table's offset moves by an amount
    /// that depends on that digit only.
    moves: Vec<isize>,
}

impl Odometer {
    /// Each of `scopes` starts with the bucket's own node. `size` gives the states at a place.
    pub fn new<'a>(
        scopes: impl ExactSizeIterator<Item = &'a Scope> + Clone,
        size: impl Fn(u32) -> usize,
    ) -> Self {
        let mut scope: Scope = scopes.clone().flat_map(|table| &table[1..]).copied().collect();
        scope.sort_unstable();
        scope.dedup();
        let sizes: SmallVec<[usize; 8]> = scope.iter().map(|&other| size(other)).collect();
        let tables = scopes.len();
        let mut moves = vec![0_isize; scope.len() * tables];
        for (index, table) in scopes.enumerate() {
            let (mut stride, mut unwound) = (size(table[0]) as isize, 0);
            for (digit, (other, &size)) in scope.iter().zip(&sizes).enumerate() {
                let step = if table.contains(other) { stride } else { 0 };
                moves[digit * tables + index] = step - unwound;
                unwound += step * (size as isize - 1);
                stride = stride.max(step * size as isize);
            }
        }
        Self { digits: vec![0; scope.len()], offsets: vec![0; tables], scope, sizes, moves }
    }

    /// How many joint states there are.
    pub fn len(&self) -> usize {
        self.sizes.iter().product()
    }

    /// Moves to the next joint state. After the last, it does nothing.
    #[inline]
    pub fn advance(&mut self) {
        let mut digits = self.digits.iter().zip(&self.sizes);
        let Some(digit) = digits.position(|(digit, &size)| digit + 1 < size) else { return };
        self.digits[..digit].fill(0);
        self.digits[digit] += 1;
        let moves = &self.moves[digit * self.offsets.len()..];
        for (offset, &by) in self.offsets.iter_mut().zip(moves) {
            *offset = offset.wrapping_add_signed(by);
        }
    }
}
