//! The commands on HyperLogLogs.

use super::refusal::Refusal;
use crate::error::HyperLogLogError;

impl From<HyperLogLogError> for Refusal {
    fn from(error: HyperLogLogError) -> Self {
        match error {}
    }
}
