//! The commands on the expiry of hash fields.

use super::refusal::Refusal;
use crate::error::FieldExpiryError;

impl From<FieldExpiryError> for Refusal {
    fn from(error: FieldExpiryError) -> Self {
        match error {}
    }
}
