//! The tests that a ziplist and a listpack must both pass.

/// Defines the model run and the shared tests for `$List` and `$View`. The caller imports those,
/// `Error` and `Value`, and lists every entry encoding.
#[macro_export]
macro_rules! packed_list_tests {
    ($List:ident, $View:ident, $encodings:expr) => {
        $crate::operations!(Op {
            PushFront: 4, PushBack: 4, PopFront: 2, PopBack: 2, Insert: 6, Replace: 4, RemoveRange: 2,
            Append: 1, SplitOff: 1, Get: 1, Find: 2, Iterate: 1, Cursor: 2, Reload: 1, Resize: 1,
            PopIf: 1, Remove: 1, Drain: 1, SetLength: 1, Swap: 1, Rotate: 1, Range: 1, Compare: 1, Batch: 1,
        });

        fn replay(steps: Vec<$crate::model::Step<Op>>) {
            use $crate::model::{assert_same_from_both_ends, reach};
            let (mut list, mut model) = ($List::new(), Vec::<Vec<u8>>::new());
            for step in &steps {
                let (op, mut draw) = step.begin();
                let (len, index) = (model.len(), draw.below(model.len() + 2));
                let text = if len > 0 && draw.one_in(4) { draw.pick(&model) } else { draw.entry() };
                match op {
                    Op::PushFront => {
                        list.push_front(&text).unwrap();
                        model.insert(0, text);
                    }
                    Op::PushBack => {
                        list.push_back(&text).unwrap();
                        model.push(text);
                    }
                    Op::PopFront => assert_eq!(list.pop_front().map(Vec::from), (len > 0).then(|| model.remove(0))),
                    Op::PopBack => assert_eq!(list.pop_back().map(Vec::from), model.pop()),
                    Op::Insert => match list.insert(index, &text) {
                        Ok(()) => model.insert(index, text),
                        Err(error) => assert!(index > len, "{error}"),
                    },
                    Op::Replace => match list.replace(index, &text) {
                        Ok(()) => model[index] = text,
                        Err(error) => assert!(index >= len, "{error}"),
                    },
                    Op::RemoveRange => {
                        let range = draw.range(len + 1);
                        match list.remove_range(range.clone()) {
                            Ok(()) => drop(model.drain(range)),
                            Err(error) => assert!(range.end > len, "{error}"),
                        }
                    }
                    Op::Append => {
                        let more: Vec<_> = (0..draw.below(5)).map(|_| draw.entry()).collect();
                        let mut other: $List = more.iter().collect();
                        list.append(&mut other).unwrap();
                        assert!(other.is_empty());
                        model.extend(more);
                    }
                    Op::SplitOff => match list.split_off(index) {
                        Ok(back) => assert_same_from_both_ends(back.into_iter(), model.split_off(index), &mut draw),
                        Err(error) => assert!(index > len, "{error}"),
                    },
                    Op::Get => {
                        assert_eq!(list.get(index), model.get(index).map(Value::from));
                        assert_eq!(list.front(), model.first().map(Value::from));
                        assert_eq!(list.back(), model.last().map(Value::from));
                    }
                    Op::Find => {
                        let stride = draw.below(4);
                        let expected = (0..len).step_by(stride.max(1)).find(|&i| model[i] == text);
                        assert_eq!(list.find(&text, stride), expected);
                        assert_eq!(list.contains(&text), model.contains(&text));
                        assert_eq!(list.find(Value::from(&text).canonical(), stride), expected);
                    }
                    Op::Iterate => assert_same_from_both_ends(list.iter(), &model, &mut draw),
                    Op::Cursor => {
                        let mut cursor = list.cursor_mut(index.min(len)).unwrap();
                        let at = (index.min(len)..len).find(|&i| model[i] == text);
                        assert_eq!((cursor.seek(&text, 1), cursor.index()), (at.is_some(), at.unwrap_or(len)));
                        if cursor.move_prev() {
                            cursor.remove(1).unwrap();
                            model.remove(cursor.index());
                        }
                        assert_eq!(cursor.move_next(), at.is_some());
                        assert_eq!(cursor.current(), model.get(cursor.index()).map(Value::from));
                    }
                    Op::PopIf => {
                        let takes = |text: &Vec<u8>| text.len() < 3;
                        let front = model.first().is_some_and(takes).then(|| model.remove(0));
                        assert_eq!(list.pop_front_if(|value| value.len() < 3).map(Vec::from), front);
                        assert_eq!(list.pop_back_if(|value| value.len() < 3).map(Vec::from), model.pop_if(|text| takes(text)));
                    }
                    Op::Remove => assert_eq!(list.remove(index).ok().map(Vec::from), (index < len).then(|| model.remove(index))),
                    Op::Drain => {
                        let range = draw.range(len + 1);
                        match list.drain(range.clone()) {
                            Ok(drained) => assert_same_from_both_ends(drained, model.drain(range), &mut draw),
                            Err(error) => assert!(range.end > len, "{error}"),
                        }
                    }
                    Op::SetLength if draw.one_in(3) => {
                        list.truncate(index);
                        model.truncate(index);
                    }
                    Op::SetLength => {
                        assert!(matches!(list.resize(usize::MAX, &text), Err(Error::TooLarge { .. })));
                        let len = (len + draw.below(8)).saturating_sub(3);
                        list.resize(len, &text).unwrap();
                        model.resize(len, text);
                    }
                    Op::Swap => {
                        let other = draw.below(len + 1);
                        match list.swap(index, other) {
                            Ok(()) => model.swap(index, other),
                            Err(error) => assert!(index.max(other) >= len, "{error}"),
                        }
                    }
                    Op::Rotate if draw.one_in(2) => match list.rotate_left(index) {
                        Ok(()) => model.rotate_left(index),
                        Err(error) => assert!(index > len, "{error}"),
                    },
                    Op::Rotate => match list.rotate_right(index) {
                        Ok(()) => model.rotate_right(index),
                        Err(error) => assert!(index > len, "{error}"),
                    },
                    Op::Range => {
                        let range = index..draw.below(len + 3);
                        let expected = model.iter().take(range.end).skip(range.start);
                        assert_same_from_both_ends(list.range(range), expected, &mut draw);
                    }
                    Op::Compare => {
                        let other = [&model[..index.min(len)], &[text][..draw.below(2)]].concat();
                        assert_eq!(list.cmp(&other.iter().collect()), model.cmp(&other));
                    }
                    Op::Batch => {
                        list.extend_from_slice(&[Value::from(&text), Value::Int(7)]).unwrap();
                        model.extend([text, b"7".into()]);
                        // Only a ziplist's `retain` can fail. The comparison below would show that.
                        let _outcome = (list.retain(|value| value.len() != 2),);
                        model.retain(|text| text.len() != 2);
                    }
                    Op::Reload => list = Vec::from(list).try_into().unwrap(),
                    Op::Resize if draw.one_in(2) => list.reserve_exact(draw.below(600)),
                    Op::Resize => {
                        list.shrink_to_fit();
                        assert_eq!(list.heap_bytes(), list.as_bytes().len());
                    }
                }
                list.check_invariants();
                assert_eq!(list.len(), model.len());
                assert!(list.iter().eq(&model));
                list.as_view().entries().take(3).for_each(|entry| reach(entry.encoding()));
            }
            $crate::heap::assert_heap_bytes(list, $List::heap_bytes);
        }

        #[test]
        fn behaves_like_a_vec() {
            $crate::model::check(400, 120, replay);
            $crate::model::assert_reached($encodings);
        }

        #[test]
        fn text_that_only_resembles_an_integer_stays_text() {
            let list: $List = ["007", "+1", "-0", "9223372036854775808"].into_iter().collect();
            assert_eq!(list.iter().filter(|value| matches!(value, Value::Bytes(_))).count(), 4);
        }

        #[test]
        fn negative_integers_are_sign_extended_at_every_width() {
            for int in (0..64).flat_map(|bits| [-1 << bits, (-1_i64 << bits).wrapping_sub(1)]) {
                assert!(matches!($List::from_iter([int]).front(), Some(Value::Int(read)) if read == int));
            }
        }

        #[test]
        fn the_length_stays_right_where_the_count_field_saturates() {
            for len in [65_534, 65_535, 65_536, 65_538] {
                let mut list: $List = (0..len as i64).collect();
                assert_eq!($List::from_bytes(list.as_bytes()).unwrap().len(), len);
                list.pop_back();
                assert_eq!(list.len(), len - 1);
                list.pop_front();
                assert_eq!(list.len(), len - 2);
                list.remove_range(5..8).unwrap();
                list.check_invariants();
                assert_eq!(list.as_bytes(), list.iter().collect::<$List>().as_bytes());
                assert_eq!(list.iter().rev().count(), len - 5);
            }
        }

        #[test]
        fn reserved_room_is_used_and_survives_truncation() {
            let mut list = $List::with_capacity(100 * $List::entry_size("ada"));
            let ((), usage) = $crate::heap::measure(|| {
                for _ in 0..2 {
                    list.resize(100, "ada").unwrap();
                    list.truncate(0);
                }
            });
            assert_eq!(usage.calls, 0);
        }

        #[test]
        fn an_iterator_prints_the_values_that_remain() {
            let mut values = $List::from(["a", "1", "b\n"]).into_iter();
            values.next();
            assert_eq!(format!("{values:?}"), r#"[1, "b\n"]"#);
        }

        #[test]
        #[cfg(feature = "serde")]
        fn serde_keeps_bytes_and_trusts_no_size() {
            use serde_test::Token::{Bytes, Seq, SeqEnd};
            let list = $List::from([&b"\xff"[..], b"12"]);
            let tokens = |len| [Seq { len: Some(len) }, Bytes(b"\xff"), Bytes(b"12"), SeqEnd];
            serde_test::assert_tokens(&list, &tokens(2));
            serde_test::assert_de_tokens(&list, &tokens(usize::MAX));
            assert_eq!(serde_json::from_str::<$List>(r#"[[255], "12"]"#).unwrap(), list);
            assert!(serde_json::from_str::<$List>("[[256]]").is_err());
        }

        #[test]
        #[cfg(feature = "arbitrary")]
        fn arbitrary_lists_are_valid_and_reach_every_encoding() {
            let mut draw = $crate::Draw::new(1);
            for _ in 0..300 {
                let list: $List = arbitrary::Unstructured::new(&draw.bytes(30_000)).arbitrary().unwrap();
                list.check_invariants();
                for entry in list.as_view().entries() {
                    $crate::model::reach(entry.encoding());
                }
            }
            $crate::model::assert_reached($encodings);
        }

        #[test]
        fn a_queue_reuses_its_allocation() {
            let mut list: $List = (0..5000).map(|_| "twenty bytes of text").collect();
            let ((), usage) = $crate::heap::measure(|| {
                for _ in 0..100_000 {
                    list.pop_front_with(|_| ()).unwrap();
                    list.push_back("twenty bytes of text").unwrap();
                }
            });
            assert!(usage.calls <= 1, "{usage:?}");
            list.check_invariants();
        }

        #[test]
        #[cfg(target_pointer_width = "64")]
        fn a_write_past_four_gibibytes_is_refused_and_changes_nothing() {
            // The zeroed pages are never touched, so this needs address space and no memory.
            let huge = vec![0_u8; u32::MAX as usize - 8];
            let mut list: $List = ["a", "b"].into_iter().collect();
            let before = list.as_bytes().to_vec();
            let results = [list.push_back(&huge), list.push_front(&huge), list.insert(1, &huge), list.replace(0, &huge)];
            assert!(results.iter().all(|result| matches!(result, Err(Error::TooLarge { .. }))));
            assert_eq!(list.as_bytes(), before);
        }

        #[test]
        fn damaged_bytes_are_refused_or_form_a_sound_list() {
            let long = "x".repeat(300);
            let list: $List = ["ab", "7", "-500", &long, "70000", "", "5000000000"].into_iter().collect();
            let mut accepted = 0;
            for bytes in $crate::damaged(list.as_bytes()) {
                if let Ok(view) = $View::from_bytes(&bytes) {
                    assert!(view.iter().rev().eq(view.iter().collect::<Vec<_>>().into_iter().rev()));
                    let mut edited = $List::from(view);
                    edited.insert(1, &long).unwrap();
                    edited.remove_range(..1).unwrap();
                    edited.check_invariants();
                    accepted += 1;
                }
            }
            assert!(accepted > 0);
        }
    };
}
