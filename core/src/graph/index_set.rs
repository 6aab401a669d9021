//! The terms that a local search violates.

/// A set of indexes with constant-time changes, whose members form a slice to pick from.
pub(crate) struct IndexSet {
    members: Vec<u32>,
    /// Each index's place in `members`.
    places: Vec<Option<u32>>,
}

impl IndexSet {
    /// An empty set of indexes below `len`.
    pub fn new(len: usize) -> Self {
        Self { members: Vec::new(), places: vec![None; len] }
    }

    #[inline]
    pub fn set(&mut self, index: usize, member: bool) {
        match (member, self.places[index]) {
            (true, None) => {
                self.places[index] = Some(self.members.len() as u32);
                self.members.push(index as u32);
            }
            (false, Some(place)) => {
                self.members.swap_remove(place as usize);
                if let Some(&moved) = self.members.get(place as usize) {
                    self.places[moved as usize] = Some(place);
                }
                self.places[index] = None;
            }
            _ => {}
        }
    }
}

impl std::ops::Deref for IndexSet {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.members
    }
}
