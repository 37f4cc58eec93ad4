//! Tests of `QuickList`, its chain and its compression.

mod costs;
mod deque;
mod features;
mod model;

use std::collections::{BTreeSet, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use quicklist::chain::Chain;
use quicklist::{Fill, Listpack, NodeFormat, OwnedItem, QuickList, Sds, Ziplist, lzf};
use testkit::heap::{Counting, assert_heap_bytes, measure};
use testkit::hostile::{Hostile, Method, alive, panicking};
use testkit::model::{Step, assert_reached, assert_same_from_both_ends, check};
use testkit::{Draw, damaged, hex};

#[global_allocator]
static HEAP: Counting = Counting;

fn check_format<F: NodeFormat>() {
    use model::Kind::*;
    check(120, 80, |steps| assert_heap_bytes(model::run::<F>(steps), QuickList::heap_bytes));
    assert_reached([Packed, Plain, CompressedPacked, CompressedPlain]);
}

#[test]
fn behaves_like_a_vec_deque_over_listpacks() {
    check_format::<Listpack>();
}

#[test]
fn behaves_like_a_vec_deque_over_ziplists() {
    check_format::<Ziplist>();
}

fn node_sizes<F: NodeFormat>(list: &QuickList<F>) -> Vec<usize> {
    list.nodes().map(|node| node.item_count()).collect()
}

#[test]
fn a_full_node_splits_and_small_ones_merge() {
    let mut list: QuickList = QuickList::with_options(Fill::Count(4), 0);
    list.extend(0..8);
    list.insert(2, 99).unwrap();
    assert_eq!(node_sizes(&list), [3, 2, 4]);
    list.remove_range(4..8).unwrap();
    assert_eq!(node_sizes(&list), [4, 1]);
}

#[test]
fn a_node_too_long_to_know_its_count_is_split_on_arrival() {
    let mut list = QuickList::new();
    list.push_node((0..70_000).map(|_| "").collect());
    assert!(list.len() == 70_000 && node_sizes(&list).iter().all(|&items| items < 5000));
}

#[test]
fn settings_map_to_fills_as_on_the_server() {
    let fills = [5, 0, 99_999, -1, -2, -5, -9].map(Fill::from_setting);
    use Fill::*;
    assert_eq!(fills, [Count(5), Count(0), Count(32_767), KiB4, KiB8, KiB64, KiB64]);
}

#[test]
fn pops_and_reads_allocate_nothing() {
    let mut list: QuickList = (0..400).map(|_| "sixteen bytes ok").collect();
    let (read, usage) = measure(|| {
        let read = list.iter().count() + usize::from(list.get(7).is_some());
        read + (0..399).filter_map(|_| list.pop_front_with(|_| ())).count()
    });
    assert_eq!((read, usage.calls), (800, 0));
}

#[test]
fn a_popped_item_keeps_its_text_and_allocates_only_above_32_bytes() {
    let texts = (0..=40).map(|len| (0..len).map(|n| 0xff - n).collect::<Vec<u8>>());
    for text in texts.chain([0, -1, 12_345_678, i64::MIN].map(|int| int.to_string().into())) {
        let mut list: QuickList = [&text; 3].into_iter().collect();
        let (items, usage) = measure(|| [list.pop_front().unwrap(), list.pop_back().unwrap()]);
        assert_eq!(usage.calls, if text.len() > 32 { 2 } else { 0 });
        assert_eq!(items, [&text; 2]);
        assert!(HashSet::from(items.clone()).contains(&text[..]));
        assert_eq!(items.map(Sds::from), [&text; 2]);
    }
}

#[test]
fn an_item_that_was_decompressed_is_not_copied_again() {
    let mut list: QuickList = QuickList::with_options(Fill::Count(1), 1);
    list.extend([&[7; 100]; 3]);
    let item = list.get(1).unwrap();
    let (owned, usage) = measure(|| OwnedItem::from(item));
    assert_eq!((&owned[..], usage.calls), (&[7; 100][..], 0));
}

#[test]
fn popped_items_order_by_their_text_alone() {
    let texts = ["", "10", "9", "abcdefgh", &"abcdefghi".repeat(4), "abcdefgi"];
    let list: QuickList = texts.into_iter().rev().collect();
    assert!(list.into_iter().collect::<BTreeSet<_>>().into_iter().eq(texts));
}

#[test]
fn a_panic_while_reading_a_pop_leaves_the_item_in_the_list() {
    for text in [&[7; 3][..], &[7; 10_000]] {
        let mut list: QuickList = [text].into_iter().collect();
        assert!(catch_unwind(AssertUnwindSafe(|| list.pop_back_with(|_| panic!()))).is_err());
        list.check_invariants();
        assert_eq!(list.pop_front().unwrap(), text);
    }
}

#[test]
fn memory_comes_back_after_removals() {
    let build = |len| (0..len).map(|n| 1_000_000 + n).collect::<QuickList>();
    let (mut popped, mut thinned) = (build(200_000), build(200_000));
    popped.retain_range(..20_000);
    thinned.retain(|value| value.to_int().unwrap() % 10 == 0);
    assert!(popped.heap_bytes().max(thinned.heap_bytes()) * 2 <= build(20_000).heap_bytes() * 3);
}

#[test]
fn dropping_ten_million_items_needs_little_stack() {
    let mut list: QuickList = QuickList::with_options(Fill::Count(10), 0);
    list.extend(0..10_000_000);
    assert_eq!(list.nodes().len(), 1_000_000);
    std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(list)).unwrap().join().unwrap();
}

testkit::operations!(ChainOp { Push: 3, Insert: 3, Remove: 3, Pop: 2 });

#[test]
fn the_chain_behaves_like_a_vec_and_old_handles_name_nothing() {
    check(200, 80, |steps: Vec<Step<ChainOp>>| {
        let (mut chain, mut model, mut stale) = (Chain::new(), Vec::new(), Vec::new());
        for (n, step) in steps.iter().enumerate() {
            let (op, mut draw) = step.begin();
            let (index, at_front) = (draw.below(model.len()), draw.one_in(2));
            match (op, model.get(index).copied()) {
                (ChainOp::Insert, Some((at, _))) if at_front => {
                    model.insert(index, (chain.insert_before(at, n).unwrap(), n))
                }
                (ChainOp::Insert, Some((at, _))) => {
                    model.insert(index + 1, (chain.insert_after(at, n).unwrap(), n))
                }
                (ChainOp::Remove, Some((at, _))) => {
                    assert_eq!(chain.remove(at), Some(model.remove(index).1));
                    stale.push(at);
                }
                (ChainOp::Pop, Some(_)) if at_front => {
                    assert_eq!(chain.pop_front(), Some(model.remove(0).1))
                }
                (ChainOp::Pop, _) => assert_eq!(chain.pop_back(), model.pop().map(|(_, n)| n)),
                _ if at_front => model.insert(0, (chain.push_front(n), n)),
                _ => model.push((chain.push_back(n), n)),
            }
            chain.check_invariants();
            assert_same_from_both_ends(chain.iter(), model.iter().map(|(_, n)| n), &mut draw);
            assert!(stale.iter().all(|&at| chain.insert_after(at, 0) == Err(0)));
        }
    });
}

#[test]
fn a_panicking_clone_or_drop_in_a_chain_drops_each_element_once() {
    for (method, calls) in
        [Method::Clone, Method::Drop].into_iter().flat_map(|m| (0..9).map(move |n| (m, n)))
    {
        let chain: Chain<_> = (0..9).map(Hostile::new).collect();
        assert!(panicking(method, calls, || drop((chain.clone().into_iter().next(), chain))));
        assert_eq!(alive(), 0);
    }
}

#[test]
fn lzf_agrees_with_another_implementation_in_both_directions() {
    let mut draw = Draw::new(5);
    for _ in 0..300 {
        let pieces = draw.pick(&[1, 5, 200]);
        let input: Vec<u8> =
            (0..pieces).flat_map(|_| [draw.entry(), draw.bytes(9)].concat()).collect();
        let ours = lzf::compress(&input, usize::MAX).unwrap();
        assert_eq!(lzf_rust::decompress_into_vec(&ours, input.len()).unwrap(), input);
        assert_eq!(lzf::compress(&input, ours.len() - 1), None);

        let mut theirs = vec![0; 2 * input.len() + 8];
        let len = lzf_rust::compress(&input, &mut theirs).unwrap();
        assert_eq!(lzf::check_sizes(len, input.len()), Ok(()));
        assert_eq!(lzf::decompress(&theirs[..len], input.len()).unwrap(), input);
    }
}

#[test]
fn damaged_lzf_is_refused_before_anything_is_allocated() {
    let block = hex("00 61 e0 00 00");
    assert_eq!(lzf::decompress(&block, 10).unwrap(), b"aaaaaaaaaa");
    for (block, claimed) in
        damaged(&block).map(|block| (block, 10)).chain([(block.clone(), usize::MAX)])
    {
        match measure(|| lzf::decompress(&block, claimed)) {
            (Ok(output), _) => assert_eq!(output.len(), claimed),
            (Err(_), usage) => assert_eq!(usage.calls, 0),
        }
    }
}
