//! The optional features.

#[cfg(feature = "serde")]
mod serde {
    use std::collections::BTreeMap;

    use dict::{Dict, DictSet};
    use serde_test::{Token, assert_de_tokens, assert_tokens};
    use testkit::heap::measure;

    #[test]
    fn a_map_is_a_map_and_a_set_is_a_sequence() {
        let map = [Token::Map { len: Some(1) }, Token::U8(1), Token::Char('a'), Token::MapEnd];
        assert_tokens(&Dict::from([(1_u8, 'a')]), &map);
        let sequence = [Token::Seq { len: Some(1) }, Token::U8(1), Token::SeqEnd];
        assert_tokens(&DictSet::from([1_u8]), &sequence);
    }

    #[test]
    fn json_passes_between_a_dict_and_a_map_of_std() {
        let model: BTreeMap<String, u32> = (0..1030).map(|n| (n.to_string(), n)).collect();
        let text = serde_json::to_string(&model).unwrap();
        let map: Dict<&str, u32> = serde_json::from_str(&text).unwrap();
        assert!(!map.is_rehashing());
        let text = serde_json::to_string(&map).unwrap();
        assert_eq!(serde_json::from_str::<BTreeMap<String, u32>>(&text).unwrap(), model);

        let read = serde_json::from_str::<Dict<char, u8>>;
        assert_eq!(read(r#"{"a": 1, "a": 2}"#).unwrap(), Dict::from([('a', 2)]));
        assert!(read("[]").unwrap_err().to_string().contains("expected a map"));
    }

    #[test]
    fn a_claimed_length_allocates_nothing() {
        let ((), usage) = measure(|| {
            let len = Some(1 << 29);
            let map = [Token::Map { len }, Token::U8(1), Token::U8(2), Token::MapEnd];
            assert_de_tokens(&Dict::from([(1_u8, 2_u8)]), &map);
            let sequence = [Token::Seq { len }, Token::U8(1), Token::SeqEnd];
            assert_de_tokens(&DictSet::from([1_u8]), &sequence);
        });
        assert!(usage.peak < 2000, "{usage:?}");
    }
}

#[cfg(feature = "arbitrary")]
#[test]
fn arbitrary_bytes_make_what_they_make_for_std() {
    use std::collections::{HashMap, HashSet};

    use arbitrary::{Arbitrary, Unstructured};
    use dict::{Dict, DictSet};

    let bytes: Vec<u8> = (0..900_u32).map(|n| (n * 37 / 3) as u8 | 1).collect();
    let input = || Unstructured::new(&bytes);
    let map = Dict::<u16, u8>::arbitrary(&mut input()).unwrap();
    assert!(map.len() > 20);
    assert_eq!(HashMap::from_iter(map), input().arbitrary::<HashMap<u16, u8>>().unwrap());
    let set = DictSet::<u16>::arbitrary_take_rest(input()).unwrap();
    assert_eq!(HashSet::from_iter(set), HashSet::<u16>::arbitrary_take_rest(input()).unwrap());
}

#[cfg(feature = "rayon")]
mod rayon {
    use std::sync::Arc;

    use dict::{Dict, DictSet};
    use rayon::prelude::*;

    #[test]
    fn parallel_iterators_give_what_serial_ones_do_even_during_a_rehash() {
        for (len, is_rehashing) in [(0, false), (9, true), (30_000, false), ((1 << 15) + 200, true)]
        {
            let mut map = Dict::new();
            map.par_extend((0..len).into_par_iter().map(|key| (key, key)));
            assert_eq!((map.len() as u64, map.is_rehashing()), (len, is_rehashing));
            map.par_iter_mut().for_each(|(key, value)| *value += key);
            assert!(map.iter().all(|(key, value)| *value == 2 * key));
            assert!(map.par_iter().collect::<Vec<_>>().into_iter().eq(&map));
            let serial: Vec<_> = map.iter().map(|(&key, &value)| (key, value)).collect();
            assert_eq!(map.into_par_iter().collect::<Vec<_>>(), serial);

            let set: DictSet<u64> = (0..len).into_par_iter().collect();
            assert_eq!(set.par_iter().sum::<u64>(), (0..len).sum::<u64>());
            assert_eq!(set.into_par_iter().count() as u64, len);
        }
    }

    #[test]
    fn the_last_value_of_a_key_wins() {
        let map: Dict<u32, u32> = (0..10_000_u32).into_par_iter().map(|n| (n % 2, n)).collect();
        assert_eq!(map, Dict::from([(0, 9998), (1, 9999)]));
    }

    #[test]
    fn stopping_early_drops_every_entry_once() {
        let shared = Arc::new(());
        let map: Dict<u32, Arc<()>> = (0..20_000).map(|key| (key, shared.clone())).collect();
        assert!(map.into_par_iter().any(|(key, _)| key % 1000 == 0));
        assert_eq!(Arc::strong_count(&shared), 1);
    }
}
