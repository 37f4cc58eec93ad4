//! Removing scattered items, in one pass over the nodes.

use alloc::vec::Vec;

use packed::Needle;
use sds::{AsValue, Value};

use crate::chain::Handle;
use crate::list::End;
use crate::node::{Node, Raw};
use crate::{NodeFormat, QuickList};

impl<F: NodeFormat> QuickList<F> {
    /// Keeps the items for which `keep` is true, visiting them from first to last. If `keep` panics,
    /// the list is unchanged.
    ///
    /// ```
    /// let mut list: quicklist::QuickList = ["a", "b", "c", "d"].into();
    /// list.retain(|item| item != "b");
    /// assert!(list.iter().eq(["a", "c", "d"]));
    /// ```
    #[doc(alias = "LREM")]
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) {
        // Deciding first means that a panic in `keep` changes nothing.
        let doomed: Vec<bool> = self.iter().map(|item| !keep(item.value())).collect();
        let (count, mut doomed) = (doomed.iter().filter(|&&doomed| doomed).count(), &doomed[..]);
        self.thin(End::Front, count, |node, _| {
            let ours = doomed.split_off(..node.shape().items).unwrap_or_default();
            (0..ours.len()).filter(|&offset| ours[offset]).collect()
        });
    }

    /// Removes up to `count` items equal to `value`, those nearest to `from` first, and returns how
    /// many there were. It reads no item beyond the last that it removes.
    ///
    /// For the `robj` crate. Not public API: it may change in any release.
    #[doc(hidden)]
    pub fn remove_equal(&mut self, value: impl AsValue, from: End, count: usize) -> usize {
        let text = value.as_value().to_text();
        let needle = Needle::new(&text);
        self.thin(from, count, |node, most| offsets_of(&needle, &node.read(), from, most))
    }

    /// Goes through the nodes until `count` items are gone or no node is left, and returns how many
    /// went. `choose` is given a node and the most that may go, and returns their offsets, ascending.
    fn thin(
        &mut self,
        from: End,
        count: usize,
        mut choose: impl FnMut(&Node<F>, usize) -> Vec<usize>,
    ) -> usize {
        let (mut left, mut next, mut after_a_cut) = (count, self.end(from), false);
        // The last node that was kept, and how many were kept before it. It may still gain items.
        let mut kept: Option<(Handle, usize)> = None;
        while let Some(handle) = next.filter(|_| left > 0 || after_a_cut) {
            next = self.step(from, handle);
            let doomed = if left > 0 { choose(self.node(handle), left) } else { Vec::new() };
            let may_merge = after_a_cut || !doomed.is_empty();
            after_a_cut = !doomed.is_empty();
            left -= doomed.len();
            self.len -= doomed.len();
            if doomed.len() == self.node(handle).shape().items {
                self.nodes.remove(handle);
                continue;
            }
            if !doomed.is_empty() {
                self.edit(handle, |node| node.cut_each(&doomed));
            }
            kept = Some(match (kept, from) {
                (None, _) => (handle, 0),
                (Some((last, n)), End::Front) if may_merge && self.merge_with_next(last) => {
                    (last, n)
                }
                (Some((_, n)), End::Back) if may_merge && self.merge_with_next(handle) => {
                    (handle, n)
                }
                (Some((last, n)), _) => {
                    if self.is_inner(n) {
                        self.nodes.change(last, Node::compress);
                    }
                    (handle, n + 1)
                }
            });
        }
        self.settle(&[kept.map(|(last, _)| last)]);
        count - left
    }
}

/// The offsets, ascending, of the `most` items nearest to `from` that match.
fn offsets_of<F: NodeFormat>(
    needle: &Needle<'_>,
    raw: &Raw<F>,
    from: End,
    most: usize,
) -> Vec<usize> {
    let packed = match raw {
        Raw::Packed(packed) => packed,
        Raw::Plain(bytes) => return Vec::from_iter(needle.matches(bytes.into()).then_some(0)),
    };
    let matching = |(offset, value)| needle.matches(value).then_some(offset);
    let (offsets, values) = (0..packed.count(), packed.values());
    match from {
        End::Front => offsets.zip(values).filter_map(matching).take(most).collect(),
        End::Back => {
            let found = offsets.rev().zip(values.rev()).filter_map(matching).take(most);
            let mut found: Vec<usize> = found.collect();
            found.reverse();
            found
        }
    }
}
