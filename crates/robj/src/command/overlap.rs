//! Overlapping the lookups of one command.
//!
//! A lookup in a large table mostly waits for memory. A command with many keys or members therefore
//! works in runs: it starts the loads for a whole run, and then does the run's lookups.

use super::args::Arg;
use super::refusal::Outcome;
use crate::db::{BATCH, Lookup};
use crate::store::Reach;
use crate::{Db, Object};

/// Fewer lookups than this gain less than it costs to hash them twice.
const FEWEST: usize = 3;

/// Calls `visit` on each of `items`, which will look up the key that `key` gives for it.
#[inline]
pub(super) fn each_key<'a, T>(
    db: &mut Db,
    items: &[T],
    key: impl Fn(&T) -> Arg<'a>,
    mut visit: impl FnMut(&mut Db, &T),
) {
    for run in items.chunks(BATCH) {
        if run.len() >= FEWEST {
            db.prefetch(run.iter().map(|item| Lookup::of(key(item))));
        }
        for item in run {
            visit(db, item);
        }
    }
}

/// Counts the `keys` for which `test` is true.
#[inline]
pub(super) fn count_keys(
    db: &mut Db,
    keys: &[Arg<'_>],
    test: impl Fn(&mut Db, &[u8]) -> bool,
) -> usize {
    let mut count = 0;
    each_key(db, keys, |key| key, |db, key| count += usize::from(test(db, key)));
    count
}

/// Gives `items` to `work`, which will look up the `member` of each in the collection of `key`.
///
/// Only a table gets them in several runs. Any other collection gets them all at once, since a
/// server chooses its encoding from the size of the whole batch.
#[inline]
pub(super) fn member_runs<'a, T>(
    db: &mut Db,
    key: Arg<'a>,
    items: &[T],
    member: impl Fn(&T) -> Arg<'a>,
    mut work: impl FnMut(&mut Db, &[T]) -> Outcome<()>,
) -> Outcome<()> {
    let overlaps = items.len() >= FEWEST && holds_a_table(db, key);
    if !overlaps {
        return work(db, items);
    }
    for run in items.chunks(BATCH) {
        db.prefetch(run.iter().map(|item| Lookup::new(key, Some(member(item)), Reach::Start)));
        work(db, run)?;
    }
    Ok(())
}

/// As [`member_runs`], adding up what `work` counts.
#[inline]
pub(super) fn count_members<'a, T>(
    db: &mut Db,
    key: Arg<'a>,
    items: &[T],
    member: impl Fn(&T) -> Arg<'a>,
    mut work: impl FnMut(&mut Db, &[T]) -> Outcome<usize>,
) -> Outcome<usize> {
    let mut count = 0;
    member_runs(db, key, items, member, |db, run| {
        count += work(db, run)?;
        Ok(())
    })?;
    Ok(count)
}

fn holds_a_table(db: &mut Db, key: Arg<'_>) -> bool {
    db.get(key).and_then(Object::table).is_some()
}
