//! All of a list's lanes, with a running total of their bytes and the pops that they have yet to count.

use alloc::vec::Vec;

use crate::lane::{Lane, Link, Path};
use crate::node::NodeId;

/// Most methods are those of the top [`Lane`].
pub(crate) struct Towers {
    top: Lane,
    bytes: usize,
    /// Elements that have left the first node, but that the lanes' spans still count. A search takes
    /// them off, and the next other change writes them into the lanes.
    popped: u32,
}

impl Towers {
    pub(crate) const fn new() -> Self {
        Self { top: Lane::new(), bytes: 0, popped: 0 }
    }

    pub(crate) fn of(top: Lane) -> Self {
        Self { bytes: top.count_bytes(), top, popped: 0 }
    }

    #[inline(always)]
    pub(crate) fn descend(&self, mut advance: impl FnMut(Link) -> bool) -> Option<(Link, Path)> {
        // The first node is never offered to `advance`, so those spans are above `popped`.
        let (link, path) = self.top.descend(|link| advance(link.minus(self.popped)))?;
        Some((self.corrected(link), path))
    }

    #[inline(always)]
    fn corrected(&self, link: Link) -> Link {
        Link { span: link.span.saturating_sub(self.popped), ..link }
    }

    /// Notes that the first node has lost an element and still has one, in O(1).
    #[inline]
    pub(crate) fn count_pop(&mut self) {
        self.popped += 1;
    }

    #[inline]
    pub(crate) fn count(&mut self, path: &Path, change: i32) {
        if self.popped > 0 {
            self.write_pops();
        }
        self.top.count(path, change);
    }

    fn write_pops(&mut self) {
        self.top.count(&Path::TO_HEAD, -(core::mem::take(&mut self.popped) as i32));
    }

    pub(crate) fn redirect(&mut self, path: &Path, old: NodeId, new: NodeId) {
        self.top.redirect(path, old, new);
    }

    pub(crate) fn insert_after(&mut self, path: &Path, link: Link, height: usize) {
        self.write_pops();
        self.top.insert_after(path, link, height, &mut self.bytes);
    }

    pub(crate) fn remove_after(&mut self, path: &Path) {
        self.write_pops();
        self.top.remove_after(path, &mut self.bytes);
    }

    /// Frees one lane, and tells whether there was one.
    pub(crate) fn release_last(&mut self) -> bool {
        let freed = self.top.release_last();
        self.bytes -= freed;
        freed > 0
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn check(&self) -> Vec<Link> {
        assert_eq!(self.bytes, self.top.count_bytes(), "the lanes' total of bytes is right");
        self.top.check().into_iter().map(|link| self.corrected(link)).collect()
    }
}

impl Clone for Towers {
    fn clone(&self) -> Self {
        Self { popped: self.popped, ..Self::of(self.top.clone()) }
    }
}
