//! What the model test does not see of the methods and traits that follow `VecDeque`.

use std::hash::{BuildHasher, RandomState};
use std::panic::{AssertUnwindSafe, catch_unwind};

use quicklist::chain::Chain;
use quicklist::{Fill, QuickList};
use testkit::heap::measure;

fn log(fill: Fill, depth: u32, len: usize) -> QuickList {
    let mut list = QuickList::with_options(fill, depth);
    list.extend((0..len).map(|n| format!("job {n} finished")));
    list
}

#[test]
fn whole_nodes_move_between_lists_without_being_decompressed() {
    let mut list = log(Fill::Count(100), 1, 100_000);
    let (mut back, split) = measure(|| list.split_off(50_050).unwrap());
    let ((), joined) = measure(|| list.append(&mut back));
    // There are a thousand nodes, and opening one allocates.
    assert!(split.calls + joined.calls < 150, "{split:?} {joined:?}");
    assert_eq!(list, log(Fill::KiB8, 0, 100_000));
}

#[test]
fn short_appends_and_rotations_leave_the_nodes_full() {
    let mut list = log(Fill::Count(50), 0, 0);
    for _ in 0..500 {
        list.append(&mut log(Fill::Count(50), 0, 1));
    }
    assert_eq!(list.nodes().len(), 10);
    for rotate in [QuickList::rotate_left, QuickList::rotate_right] {
        for _ in 0..333 {
            rotate(&mut list, 1).unwrap();
        }
        assert!(list.nodes().len() <= 11);
    }
}

#[test]
fn shrinking_gives_back_the_room_of_a_new_node() {
    let mut list = log(Fill::Count(200), 0, 201);
    let before = list.heap_bytes();
    list.shrink_to_fit();
    assert!(list.heap_bytes() + 3000 < before);
}

#[test]
fn equal_lists_hash_alike_whatever_their_nodes() {
    let state = RandomState::new();
    let numbers = |fill, depth| {
        let mut list: QuickList = QuickList::with_options(fill, depth);
        list.resize(300, 12_345);
        state.hash_one(list)
    };
    assert_eq!(numbers(Fill::Count(50), 1), numbers(Fill::KiB8, 0));
    let hash = |items: [&str; 2]| state.hash_one(<QuickList>::from(items));
    assert_ne!(hash(["ab", "c"]), hash(["a", "bc"]));
}

#[test]
fn iterators_print_the_items_that_are_left() {
    let list: QuickList = vec!["a", "b", "c"].into();
    assert_eq!(format!("{list:?} {:?}", list.range(1..)), r#"["a", "b", "c"] Iter(["b", "c"])"#);
    assert_eq!(format!("{:?}", list.clone().drain(2..).unwrap()), r#"IntoIter(["c"])"#);
    let chain = Chain::from_iter([1, 2]);
    let shown = format!("{chain:?} {:?} {:?}", chain.iter(), chain.clone().into_iter());
    assert_eq!(shown, "[1, 2] Iter([1, 2]) IntoIter([1, 2])");
}

#[test]
fn a_closure_that_panics_leaves_the_list_whole() {
    let calls: [fn(&mut QuickList); 3] = [
        |list| drop(list.pop_front_if(|_| panic!("on purpose"))),
        |list| drop(list.pop_back_if(|_| panic!("on purpose"))),
        |list| list.resize_with(600, || -> i64 { panic!("on purpose") }),
    ];
    for call in calls {
        let mut list = log(Fill::Count(50), 1, 500);
        assert!(catch_unwind(AssertUnwindSafe(|| call(&mut list))).is_err());
        list.check_invariants();
        assert_eq!(list, log(Fill::KiB8, 0, 500));
    }
}
