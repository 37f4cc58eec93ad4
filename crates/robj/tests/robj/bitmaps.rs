//! Strings as arrays of bits.

use robj::Profile::*;
use robj::bitmap::{BitmapError, Field, MAX_BITS, Operation, Overflow};
use robj::{Encoding, Error, Str};
use testkit::model::{Step, check};
use testkit::{Draw, operations};

use crate::{db_of, run};

operations!(Op { SetBit: 4, Append: 2, Count: 3, Find: 3, SetField: 3, IncrField: 3, Combine: 2 });

fn bits_of(string: &Str) -> Vec<bool> {
    let bytes = string.value().to_vec().into_iter();
    bytes.flat_map(|byte| (0..8).map(move |bit| byte << bit >= 0x80)).collect()
}

fn any_string(draw: &mut Draw) -> Str {
    let longest = draw.pick(&[1, 4, 40, 40, 300, 9000]);
    let len = draw.below(longest);
    match draw.below(5) {
        0 => Str::from(draw.int()),
        1 => Str::from(vec![draw.pick(&[0, 0xff]); len]),
        _ => Str::from(draw.bytes(len)),
    }
}

fn pad(model: &mut Vec<bool>, bits: usize) {
    model.resize(model.len().max(bits.next_multiple_of(8)), false);
}

fn combined(operation: Operation, sources: &[Vec<bool>]) -> Vec<bool> {
    let bit = |offset: usize| {
        let is_set = |source: &&Vec<bool>| source.get(offset) == Some(&true);
        let (first, count) = (is_set(&&sources[0]), sources.iter().filter(is_set).count());
        match operation {
            Operation::And => count == sources.len(),
            Operation::Or => count > 0,
            Operation::Xor => count % 2 == 1,
            Operation::Not => count == 0,
            Operation::Diff => first && count == 1,
            Operation::Diff1 => !first && count > 0,
            Operation::AndOr => first && count > 1,
            Operation::One => count == 1,
            _ => unreachable!(),
        }
    };
    (0..sources.iter().map(Vec::len).max().unwrap()).map(bit).collect()
}

fn edit_field(op: Op, bitmap: &mut Str, model: &mut Vec<bool>, draw: &mut Draw) {
    let (is_signed, offset) = (draw.one_in(2), draw.below(model.len().min(200) + 20));
    let width = 1 + draw.below(63 + usize::from(is_signed));
    let field = if is_signed { Field::signed(width as u32) } else { Field::unsigned(width as u32) };
    let field = field.unwrap().at(offset as u64);
    let (size, before) = (1_i128 << width, bitmap.field(field));
    let least = if is_signed { -size / 2 } else { 0 };
    let wrapped = |value: i128| (value - least).rem_euclid(size) + least;

    pad(model, offset + width);
    let bits = &mut model[offset..offset + width];
    let old = wrapped(bits.iter().fold(0, |value, &bit| 2 * value + i128::from(bit)));
    assert_eq!(i128::from(before), old);
    let overflow = draw.pick(&[Overflow::Wrap, Overflow::Saturate, Overflow::Fail]);
    // The values that saturate the wrong way have a test of their own.
    let number = if op == Op::SetField && !is_signed { draw.int().max(0) } else { draw.int() / 2 };
    let wanted = i128::from(number) + if op == Op::IncrField { old } else { 0 };
    let new = match overflow {
        Overflow::Wrap => Some(wrapped(wanted)),
        Overflow::Saturate => Some(wanted.clamp(least, least + size - 1)),
        _ => Some(wanted).filter(|&wanted| wrapped(wanted) == wanted),
    };
    for (place, bit) in bits.iter_mut().rev().enumerate() {
        *bit = new.unwrap_or(old) >> place & 1 == 1;
    }
    let (result, expected) = match op {
        Op::SetField => (bitmap.set_field(field, number, overflow), new.and(Some(old))),
        _ => (bitmap.incr_field(field, number, overflow), new),
    };
    assert_eq!(result.unwrap().map(i128::from), expected);
}

#[test]
fn a_bitmap_acts_as_a_list_of_booleans() {
    check::<Op>(60, 30, |steps| {
        let mut bitmap = any_string(&mut Step::setup(&steps));
        let mut model = bits_of(&bitmap);
        for (op, mut draw) in steps.iter().map(Step::begin) {
            let (bit, start) = (draw.one_in(2), draw.below(model.len() + 20));
            let end =
                if draw.one_in(3) { start + draw.below(20) } else { draw.below(2 * model.len()) };
            let inside = || (start..end.min(model.len())).filter(|&offset| model[offset] == bit);
            let range = start as u64..end as u64;
            match op {
                Op::SetBit => {
                    let before = bitmap.bit(start as u64);
                    pad(&mut model, start + 1);
                    let old = std::mem::replace(&mut model[start], bit);
                    assert_eq!((before, bitmap.set_bit(start as u64, bit)), (old, Ok(old)));
                }
                Op::Append => {
                    let more = any_string(&mut draw);
                    bitmap.append(more.value().to_vec()).unwrap();
                    model.extend(bits_of(&more));
                }
                Op::Count => {
                    let ones = (start..end.min(model.len())).filter(|&offset| model[offset]);
                    assert_eq!(bitmap.count_ones(range), ones.count() as u64);
                }
                Op::Find => {
                    assert_eq!(bitmap.find_bit(bit, range), inside().next().map(|at| at as u64));
                }
                Op::SetField | Op::IncrField => edit_field(op, &mut bitmap, &mut model, &mut draw),
                Op::Combine => {
                    use Operation::*;
                    let operation = draw.pick(&[And, Or, Xor, Not, Diff, Diff1, AndOr, One]);
                    let mut sources =
                        Vec::from_iter((0..draw.below(6)).map(|_| any_string(&mut draw)));
                    sources.insert(draw.below(sources.len() + 1), bitmap);
                    model = combined(operation, &Vec::from_iter(sources.iter().map(bits_of)));
                    bitmap = Str::combine(operation, &Vec::from_iter(&sources));
                    assert_eq!(bitmap.encoding(), Encoding::Raw);
                }
            }
            bitmap.check_invariants();
            assert!(bits_of(&bitmap) == model, "the bits differ after {op:?}");
        }
    });
}

#[test]
fn a_write_past_the_longest_string_changes_nothing() {
    let (mut bitmap, far) = (Str::from(7), Field::signed(64).unwrap().at(u64::MAX));
    let errors =
        [bitmap.set_bit(MAX_BITS, true).err(), bitmap.set_field(far, 1, Overflow::Wrap).err()];
    for error in errors {
        assert!(matches!(error, Some(Error::Bitmap(BitmapError::OffsetTooLarge { .. }))));
    }
    assert_eq!(
        (bitmap.field(far), bitmap.bit(u64::MAX), bitmap.count_ones(..=u64::MAX)),
        (0, false, 5)
    );
    assert_eq!((bitmap.encoding(), bitmap), (Encoding::Int, Str::from(7)));
    assert_eq!([Field::signed(0), Field::signed(65), Field::unsigned(64)], [None; 3]);
}

#[test]
fn a_new_bitmap_has_no_spare_room() {
    let mut bitmap = Str::new();
    bitmap.set_bit(7_999_999, true).unwrap();
    assert!((1_000_000..1_000_100).contains(&bitmap.heap_bytes()));
}

#[test]
fn the_commands_give_the_servers_replies_and_bytes() {
    let mut db = db_of(Redis82);
    let fields = "bitfield f set i5 100 -7 incrby u2 102 3 overflow sat \
                  incrby i64 3 9223372036854775807 incrby i64 3 1 overflow fail incrby u2 102 3";
    assert_eq!(run(&mut db, fields), "0 3 9223372036854775807 9223372036854775807 nil");
    assert_eq!(run(&mut db, "get f"), r"\x0f\xff\xff\xff\xff\xff\xff\xff\xe0\x00\x00\x00\x0f\x80");
    assert_eq!(run(&mut db, "set s foobar\nbitcount s 5 30 bit"), "17");
    assert_eq!(run(&mut db, "bitpos s 1 7 15 bit"), "9");
    assert_eq!(run(&mut db, "bitcount s -100 -50"), "4");
    assert_eq!(run(&mut db, "bitfield ones set u8 0 255\nbitpos ones 0"), "8");
    assert_eq!(run(&mut db, "bitpos ones 0 0 -1"), "-1");
    assert_eq!(run(&mut db, "bitop and s absent\nexists s"), "0");
}

#[test]
fn some_negative_values_saturate_upwards_as_on_the_servers() {
    let script =
        "bitfield k overflow sat set u8 0 -1 get u8 0 set i8 0 -9223372036854775808 get i8 0";
    assert_eq!(run(&mut db_of(Redis82), script), "0 255 -1 127");
}

#[test]
fn each_profile_reads_a_range_as_its_server_does() {
    let replies =
        |script| [Redis70, Redis82, Valkey91].map(|profile| run(&mut db_of(profile), script));
    let (syntax, integer) = ("ERR syntax error", "ERR value is not an integer or out of range");
    assert_eq!(replies("set a ohmytext\nbitcount a 1"), [syntax, syntax, "29"]);
    assert_eq!(replies("set a ohmytext\nbitcount a -1 -2 x"), ["0", syntax, syntax]);
    assert_eq!(replies("bitpos absent 1 x"), ["-1", integer, integer]);
}

#[test]
fn overwriting_in_the_record_changes_only_those_bytes() {
    let (mut db, mut draw) = (robj::Db::new(), testkit::Draw::new(7));
    let mut models = Vec::from_iter(
        [1, 21, 22, 23, 44, 45, 4096, 4097].repeat(2).into_iter().map(|len| draw.bytes(len)),
    );
    for (key, model) in models.iter().enumerate() {
        db.execute(&[&b"SET"[..], &[key as u8], model]);
    }
    for _ in 0..2000 {
        let key = draw.below(models.len());
        let (model, key) = (&mut models[key], [key as u8]);
        let at = if draw.one_in(2) { model.len() - 1 } else { draw.below(model.len()) };
        if draw.one_in(2) {
            let offset = (8 * at + 7).to_string();
            let old = db.execute(&[&b"SETBIT"[..], &key, offset.as_bytes(), b"1"]);
            assert_eq!(old, robj::Reply::Int((model[at] & 1).into()));
            model[at] |= 1;
        } else {
            model[at] = draw.below(256) as u8;
            let len =
                db.execute(&[&b"SETRANGE"[..], &key, at.to_string().as_bytes(), &model[at..=at]]);
            assert_eq!(len, robj::Reply::Int(model.len() as i64));
        }
    }
    db.check_invariants();
    for (key, model) in models.iter().enumerate() {
        assert_eq!(db.get_as::<Str>([key as u8]).unwrap().unwrap().value(), model);
    }
}
