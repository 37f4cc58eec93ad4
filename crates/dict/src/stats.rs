//! What the tables look like.

use alloc::vec::Vec;

/// A snapshot of a map's tables, from [`Dict::stats`](crate::Dict::stats).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The table that the map has, or is moving to.
    pub table: TableStats,
    /// During a rehash, what is left of the table that it is moving from.
    pub old_table: Option<TableStats>,
    /// During a rehash, the share of the old table's chains that have moved, from 0 to 1.
    pub rehash_progress: Option<f64>,
}

/// A snapshot of one table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableStats {
    /// The number of entries at which the load factor is 1.
    pub capacity: usize,
    /// The number of entries.
    pub len: usize,
    /// At index `n`, how many chains hold `n` entries.
    pub chain_lengths: Vec<usize>,
    /// The bytes that the table has allocated.
    pub heap_bytes: usize,
}
