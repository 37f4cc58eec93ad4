//! One program, compiled for std's collections and for ours. Only the `use` lines differ.

mod with_std {
    use std::collections::{HashMap, HashSet, hash_map, hash_set};

    include!("program.rs");
}

mod with_dict {
    use dict::{self as hash_map, Dict as HashMap, DictSet as HashSet, set as hash_set};

    include!("program.rs");
}

#[test]
fn a_program_for_std_gives_the_same_results() {
    let (ours, theirs) = (with_dict::run(), with_std::run());
    for (ours, theirs) in ours.iter().zip(&theirs) {
        assert_eq!(ours, theirs);
    }
    assert!(ours.len() == theirs.len() && ours.len() > 100);
}
