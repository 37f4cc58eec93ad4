//! Finding repeated keys among more than fit in memory.
//!
//! Each key becomes a 128-bit hash and its place. When a batch of those is full, it is sorted and
//! added to a temporary file. The top bits of a hash name its partition, so equal hashes share one,
//! and at the end each partition is gathered from all the batches and sorted by itself.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};
use robj::rdb::KeyInfo;

use crate::fingerprint::Fingerprint;
use crate::input::temporary_file;

/// The sightings in a batch, which take 32 MiB.
const BATCH: usize = 1 << 20;

/// With this many bits, a partition is smaller than a batch until there are four billion keys.
const PARTITION_BITS: u32 = 12;

/// Where a record is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    /// The index of its source.
    pub(super) source: usize,
    pub(super) offset: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sighting {
    hash: u128,
    place: Place,
}

impl Sighting {
    const SIZE: usize = 32;

    fn partition(&self) -> usize {
        (self.hash >> (u128::BITS - PARTITION_BITS)) as usize
    }

    fn to_halves(self) -> [[u8; 16]; 2] {
        let place = (self.place.source as u128) << 64 | u128::from(self.place.offset);
        [self.hash, place].map(u128::to_le_bytes)
    }

    fn from_halves(halves: [[u8; 16]; 2]) -> Self {
        let [hash, place] = halves.map(u128::from_le_bytes);
        Self { hash, place: Place { source: (place >> 64) as usize, offset: place as u64 } }
    }
}

pub(super) struct Repeats {
    fingerprint: Fingerprint,
    batch: Vec<Sighting>,
    batch_len: usize,
    file: Option<File>,
    /// For each batch in the file, the index in it at which each partition starts, and its length.
    bounds: Vec<Vec<u32>>,
}

impl Repeats {
    pub(super) fn new() -> Self {
        Self::with_batches_of(BATCH)
    }

    fn with_batches_of(batch_len: usize) -> Self {
        let fingerprint = Fingerprint::new();
        Self { fingerprint, batch: Vec::new(), batch_len, file: None, bounds: Vec::new() }
    }

    pub(super) fn add(&mut self, info: &KeyInfo, place: Place) -> Result<()> {
        if self.batch.len() == self.batch_len {
            self.spill()?;
        }
        let hash = self.fingerprint.number(info.db).bytes(&info.key).finish();
        self.batch.push(Sighting { hash, place });
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            empty => empty.insert(temporary_file()?),
        };
        self.batch.sort_unstable_by_key(Sighting::partition);
        let start = |partition| self.batch.partition_point(|s| s.partition() < partition) as u32;
        self.bounds.push((0..=1 << PARTITION_BITS).map(start).collect());
        let mut out = BufWriter::with_capacity(64 << 10, file);
        let written =
            self.batch.drain(..).try_for_each(|s| out.write_all(s.to_halves().as_flattened()));
        written.and_then(|()| out.flush()).context("cannot write a temporary file")
    }

    /// Shows `visit` each later place of a key, after the place of it that came just before.
    pub(super) fn for_each_pair(mut self, mut visit: impl FnMut(Place, Place)) -> Result<()> {
        if self.file.is_some() {
            self.spill()?;
        }
        let mut compare = |sightings: &mut Vec<Sighting>| {
            sightings.sort_unstable();
            for (earlier, later) in sightings.iter().zip(sightings.iter().skip(1)) {
                if earlier.hash == later.hash {
                    visit(earlier.place, later.place);
                }
            }
            sightings.clear();
        };
        let Some(mut file) = self.file else {
            compare(&mut self.batch);
            return Ok(());
        };
        let mut bytes = Vec::new();
        for partition in 0..1 << PARTITION_BITS {
            for (batch, bounds) in self.bounds.iter().enumerate() {
                let (start, end) = (bounds[partition], bounds[partition + 1]);
                let index = batch as u64 * self.batch_len as u64 + u64::from(start);
                bytes.resize((end - start) as usize * Sighting::SIZE, 0);
                file.seek(SeekFrom::Start(index * Sighting::SIZE as u64))
                    .and_then(|_| file.read_exact(&mut bytes))
                    .context("cannot read a temporary file")?;
                let records = bytes.as_chunks().0.as_chunks().0;
                self.batch.extend(records.iter().copied().map(Sighting::from_halves));
            }
            compare(&mut self.batch);
        }
        Ok(())
    }
}

#[test]
fn the_same_pairs_are_found_in_memory_and_through_the_file() {
    let mut draw = testkit::Draw::new(7);
    let keys: Vec<_> = (0..3000).map(|_| (draw.below(2) as u32, draw.below(2000))).collect();
    let place = |index: usize| Place { source: index / 1000, offset: (1 << 40) + index as u64 };
    let (mut last_seen, mut expected) = (std::collections::HashMap::new(), Vec::new());
    for (index, key) in keys.iter().enumerate() {
        expected.extend(last_seen.insert(key, place(index)).map(|earlier| (earlier, place(index))));
    }
    expected.sort();
    assert!(expected.len() > 500);
    for batch_len in [BATCH, 3000, 1000, 777] {
        let (mut repeats, mut found) = (Repeats::with_batches_of(batch_len), Vec::new());
        for (index, (db, key)) in keys.iter().enumerate() {
            repeats.add(&KeyInfo::new(*db, key.to_string()), place(index)).unwrap();
        }
        repeats.for_each_pair(|earlier, later| found.push((earlier, later))).unwrap();
        found.sort();
        assert_eq!(found, expected);
    }
}
