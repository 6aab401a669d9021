//! A vector that is mostly zero, and is read in the order of its indexes.

/// Dense values, a bit for each one that may not be zero, and a bit for each word of those bits
/// that has any set.
#[derive(Clone, Debug, Default)]
pub(super) struct Sparse {
    values: Vec<f64>,
    marks: Vec<u64>,
    words: Vec<u64>,
}

impl Sparse {
    pub fn new(len: usize) -> Self {
        let (marks, words) = (vec![0; len / 64 + 1], vec![0; len / 4096 + 1]);
        Self { values: vec![0.0; len], marks, words }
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
        if self.marks[index / 64] == 0 {
            self.words[index / 4096] |= 1 << (index / 64 % 64);
        }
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
        if self.marks[index / 64] == 0 {
            self.words[index / 4096] &= !(1 << (index / 64 % 64));
        }
    }

    /// The first marked index from `start` on.
    #[inline]
    pub fn next(&self, start: usize) -> Option<usize> {
        let (mut word, mut bits) = (start / 64, self.marks[start / 64] & from(start));
        if bits == 0 {
            let (mut group, mut words) = (word / 64, self.words[word / 64] & from(word) << 1);
            while words == 0 {
                group += 1;
                words = *self.words.get(group)?;
            }
            word = group * 64 + words.trailing_zeros() as usize;
            bits = self.marks[word];
        }
        Some(word * 64 + bits.trailing_zeros() as usize)
    }

    /// The last marked index before `end`.
    #[inline]
    pub fn previous(&self, end: usize) -> Option<usize> {
        let (mut word, mut bits) = (end / 64, self.marks[end / 64] & !from(end));
        if bits == 0 {
            let (mut group, mut words) = (word / 64, self.words[word / 64] & !from(word));
            while words == 0 {
                group = group.checked_sub(1)?;
                words = self.words[group];
            }
            word = group * 64 + words.ilog2() as usize;
            bits = self.marks[word];
        }
        Some(word * 64 + bits.ilog2() as usize)
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, f64)) {
        for (group, &words) in self.words.iter().enumerate() {
            for word in ones(group, words) {
                ones(word, self.marks[word]).for_each(|index| visit(index, self.values[index]));
            }
        }
    }

    pub fn clear(&mut self) {
        for (group, words) in self.words.iter_mut().enumerate() {
            for word in ones(group, std::mem::take(words)) {
                ones(word, std::mem::take(&mut self.marks[word]))
                    .for_each(|index| self.values[index] = 0.0);
            }
        }
    }
}

/// The bits of its word from this index on.
#[inline]
fn from(index: usize) -> u64 {
    u64::MAX << (index % 64)
}

/// The indexes of the bits that are set in a word.
#[inline]
fn ones(word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(word * 64 + bit)
    })
}
