//! Many short lists in one allocation.

/// Lists of items, numbered from 0.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Each list keeps the order in which its items come.
    pub fn new(len: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0_u32; len + 2];
        entries.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..len + 2).for_each(|index| starts[index] += starts[index - 1]);
        let mut items = vec![T::default(); starts[len + 1] as usize];
        entries.for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        Self { starts, items }
    }

    pub fn sort_each(&mut self)
    where
        T: Ord,
    {
        // The last start is left over from counting.
        for ends in self.starts[..self.starts.len() - 1].windows(2) {
            self.items[ends[0] as usize..ends[1] as usize].sort_unstable();
        }
    }

    /// All lists, end to end.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}
