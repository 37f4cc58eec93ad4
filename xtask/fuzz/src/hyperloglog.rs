//! The `hyperloglog` target.

#[path = "../../../crates/robj/tests/robj/hyperloglog/model.rs"]
mod model;

/// An input with the first byte of the header is a HyperLogLog. Any other is steps of the model test.
pub(crate) fn run(bytes: &[u8]) {
    if bytes.starts_with(b"H") {
        model::check_bytes(bytes);
    } else {
        model::run(testkit::model::steps_from_bytes(&bytes[..bytes.len().min(120)]));
    }
}
