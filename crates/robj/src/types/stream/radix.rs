//! The size of the radix tree in which a server would keep a stream's nodes. `XINFO STREAM` shows it.
//!
//! The tree's keys are the 16 bytes of each master ID. It has a leaf for each key, a fork wherever
//! keys part, and one node for each run of bytes between those. Its shape depends only on the keys,
//! so a stream can keep count without building it.
//!
//! ```text
//! "00 .. 00" -- fork -+- 01 -- "00 .. 00" -- leaf         1-0 and 2-0: 6 nodes
//!   7 bytes           '- 02 -- "00 .. 00" -- leaf
//! ```

use super::StreamId;
use super::map::Map;
use super::node::Node;

const KEY_BYTES: u32 = 16;

/// How many leading bytes two keys have in common.
fn shared(a: StreamId, b: StreamId) -> u32 {
    (a.number() ^ b.number()).leading_zeros() / u8::BITS
}

/// The nodes in a run of bytes from the depth `start` to `end`.
fn run(start: u32, end: u32) -> usize {
    usize::from(start < end)
}

/// How many nodes the tree of `keys` gains with `key`, which is not among them.
pub(super) fn growth(keys: &Map<StreamId, Node>, key: StreamId) -> usize {
    let shared_with = |position: Option<_>| position.map(|at| shared(key, keys.at(at).0));
    let Some(fork) = shared_with(keys.floor(&key)).max(shared_with(keys.ceiling(&key))) else {
        return 1;
    };
    // The keys from which the new one parts last, and the depth at which they themselves part.
    let rest = u128::MAX >> (fork * u8::BITS);
    let first = keys.ceiling(&StreamId::of_number(key.number() & !rest));
    let last = keys.floor(&StreamId::of_number(key.number() | rest));
    let (first, last) = first.zip(last).expect("a neighbour has this prefix");
    let below = shared(keys.at(first).0, keys.at(last).0);

    let branch = run(fork + 1, KEY_BYTES) + 1;
    if below == fork {
        return branch;
    }
    // A new fork takes the place of the run that led to them, with what is left of it on each side.
    let above = shared_with(keys.before(first)).max(shared_with(keys.after(last)));
    branch + run(above.map_or(0, |above| above + 1), fork) + run(fork + 1, below)
}

/// The nodes of the tree of `keys` from `depth` down, counted the plain way. The keys ascend.
pub(super) fn count(keys: &[StreamId], depth: u32) -> usize {
    let (Some(&first), Some(&last)) = (keys.first(), keys.last()) else { return 1 };
    let fork = shared(first, last);
    let branches = keys.chunk_by(|&a, &b| shared(a, b) > fork).filter(|_| first != last);
    run(depth, fork) + 1 + branches.map(|branch| count(branch, fork + 1)).sum::<usize>()
}
