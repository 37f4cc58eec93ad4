//! Edits and conversions that write many entries in one pass.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use packed::{Buffer, END};
use sds::Value;

use crate::backlen::{self, Backlen};
use crate::entry::Encoded;
use crate::format::grow_back;
use crate::{Entry, Error, Listpack, ListpackView, header};

impl Listpack {
    /// Adds all of `values` at the back, or none, with at most one reallocation.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn extend_from_slice(&mut self, values: &[Value<'_>]) -> Result<(), Error> {
        let entries = values.iter().map(|&value| Encoded::new(value));
        let size = entries.clone().map(Encoded::size).fold(0, usize::saturating_add);
        grow_back(&mut self.0, values.len(), size, |mut room| {
            for entry in entries {
                let (bytes, rest) = room.split_at_mut(entry.size());
                entry.write(bytes);
                room = rest;
            }
        })
    }

    /// Keeps the entries for which `keep` is true, in one pass however many go.
    ///
    /// ```
    /// # use listpack::Listpack;
    /// let mut list = Listpack::from(["1", "a", "2"]);
    /// list.retain(|value| value.to_int().is_some());
    /// assert_eq!(list, Listpack::from([1, 2]));
    /// ```
    #[doc(alias = "LREM")]
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) {
        let mut kept = Vec::with_capacity(self.0.bytes.len());
        kept.resize(header::SIZE, 0);
        let mut count = 0_u16;
        for entry in self.as_view().entries().filter(|entry| keep(entry.value())) {
            kept.extend_from_slice(entry.as_bytes());
            count = count.saturating_add(1);
        }
        kept.push(END);
        header::write(&mut kept, count);
        self.0.bytes = Buffer::new(kept);
    }
}

impl<'a> ListpackView<'a> {
    /// Returns the listpack with every backlen in `style`, for handing to a server. It is borrowed unless
    /// an entry has to change.
    ///
    /// # Errors
    ///
    /// If padding would take the list past 4 GiB.
    pub fn to_bytes_with(self, style: Backlen) -> Result<Cow<'a, [u8]>, Error> {
        let body_len = |entry: Entry<'_>| {
            entry.encoding().head_size() + entry.encoding().data_size(entry.as_bytes())
        };
        let conforms = |entry: Entry<'_>| {
            entry.as_bytes().len() - body_len(entry) == style.size(body_len(entry))
        };
        if self.as_bytes().len() < backlen::FIRST_DISPUTED || self.entries().all(conforms) {
            return Ok(Cow::Borrowed(self.as_bytes()));
        }
        let mut list = self.as_bytes()[..header::SIZE].to_vec();
        for entry in self.entries() {
            let len = body_len(entry);
            let field = &mut [0; 5][..style.size(len)];
            backlen::write(field, len);
            list.extend_from_slice(&entry.as_bytes()[..len]);
            list.extend_from_slice(field);
        }
        list.push(END);
        if list.len() > Buffer::MAX_LEN {
            return Err(Error::TooLarge { size: list.len() as u64 });
        }
        header::write(&mut list, header::count(self.as_bytes()));
        Ok(Cow::Owned(list))
    }
}
