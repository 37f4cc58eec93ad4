//! The unused places in the arena.

use alloc::vec::Vec;

const WORD: usize = u64::BITS as usize;

/// A set of indexes that gives out its lowest first.
#[derive(Clone)]
pub(crate) struct Vacancies {
    words: Vec<u64>,
    /// The words before this one are zero.
    first_word: usize,
}

impl Vacancies {
    pub(crate) const fn new() -> Self {
        Self { words: Vec::new(), first_word: 0 }
    }

    pub(crate) fn insert(&mut self, index: usize) {
        self.words.resize(self.words.len().max(index / WORD + 1), 0);
        self.words[index / WORD] |= 1 << (index % WORD);
        self.first_word = self.first_word.min(index / WORD);
    }

    /// Removes `index`, and tells whether it was present.
    pub(crate) fn remove(&mut self, index: usize) -> bool {
        let Some(word) = self.words.get_mut(index / WORD) else { return false };
        let bit = *word & (1 << (index % WORD));
        *word ^= bit;
        bit != 0
    }

    pub(crate) fn pop_lowest(&mut self) -> Option<usize> {
        self.first_word += self.words[self.first_word..].iter().position(|&word| word != 0)?;
        let index = self.first_word * WORD + self.words[self.first_word].trailing_zeros() as usize;
        self.remove(index);
        Some(index)
    }

    /// Gives back spare room, given that every index is below `end`.
    pub(crate) fn shrink_to(&mut self, end: usize) {
        self.words.truncate(end.div_ceil(WORD));
        self.first_word = self.first_word.min(self.words.len());
        if self.words.len() < self.words.capacity() / 4 {
            self.words.shrink_to_fit();
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.words.capacity() * size_of::<u64>()
    }
}
