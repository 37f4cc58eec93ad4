//! Starting inputs for the `field-expiry` target.

use anyhow::Result;

pub(super) fn seeds() -> Result<Vec<Vec<u8>>> {
    Ok(Vec::new())
}
