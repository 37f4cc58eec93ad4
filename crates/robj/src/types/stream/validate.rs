//! Checking a node from outside, so that the rest of the module can trust it.

use listpack::ListpackView;
use sds::Value;

use super::StreamId;
use super::node::{DELETED, HEAD_ELEMENTS, MAX_BYTES, SAME_FIELDS};

/// The part of a stream that has an impossible value, in words.
pub(crate) type Flaw = &'static str;

/// Checks a node that follows the live entry `previous`. Returns the last live entry after it.
pub(super) fn validate(
    master: StreamId,
    list: ListpackView<'_>,
    mut previous: Option<StreamId>,
) -> Result<Option<StreamId>, Flaw> {
    const MASTER: Flaw = "master entry in a stream node";
    const ENTRY: Flaw = "entry in a stream node";
    const ORDER: Flaw = "order of stream IDs";

    require(list.as_bytes().len() <= MAX_BYTES, "size of a stream node")?;
    require(previous < Some(master), ORDER)?;
    let mut rest = Unchecked { list, offset: list.entry_offsets().start };
    let (live, deleted, master_fields) =
        (rest.count(MASTER)?, rest.count(MASTER)?, rest.count(MASTER)?);
    rest.skip(master_fields, MASTER)?;
    require(rest.int(MASTER)? == 0, MASTER)?;

    let mut found = (0, 0);
    while !rest.is_empty() {
        // Flags are changed in place, so they must have their usual one byte.
        let flags = i64::from(list.as_bytes()[rest.offset]);
        require(
            rest.int(ENTRY)? == flags && flags <= DELETED | SAME_FIELDS,
            "flags of a stream entry",
        )?;
        let millis = master.millis.wrapping_add_signed(rest.int(ENTRY)?);
        let id = StreamId::new(millis, master.seq.wrapping_add_signed(rest.int(ENTRY)?));
        let (counts, values) =
            if flags & SAME_FIELDS == 0 { (1, 2 * rest.count(ENTRY)?) } else { (0, master_fields) };
        rest.skip(values, ENTRY)?;
        let elements = HEAD_ELEMENTS as u64 + counts + values;
        require(rest.count(ENTRY)? == elements, "element count of a stream entry")?;
        require(previous < Some(id), ORDER)?;
        if flags & DELETED == 0 {
            require(id >= master, ORDER)?;
            (previous, found.0) = (Some(id), found.0 + 1);
        } else {
            found.1 += 1;
        }
    }
    require(found == (live, deleted), "count of entries in a stream node")?;
    Ok(previous)
}

pub(super) fn require(holds: bool, flaw: Flaw) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(flaw) }
}

/// The elements of a valid listpack that may not be a valid node.
struct Unchecked<'a> {
    list: ListpackView<'a>,
    offset: usize,
}

impl<'a> Unchecked<'a> {
    fn is_empty(&self) -> bool {
        self.offset == self.list.entry_offsets().end
    }

    #[inline]
    fn value(&mut self, flaw: Flaw) -> Result<Value<'a>, Flaw> {
        require(!self.is_empty(), flaw)?;
        let (value, next) = self.list.read_at_offset(self.offset);
        self.offset = next;
        Ok(value)
    }

    fn int(&mut self, flaw: Flaw) -> Result<i64, Flaw> {
        if let Value::Int(int) = self.value(flaw)? { Ok(int) } else { Err(flaw) }
    }

    fn count(&mut self, flaw: Flaw) -> Result<u64, Flaw> {
        self.int(flaw)?.try_into().map_err(|_| flaw)
    }

    fn skip(&mut self, count: u64, flaw: Flaw) -> Result<(), Flaw> {
        (0..count).try_for_each(|_| self.value(flaw).map(drop))
    }
}
