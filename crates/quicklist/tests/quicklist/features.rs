//! The optional features.

#[cfg(feature = "serde")]
mod serde {
    use quicklist::{QuickList, Ziplist};
    use serde_test::{Token, assert_de_tokens, assert_ser_tokens, assert_tokens};

    #[test]
    fn items_are_bytes_even_if_they_are_text_or_integers() {
        let mut list: QuickList = [&b"\xff\0"[..], b"text", b"-12"].into();
        let [a, b, c] = [&b"\xff\0"[..], b"text", b"-12"].map(Token::Bytes);
        assert_tokens(&list, &[Token::Seq { len: Some(3) }, a, b, c, Token::SeqEnd]);
        assert_ser_tokens(&list.back().unwrap(), &[c]);
        assert_tokens(&list.pop_front().unwrap(), &[a]);
    }

    #[test]
    fn claimed_lengths_are_not_believed() {
        let huge = Token::Seq { len: Some(usize::MAX) };
        let tokens = [huge, huge, Token::U8(b'a'), Token::SeqEnd, Token::SeqEnd];
        assert_de_tokens(&QuickList::<Ziplist>::from(["a"]), &tokens);
    }

    #[test]
    fn json_may_hold_text_or_bytes_but_nothing_else() {
        let list: QuickList = serde_json::from_str(r#"["a", [255]]"#).unwrap();
        assert_eq!(serde_json::to_string(&list).unwrap(), "[[97],[255]]");
        for bad in ["[[256]]", "[null]", "{}", r#"["a""#] {
            assert!(serde_json::from_str::<QuickList>(bad).is_err(), "{bad}");
        }
    }
}

#[cfg(feature = "arbitrary")]
#[test]
fn arbitrary_bytes_give_sound_lists_and_reach_compression() {
    use arbitrary::Unstructured;

    let (mut draw, mut compressed) = (testkit::Draw::new(1), 0);
    for len in 0..200 {
        // Odd bytes keep the list going, and few kinds of them make it compressible.
        let mut bytes = vec![draw.below(256) as u8, draw.below(256) as u8];
        bytes.extend((0..len * 10).map(|_| draw.pick(&[31, 31, 31, 63])));
        let list: quicklist::QuickList = Unstructured::new(&bytes).arbitrary().unwrap();
        list.check_invariants();
        compressed += usize::from(list.nodes().any(|node| node.is_compressed()));
    }
    assert!(compressed > 20, "{compressed}");
}
