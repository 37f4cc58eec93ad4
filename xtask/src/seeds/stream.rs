//! Starting inputs for the `stream` target.

use anyhow::Result;

pub(super) fn seeds() -> Result<Vec<Vec<u8>>> {
    Ok(Vec::new())
}
