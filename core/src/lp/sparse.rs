//! A vector that is mostly zero, and is read in the order of its indexes.

/// Dense values, and a bit for each one that may not be zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    values: Vec<f64>,
    marks: Vec<u64>,
}

impl Sparse {
    pub fn new(len: usize) -> Self {
        Self { values: vec![0.0; len], marks: vec![0; len.div_ceil(64)] }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        self.values[index]
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: f64) {
        self.values[index] = value;
        self.marks[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.set(index, self.values[index] + value);
    }

    #[inline]
    pub fn remove(&mut self, index: usize) {
        self.values[index] = 0.0;
        self.marks[index / 64] &= !(1 << (index % 64));
    }

    /// The first marked index from `start` on.
    #[inline]
    pub fn next(&self, start: usize) -> Option<usize> {
        let mut word = start / 64;
        let mut bits = self.marks.get(word)? & (u64::MAX << (start % 64));
        while bits == 0 {
            word += 1;
            bits = *self.marks.get(word)?;
        }
        Some(word * 64 + bits.trailing_zeros() as usize)
    }

    /// The last marked index before `end`.
    #[inline]
    pub fn previous(&self, end: usize) -> Option<usize> {
        let last = end.checked_sub(1)?;
        let mut word = last / 64;
        let mut bits = self.marks[word] & (u64::MAX >> (63 - last % 64));
        while bits == 0 {
            word = word.checked_sub(1)?;
            bits = self.marks[word];
        }
        Some(word * 64 + 63 - bits.leading_zeros() as usize)
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (word, mut bits) in self.marks.iter().copied().enumerate() {
            while bits != 0 {
                let index = word * 64 + bits.trailing_zeros() as usize;
                visit(index, self.values[index]);
                bits &= bits - 1;
            }
        }
    }

    pub fn clear(&mut self) {
        for (word, bits) in self.marks.iter_mut().enumerate() {
            while *bits != 0 {
                self.values[word * 64 + bits.trailing_zeros() as usize] = 0.0;
                *bits &= *bits - 1;
            }
        }
    }
}
