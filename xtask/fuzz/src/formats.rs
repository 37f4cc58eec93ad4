//! The packed formats. Whatever one accepts must iterate both ways, take edits and stay valid.

use intset::IntSet;
use listpack::{Backlen, Listpack};
use quicklist::lzf;
use sds::Value;
use ziplist::Ziplist;

macro_rules! packed_list {
    ($List:ident, $bytes:expr) => {{
        // Most changes of length would be refused for the size field alone, so it is fixed up too.
        let mut resized = $bytes.to_vec();
        if let Some(size) = resized.first_chunk_mut() {
            *size = ($bytes.len() as u32).to_le_bytes();
        }
        assert!($List::from_bytes($bytes).is_err() || resized == $bytes);
        let Ok(mut list) = $List::try_from(resized) else { return };
        let mut model: Vec<Vec<u8>> = list.iter().map(Value::to_vec).collect();
        assert!(list.iter().rev().eq(model.iter().rev()) && list.len() == model.len());
        for &byte in $bytes.iter().rev().take(8) {
            let index = usize::from(byte) % (model.len() + 1);
            let text = if byte % 3 == 0 {
                byte.to_string().into()
            } else {
                vec![byte; 2 * usize::from(byte)]
            };
            assert_eq!(list.find(&text, 1), model.iter().position(|entry| *entry == text));
            match byte % 5 {
                0 if index < model.len() => {
                    list.replace(index, &text).map(|()| model[index] = text).unwrap()
                }
                1 if index < model.len() => {
                    list.remove_range(index..=index).map(|()| drop(model.remove(index))).unwrap()
                }
                2 if !model.is_empty() => assert_eq!(list.pop_front().unwrap(), model.remove(0)),
                3 if model.len() < 64 => {
                    list.append(&mut list.clone()).map(|()| model.extend(model.clone())).unwrap()
                }
                _ => list.insert(index, &text).map(|()| model.insert(index, text)).unwrap(),
            }
            assert!($List::from_bytes(list.as_bytes()).unwrap().iter().eq(&model));
        }
        list
    }};
}

pub(crate) fn ziplist(bytes: &[u8]) {
    packed_list!(Ziplist, bytes);
}

pub(crate) fn listpack(bytes: &[u8]) {
    let list = packed_list!(Listpack, bytes);
    for style in [Backlen::Minimal, Backlen::Padded] {
        assert_eq!(
            Listpack::from_bytes(&list.as_view().to_bytes_with(style).unwrap()).unwrap(),
            list
        );
    }
}

pub(crate) fn intset(bytes: &[u8]) {
    let Ok(mut set) = IntSet::from_bytes(bytes) else { return };
    let members: Vec<i64> = set.iter().collect();
    assert!(set.iter().rev().eq(members.iter().rev().copied()));
    for (rank, &member) in members.iter().enumerate() {
        assert!(set.contains(member) && set.rank(member) == Some(rank));
        assert_eq!(set.contains(member ^ 1), members.binary_search(&(member ^ 1)).is_ok());
    }
    for other in members.iter().take(4).flat_map(|&member| [!member, member << 17]) {
        assert_eq!(set.insert(other).unwrap() && set.remove(other), !members.contains(&other));
    }
    assert!(IntSet::from_bytes(set.as_bytes()).unwrap().iter().eq(members));
}

/// The input is a claimed length and a block, and also plain data to compress.
pub(crate) fn lzf(bytes: &[u8]) {
    assert_eq!(
        lzf::decompress(&lzf::compress(bytes, usize::MAX).unwrap(), bytes.len()).unwrap(),
        bytes
    );
    let Some((claimed, block)) = bytes.split_first_chunk() else { return };
    let claimed = match lzf::decompress(block, u16::from_le_bytes(*claimed).into()) {
        Err(lzf::Error::Short { actual, .. }) => actual,
        _ => return,
    };
    assert_eq!(lzf::check_sizes(block.len(), claimed), Ok(()));
    assert_eq!(lzf::decompress(block, claimed).unwrap().len(), claimed);
}
