use std::collections::{BTreeSet, VecDeque};

use quicklist::{End, Fill, NodeFormat, QuickList, Value};
use testkit::model::{Step, assert_same_from_both_ends, reach};

testkit::operations!(Op {
    PushFront: 4,
    PushBack: 4,
    Extend: 3,
    PopFront: 2,
    PopBack: 2,
    Get: 2,
    Insert: 5,
    Replace: 3,
    Remove: 2,
    RemoveRange: 2,
    RetainRange: 1,
    Retain: 1,
    RemoveEqual: 3,
    Range: 1,
    Skip: 2,
    Clone: 1,
    Drain: 2,
    SplitOff: 2,
    Append: 3,
    Rotate: 3,
    Swap: 2,
    SwapRemove: 1,
    PopIf: 1,
    Resize: 1,
    Search: 1,
    Shrink: 1,
});

#[derive(Debug)]
pub(crate) enum Kind {
    Packed,
    Plain,
    CompressedPacked,
    CompressedPlain,
}

pub(crate) fn run<F: NodeFormat>(steps: Vec<Step<Op>>) -> QuickList<F> {
    let mut setup = Step::setup(&steps);
    let fill = setup.pick(&[Fill::Count(0), Fill::Count(3), Fill::Count(8), Fill::KiB4]);
    let mut list = QuickList::<F>::with_options(fill, setup.below(4) as u32);
    let mut model = VecDeque::<Vec<u8>>::new();
    for step in &steps {
        let (op, mut draw) = step.begin();
        let (len, index, text) = (model.len(), draw.below(model.len() + 2), draw.entry());
        let range = draw.range(len + 1);
        match op {
            Op::PushFront => {
                list.push_front(&text);
                model.push_front(text);
            }
            Op::PushBack => {
                list.push_back(&text);
                model.push_back(text);
            }
            Op::Extend => {
                let more: Vec<_> = (0..draw.below(20)).map(|_| draw.entry()).collect();
                list.extend(&more);
                model.extend(more);
            }
            Op::PopFront => assert_eq!(list.pop_front().map(Vec::from), model.pop_front()),
            Op::PopBack => assert_eq!(list.pop_back().map(Vec::from), model.pop_back()),
            Op::Get => {
                assert_eq!(list.get(index), model.get(index).map(|text| Value::from(text).into()));
                assert_eq!(list.back(), model.back().map(|text| Value::from(text).into()));
            }
            Op::Insert => match list.insert(index, &text) {
                Ok(()) => model.insert(index, text),
                Err(error) => assert!(index > len, "{error}"),
            },
            Op::Replace => match list.replace(index, &text) {
                Ok(()) => model[index] = text,
                Err(error) => assert!(index >= len, "{error}"),
            },
            Op::Remove => assert_eq!(list.remove(index).map(Vec::from), model.remove(index)),
            Op::RemoveRange => match list.remove_range(range.clone()) {
                Ok(()) => drop(model.drain(range)),
                Err(error) => assert!(range.end > len, "{error}"),
            },
            Op::RetainRange => {
                let kept = draw.below(len / 3)..len - draw.below(len / 3);
                list.retain_range(kept.clone());
                model = model.drain(kept).collect();
            }
            Op::Retain => {
                list.retain(|value| value.len() % 3 != index % 3);
                model.retain(|text| text.len() % 3 != index % 3);
            }
            Op::RemoveEqual => {
                let text = model.get(index).cloned().unwrap_or(text);
                for _ in 0..draw.below(8) {
                    let index = draw.below(model.len() + 1);
                    list.insert(index, &text).unwrap();
                    model.insert(index, text.clone());
                }
                let (from, count) =
                    (draw.pick(&[End::Front, End::Back]), draw.pick(&[0, 1, 3, usize::MAX]));
                let mut left = count;
                while left > 0
                    && let Some(found) = match from {
                        End::Front => model.iter().position(|item| *item == text),
                        End::Back => model.iter().rposition(|item| *item == text),
                    }
                {
                    model.remove(found);
                    left -= 1;
                }
                assert_eq!(list.remove_equal(&text, from, count), count - left);
            }
            Op::Skip => {
                let (mut lent, mut owned, mut expected) =
                    (list.iter(), list.clone().into_iter(), model.iter());
                while expected.len() > 0 {
                    let n = draw.pick(&[0, 1, 2, 5, 20]);
                    let (lent, owned, expected) = match draw.below(3) {
                        0 => (lent.nth(n), owned.nth(n), expected.nth(n)),
                        1 => (lent.nth_back(n), owned.nth_back(n), expected.nth_back(n)),
                        _ => (lent.next(), owned.next(), expected.next()),
                    };
                    assert_eq!(lent, expected.map(|text| Value::from(text).into()));
                    assert_eq!(owned.map(Vec::from).as_ref(), expected);
                }
            }
            Op::Range => {
                let expected = model.iter().take(range.end).skip(range.start);
                assert_same_from_both_ends(list.range(range), expected, &mut draw);
            }
            Op::Drain => match list.drain(range.clone()) {
                Ok(items) => assert_same_from_both_ends(items, model.drain(range), &mut draw),
                Err(error) => assert!(range.end > len, "{error}"),
            },
            Op::SplitOff => match list.split_off(index) {
                Ok(mut back) => {
                    back.check_invariants();
                    list.check_invariants();
                    assert_eq!((back.fill(), back.compress_depth()), (fill, list.compress_depth()));
                    assert!(back.iter().eq(model.range(index..)));
                    list.append(&mut back);
                }
                Err(error) => assert!(index > len, "{error}"),
            },
            Op::Append => {
                let other_fill = draw.pick(&[fill, fill, Fill::KiB16]);
                let mut other = QuickList::with_options(other_fill, draw.below(3) as u32);
                let more: Vec<_> = (0..draw.below(40)).map(|_| draw.entry()).collect();
                other.extend(&more);
                let order = model.iter().cmp(&more);
                assert_eq!((list.cmp(&other), other.cmp(&list)), (order, order.reverse()));
                list.append(&mut other);
                model.extend(more);
                other.check_invariants();
                assert_eq!((other.len(), other.fill()), (0, other_fill));
            }
            Op::Rotate if draw.one_in(2) => match list.rotate_left(index) {
                Ok(()) => model.rotate_left(index),
                Err(error) => assert!(index > len, "{error}"),
            },
            Op::Rotate => match list.rotate_right(index) {
                Ok(()) => model.rotate_right(index),
                Err(error) => assert!(index > len, "{error}"),
            },
            Op::Swap => match list.swap(index, range.start) {
                Ok(()) => model.swap(index, range.start),
                Err(error) => assert!(index.max(range.start) >= len, "{error}"),
            },
            Op::SwapRemove => {
                assert_eq!(
                    list.swap_remove_front(index).map(Vec::from),
                    model.swap_remove_front(index)
                );
                assert_eq!(
                    list.swap_remove_back(index).map(Vec::from),
                    model.swap_remove_back(index)
                );
            }
            Op::PopIf => {
                let is_wanted = |len: usize| len % 2 == index % 2;
                let popped = list.pop_front_if(|value| is_wanted(value.len())).map(Vec::from);
                let expected = model.front().is_some_and(|text| is_wanted(text.len()));
                assert_eq!(popped, expected.then(|| model.pop_front()).flatten());
                let popped = list.pop_back_if(|value| is_wanted(value.len())).map(Vec::from);
                let expected = model.back().is_some_and(|text| is_wanted(text.len()));
                assert_eq!(popped, expected.then(|| model.pop_back()).flatten());
            }
            Op::Resize => {
                list.truncate(index + len / 2);
                model.truncate(index + len / 2);
                list.resize(index + 5, &text);
                model.resize(index + 5, text);
            }
            Op::Search => {
                let text = model.get(index).cloned().unwrap_or(text);
                assert_eq!(list.contains(&text), model.contains(&text));
                let sorted = Vec::from_iter(BTreeSet::from_iter(&model));
                let mut ours = QuickList::<F>::with_options(fill, list.compress_depth());
                ours.extend(&sorted);
                let expected = sorted.binary_search(&&text);
                assert_eq!(ours.binary_search(&text), expected);
                assert_eq!(
                    ours.binary_search_by_key(&text, |value| value.to_text().to_vec()),
                    expected
                );
                assert_eq!(
                    ours.partition_point(|value| value <= Value::from(&text)),
                    sorted.partition_point(|other| **other <= text)
                );
            }
            Op::Shrink => list.shrink_to_fit(),
            Op::Clone => {
                list.clone().check_invariants();
                assert_same_from_both_ends(list.clone().into_iter(), &model, &mut draw);
            }
        }
        list.check_invariants();
        assert!(list.iter().eq(&model));
        for node in list.nodes() {
            // Nodes are sized by the server's estimate, which a cascade can pass by a little.
            let bytes = node.to_bytes().len() * 49 / 50;
            assert!(node.item_count() == 1 || fill.allows(bytes, node.item_count()));
        }
        list.nodes().take(5).for_each(|node| {
            reach(match (node.is_compressed(), node.is_plain()) {
                (false, false) => Kind::Packed,
                (false, true) => Kind::Plain,
                (true, false) => Kind::CompressedPacked,
                (true, true) => Kind::CompressedPlain,
            })
        });
    }
    list
}
