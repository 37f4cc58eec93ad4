//! What the bytes of a small object mean. Each type uses some of these.

use crate::store::Label;

pub(super) const EMBSTR: Label = Label::new(0);
pub(crate) const RAW: Label = Label::new(1);
pub(super) const LISTPACK: Label = Label::new(2);
pub(super) const ZIPLIST: Label = Label::new(3);
pub(super) const INTSET: Label = Label::new(4);
/// A listpack that stands for a table: see [`super::flat`].
pub(super) const FLAT: Label = Label::new(5);
/// A listpack of fields, values and times.
pub(super) const LISTPACK_EX: Label = Label::new(6);
/// The same, standing for a table.
pub(super) const FLAT_EX: Label = Label::new(7);
