//! One program, compiled against std's collections and against ours.

mod with_std {
    use std::collections::btree_map::Entry;
    use std::collections::{BTreeMap, BTreeSet, btree_map, btree_set};

    include!("program.rs");
}

mod with_ours {
    use skiplist::map::Entry;
    use skiplist::{
        self as btree_set, SkipList as BTreeSet, SkipMap as BTreeMap, map as btree_map,
    };

    include!("program.rs");
}

#[test]
fn a_program_for_std_gives_the_same_results_with_only_its_use_lines_changed() {
    for len in [0, 1, 7, 3000] {
        let (theirs, ours) = (with_std::run(len), with_ours::run(len));
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert_eq!(ours, theirs, "with {len} elements");
        }
    }
}
