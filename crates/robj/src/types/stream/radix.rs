//! The size of the radix tree in which a server would keep a stream's nodes. `XINFO STREAM` shows it.
//!
//! The tree's keys are the 16 bytes of each master ID. It has a leaf for each key, a fork wherever
//! keys part, and one node for each run of bytes between those. Its shape depends only on the keys.
//!
//! ```text
//! "00 .. 00" -- fork -+- 01 -- "00 .. 00" -- leaf         1-0 and 2-0: 6 nodes
//!   7 bytes           '- 02 -- "00 .. 00" -- leaf
//! ```

use super::Stream;

const KEY_BYTES: u32 = 16;

impl Stream {
    /// The number of nodes in that tree. It takes one step for each node of the stream.
    pub(crate) fn radix_tree_nodes(&self) -> usize {
        let mut keys = self.log().nodes.iter().map(|(master, _)| master.number());
        let Some(mut previous) = keys.next() else { return 1 };
        // The depths of the forks on the way to the previous key, from the root down.
        let (mut forks, mut count) = (Vec::new(), 0);
        for key in keys {
            let depth = (key ^ previous).leading_zeros() / u8::BITS;
            count += close_below(&mut forks, Some(depth));
            if forks.last() != Some(&depth) {
                forks.push(depth);
            }
            previous = key;
        }
        count + close_below(&mut forks, None)
    }
}

/// Counts the previous key's leaf and its forks below `depth`, each with the run that leads to it.
/// No later key passes through them.
fn close_below(forks: &mut Vec<u32>, depth: Option<u32>) -> usize {
    let (mut count, mut child) = (0, KEY_BYTES);
    loop {
        let parent = forks.pop_if(|fork| Some(*fork) > depth);
        let run_start = parent.or(depth).map_or(0, |fork| fork + 1);
        count += 1 + usize::from(run_start < child);
        match parent {
            Some(fork) => child = fork,
            None => return count,
        }
    }
}
