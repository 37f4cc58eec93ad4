//! The optional features.

#[cfg(feature = "serde")]
mod serde {
    use serde_test::{Token, assert_de_tokens, assert_tokens};
    use skiplist::{SkipList, SkipMap};

    #[test]
    fn a_list_is_a_sequence_and_a_map_is_a_map() {
        let tokens = [Token::Seq { len: Some(2) }, Token::U8(1), Token::U8(2), Token::SeqEnd];
        assert_tokens(&SkipList::from([2_u8, 1]), &tokens);
        let tokens = [Token::Map { len: Some(1) }, Token::U8(1), Token::Char('a'), Token::MapEnd];
        assert_tokens(&SkipMap::from([(1_u8, 'a')]), &tokens);
    }

    #[test]
    fn a_claimed_length_is_not_believed() {
        let len = Some(usize::MAX);
        assert_de_tokens(
            &SkipList::from([1_u8]),
            &[Token::Seq { len }, Token::U8(1), Token::SeqEnd],
        );
        assert_de_tokens(&SkipMap::<u8, u8>::new(), &[Token::Map { len }, Token::MapEnd]);
    }

    #[test]
    fn input_may_be_unsorted_and_repeat_itself_but_not_be_malformed() {
        let list: SkipList<u8> = serde_json::from_str("[3, 1, 3, 2]").unwrap();
        assert_eq!(list, SkipList::from([1, 2, 3]));
        let map: SkipMap<&str, u8> = serde_json::from_str(r#"{"b": 1, "a": 2, "b": 3}"#).unwrap();
        assert_eq!(serde_json::to_string(&map).unwrap(), r#"{"a":2,"b":3}"#);
        assert!(serde_json::from_str::<SkipList<u8>>("[1, 256]").is_err());
        let error = serde_json::from_str::<SkipMap<u8, u8>>("[]").unwrap_err();
        assert!(error.to_string().contains("expected a map"), "{error}");
    }
}

#[cfg(feature = "arbitrary")]
#[test]
fn arbitrary_bytes_give_what_they_give_for_std() {
    use std::collections::{BTreeMap, BTreeSet};

    use arbitrary::{Arbitrary, Unstructured};
    use skiplist::{SkipList, SkipMap};

    fn both_ways<'a, T: Arbitrary<'a>>(bytes: &'a [u8]) -> [T; 2] {
        let input = || Unstructured::new(bytes);
        [T::arbitrary(&mut input()).unwrap(), T::arbitrary_take_rest(input()).unwrap()]
    }

    // An even byte would end the collection.
    let bytes = Vec::from_iter(testkit::Draw::new(1).bytes(3000).iter().map(|byte| byte | 1));
    let (lists, maps) = (both_ways::<SkipList<u16>>(&bytes), both_ways::<SkipMap<u8, u8>>(&bytes));
    assert_eq!(format!("{lists:?}"), format!("{:?}", both_ways::<BTreeSet<u16>>(&bytes)));
    assert_eq!(format!("{maps:?}"), format!("{:?}", both_ways::<BTreeMap<u8, u8>>(&bytes)));
    assert!(lists[0].len() > 500);
    lists.iter().for_each(SkipList::check_invariants);
}
