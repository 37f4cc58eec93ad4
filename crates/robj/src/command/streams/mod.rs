//! The commands on streams.

use super::refusal::Refusal;
use crate::error::StreamError;

impl From<StreamError> for Refusal {
    fn from(error: StreamError) -> Self {
        match error {}
    }
}
