//! All of a list's lanes, with a running total of their bytes.

use alloc::vec::Vec;

use crate::lane::{Lane, Link, Path};
use crate::node::NodeId;

/// Each method is that of the top [`Lane`].
pub(crate) struct Towers {
    top: Lane,
    bytes: usize,
}

impl Towers {
    pub(crate) const fn new() -> Self {
        Self { top: Lane::new(), bytes: 0 }
    }

    pub(crate) fn of(top: Lane) -> Self {
        Self { bytes: top.count_bytes(), top }
    }

    #[inline(always)]
    pub(crate) fn descend(&self, advance: impl FnMut(Link) -> bool) -> Option<(Link, Path)> {
        self.top.descend(advance)
    }

    #[inline]
    pub(crate) fn count(&mut self, path: &Path, change: i32) {
        self.top.count(path, change);
    }

    pub(crate) fn redirect(&mut self, path: &Path, old: NodeId, new: NodeId) {
        self.top.redirect(path, old, new);
    }

    pub(crate) fn insert_after(&mut self, path: &Path, link: Link, height: usize) {
        self.top.insert_after(path, link, height, &mut self.bytes);
    }

    pub(crate) fn remove_after(&mut self, path: &Path) {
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
        self.top.check()
    }
}

impl Clone for Towers {
    fn clone(&self) -> Self {
        Self::of(self.top.clone())
    }
}
