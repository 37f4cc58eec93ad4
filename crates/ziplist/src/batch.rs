//! Edits that write many entries in one pass.

use sds::Value;

use crate::{Error, Ziplist};

impl Ziplist {
    /// Adds all of `values` at the back, or none.
    ///
    /// # Errors
    ///
    /// If the list would pass 4 GiB.
    pub fn extend_from_slice(&mut self, values: &[Value<'_>]) -> Result<(), Error> {
        for (added, &value) in values.iter().enumerate() {
            if let Err(error) = self.push_back(value) {
                self.truncate(self.len() - added);
                return Err(error);
            }
        }
        Ok(())
    }

    /// Keeps the entries for which `keep` is true. They are written again in one pass, so the bytes
    /// are those of pushing them onto an empty list.
    ///
    /// ```
    /// # use ziplist::Ziplist;
    /// let mut list = Ziplist::from(["1", "a", "2"]);
    /// list.retain(|value| value.to_int().is_some())?;
    /// assert_eq!(list, Ziplist::from([1, 2]));
    /// # Ok::<(), ziplist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the cascade would take the list past 4 GiB.
    #[doc(alias = "LREM")]
    pub fn retain(&mut self, mut keep: impl FnMut(Value<'_>) -> bool) -> Result<(), Error> {
        *self = Self::pack(self.iter().filter(|&value| keep(value)))?;
        Ok(())
    }
}
