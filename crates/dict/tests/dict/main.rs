//! Tests of `Dict` and `DictSet`.

mod drop_in;
mod features;
mod hashing;
mod hostile;
mod model;
mod raw;
#[allow(unsafe_code, reason = "an allocator")]
mod refusing;
mod reserving;
mod rules;
mod set_model;

use refusing::Refusing;
use testkit::model::{assert_reached, check};

#[global_allocator]
static HEAP: Refusing = Refusing;

#[test]
fn behaves_like_a_btree_map() {
    check(200, 150, model::run);
    assert_reached([model::State::Growing, model::State::Shrinking, model::State::Overflowing]);
}

#[test]
fn the_set_behaves_like_a_btree_set() {
    check(100, 100, set_model::run);
}
