//! A table against a plain model, and under attack. `tests/robj/storage.rs` covers the values.

use std::collections::{BTreeMap, BTreeSet};

use dict::Cursor;
use testkit::Draw;
use testkit::model::{Step, check};

use super::class::{Class, Group};
use super::index::Index;
use super::records::Position;
use super::{Deadline, Table, length};
use crate::HasherKind;

type Model = BTreeMap<Vec<u8>, (Vec<u8>, Option<Deadline>)>;

fn set(table: &mut Table, key: &[u8], value: &[u8], deadline: Option<Deadline>) {
    let size = length::size(value.len());
    let (_, room) = match table.find(key) {
        Ok(id) => table.reshape(id, deadline, size, 0),
        Err(vacant) => table.insert(vacant, key, deadline, size),
    };
    length::write(room, value);
}

fn contents(table: &Table) -> Model {
    let entries = table.iter().map(|(_, entry)| entry);
    entries
        .map(|entry| (entry.key.to_vec(), (length::read(entry.payload).0.to_vec(), entry.deadline)))
        .collect()
}

/// Bytes of a length near one at which the layout changes.
fn bytes(draw: &mut Draw) -> Vec<u8> {
    let len = if draw.one_in(12) { draw.pick(&[250, 500, 4000, 16_360, 65_530]) } else { 0 };
    vec![draw.below(256) as u8; len + draw.below(12)]
}

testkit::operations!(Op {
    Set: 6,
    SetMany: 2,
    SetDeadline: 2,
    Remove: 4,
    Retain: 1,
    WalkTimed: 1,
    Nth: 1,
    Clone: 1
});

#[test]
fn a_table_behaves_like_a_btree_map() {
    check(60, 60, |steps: Vec<Step<Op>>| {
        let hasher = Step::setup(&steps).pick(&[HasherKind::Xxh3, HasherKind::SipHash]);
        let (mut table, mut model) = (Table::new(0, hasher), Model::new());
        for step in &steps {
            let (op, mut draw) = step.begin();
            let known = model.keys().nth(draw.below(model.len() + 1)).filter(|_| draw.one_in(2));
            let key = known.cloned().unwrap_or_else(|| bytes(&mut draw));
            let (value, deadline) = (bytes(&mut draw), draw.one_in(2).then(|| draw.int()));
            match op {
                Op::Set => {
                    set(&mut table, &key, &value, deadline);
                    model.insert(key, (value, deadline));
                }
                Op::SetMany => {
                    for _ in 0..draw.below(40_000 / (value.len() + 100)) {
                        let key = draw.below(1000).to_string().into_bytes();
                        set(&mut table, &key, &value, deadline);
                        model.insert(key, (value.clone(), deadline));
                    }
                }
                Op::SetDeadline => {
                    if let Some((value, old)) = model.get_mut(&key) {
                        let (id, size) =
                            (table.find(&key).ok().unwrap(), length::size(value.len()));
                        let (id, _) = table.reshape(id, deadline, size, size);
                        assert_eq!(table.key(id), key);
                        *old = deadline;
                    }
                }
                Op::Remove => assert_eq!(table.remove_key(&key), model.remove(&key).is_some()),
                Op::Retain => {
                    let keep = |key: &[u8]| key.last().is_some_and(|last| last % 4 == 0);
                    table.retain(|entry| keep(entry.key));
                    model.retain(|key, _| keep(key));
                }
                Op::WalkTimed => {
                    let timed = model.iter().filter(|(_, (_, deadline))| deadline.is_some());
                    let (mut left, mut position) =
                        (BTreeSet::from_iter(timed.map(|(key, _)| key.clone())), Position::START);
                    assert_eq!(
                        (table.timed_len(), table.has_timed()),
                        (left.len(), !left.is_empty())
                    );
                    while let Some(id) = table.next_timed(&mut position) {
                        assert!(left.remove(table.key(id)), "each is visited once");
                        if draw.one_in(3) {
                            model.remove(table.key(id));
                            table.remove(id);
                        }
                    }
                    assert!(left.is_empty() && position == Position::START);
                }
                Op::Nth => {
                    let numbered = (0..).map_while(|index| table.nth(index));
                    assert!(numbered.eq(table.iter().map(|(id, _)| id)));
                }
                Op::Clone => table = table.clone(),
            }
            table.check_invariants();
            assert!(contents(&table) == model);
        }
        while table.release_some() > 0 {}
        assert_eq!(table.len(), 0);
    });
}

#[test]
fn a_record_is_rounded_up_by_less_than_four_bytes_or_a_64th() {
    for bytes in 1..=16 << 10 {
        let size = Class::of(Group::Plain, bytes).size();
        assert!(size >= bytes && size - bytes < (bytes / 64).max(4), "{bytes} becomes {size}");
    }
    assert!(Class::of(Group::Timed, (16 << 10) + 1).is_oversize());
}

/// Scans `table`, calling `between` after each page.
fn scanned(table: &mut Table, count: usize, mut between: impl FnMut(&mut Table)) -> Vec<Vec<u8>> {
    let (mut cursor, mut seen) = (Cursor::START, Vec::new());
    for _ in 0..100_000 {
        let (next, page) = table.scan(cursor, count);
        seen.extend(page.map(|id| table.key(id).to_vec()));
        if next == Cursor::START {
            return seen;
        }
        cursor = next;
        between(table);
    }
    panic!("the scan does not end");
}

#[test]
fn a_scan_returns_each_lasting_key_while_records_move_and_the_index_resizes() {
    for (seed, count) in [(1, 7), (2, 40), (3, 300)] {
        let (mut table, mut draw) = (Table::new(0, HasherKind::Xxh3), Draw::new(seed));
        let lasting = Vec::from_iter((0..900).map(|n| format!("lasting{n}").into_bytes()));
        for key in &lasting {
            set(&mut table, key, b"", None);
        }
        let mut pages = 0;
        let mut seen = scanned(&mut table, count, |table| {
            pages += 1;
            for n in (0..20_000).take_while(|_| pages % 50 < 3 && pages < 200) {
                let key = n.to_string().into_bytes();
                if pages % 50 == 1 {
                    set(table, &key, b"", None);
                } else {
                    table.remove_key(&key);
                }
            }
            for _ in 0..50 {
                let key = &lasting[draw.below(lasting.len())];
                set(table, key, &[0; 40][..draw.below(40)], draw.one_in(2).then_some(1));
            }
        });
        seen.retain(|key| key.starts_with(b"lasting"));
        assert_eq!(BTreeSet::from_iter(seen), BTreeSet::from_iter(lasting));
    }
}

/// Fills a table whose seed an attacker knows, and checks that it works and has no long chain.
fn withstands(seed: u64, keys: impl Fn(&Table) -> BTreeSet<Vec<u8>>) {
    let mut table = Table { index: Index::with_seed(seed), ..Table::new(0, HasherKind::Xxh3) };
    let keys = keys(&table);
    for key in &keys {
        set(&mut table, key, key, None);
    }
    table.check_invariants();
    for dict in [&table.index.main, table.index.spill.as_ref().expect("the attack was noticed")] {
        for crowding in keys.iter().map(|key| dict.ids.crowding(dict.hash(key))) {
            assert!(crowding.entries <= 64 && crowding.same_tag <= 6, "{crowding:?}");
        }
    }
    let seen = scanned(&mut table, 5, |_| {});
    assert_eq!((seen.len(), &BTreeSet::from_iter(seen)), (keys.len(), &keys));
    for key in &keys {
        set(&mut table, key, b"shorter", Some(1));
    }
    assert!(keys.iter().all(|key| table.remove_key(key)));
    assert!(table.len() == 0 && table.index.spill.is_none());
}

#[test]
fn keys_with_one_whole_hash_make_no_long_chain() {
    // XXH3 multiplies the first two words of a 32-byte key, after mixing each with its secret and
    // the seed. If that leaves the first at zero, the second does not matter.
    const SECRET: u64 = 0xbe4b_a423_396c_feb8;
    let seed = 1815;
    withstands(seed, |table| {
        let key = |n: u64| [SECRET + seed, n, 0, 0].map(u64::to_le_bytes).concat();
        let keys = BTreeSet::from_iter((0..3000).map(key));
        assert_eq!(BTreeSet::from_iter(keys.iter().map(|key| table.index.main.hash(key))).len(), 1);
        keys
    });
}

#[test]
fn keys_aimed_at_one_chain_make_no_long_chain() {
    withstands(7, |table| {
        let keys = (0_u64..).map(|n| n.to_le_bytes().to_vec());
        keys.filter(|key| table.index.main.hash(key) % 256 == 0).take(1000).collect()
    });
}

#[test]
fn ordinary_keys_never_spill() {
    let mut table = Table::new(0, HasherKind::Xxh3);
    for n in 0..300_000 {
        set(&mut table, format!("user:{n}").as_bytes(), b"", None);
    }
    assert!(table.index.spill.is_none());
}
