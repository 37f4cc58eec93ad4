//! Floats as text. The expected values were read from the real servers.

use robj::Profile::{self, *};
use robj::{Error, LongDouble};
use testkit::Draw;

use crate::{db_of, run};

#[test]
fn float_increments_use_eighty_bits() {
    for (a, b, sum) in [
        ("0.1", "0.2", "0.3"),
        ("10.5", "0.1", "10.6"),
        ("1000", "1.8", "1001.79999999999999999"),
        ("0x10", "1e20", "100000000000000000016"),
        ("1e-30", "-1e-20", "0"),
    ] {
        assert_eq!(run(&mut db_of(Redis82), &format!("hset k f {a}\nhincrbyfloat k f {b}")), sum);
    }
}

#[test]
fn a_long_double_spans_its_whole_range() {
    assert_eq!("1e4932".parse::<LongDouble>().unwrap().to_string().len(), 4933);
    for text in
        ["1e4933", "1e-5000", "1e99999999999999999999", "nan", " 1", "1 ", "", ".", "0x", "1e"]
    {
        assert_eq!(text.parse::<LongDouble>(), Err(Error::NotAFloat), "{text}");
    }
}

#[test]
fn negative_zero_survives_except_in_a_listpack() {
    for &profile in Profile::ALL {
        let mut db = db_of(profile);
        assert_eq!(
            run(&mut db, "zadd small -0 m\nzscore small m"),
            if profile == Redis62 { "-0" } else { "0" }
        );
        assert_eq!(
            run(&mut db, "zadd large 0 x*65 -0 y 0 a\nzrange large 0 -1 withscores"),
            format!("a 0 {} 0 y -0", "x".repeat(65))
        );
    }
}

#[test]
fn scores_print_as_on_each_server() {
    for (score, old, new) in [
        (0.1, "0.10000000000000001", "0.1"),
        (1e17, "1e+17", "100000000000000000"),
        (1e-7, "9.9999999999999995e-08", "1e-7"),
        (123_456_789_012_345_678.0, "1.2345678901234568e+17", "123456789012345680"),
        (5e18, "5e+18", "5e+18"),
        (0.000_012_345_678, "1.2345677999999999e-05", "1.2345678e-5"),
        (1.234_567_890_123_456_9e23, "1.2345678901234569e+23", "123456789012345690000000"),
        (f64::NEG_INFINITY, "-inf", "-inf"),
    ] {
        assert_eq!(
            [Redis62, Redis70, Redis82, Valkey91].map(|profile| profile.format_score(score)),
            [old, old, new, new]
        );
    }
}

#[test]
fn every_printed_score_reads_back() {
    let mut draw = Draw::new(1);
    let powers = (1..2047).map(|exponent| exponent << 52).chain((0..52).map(|bit| 1 << bit));
    let any_bits = |_| u64::from_le_bytes(draw.bytes(8).try_into().unwrap()) % (0x7ff << 52);
    for score in (0..50_000).map(any_bits).chain(powers).map(f64::from_bits) {
        for profile in [Redis70, Redis82] {
            assert_eq!(profile.parse_score(profile.format_score(score)), Some(score));
        }
    }
}

#[test]
fn scores_out_of_range_are_refused() {
    for &profile in Profile::ALL {
        assert_eq!(
            ["1e400", "1e-400", " 1", "nan"].map(|text| profile.parse_score(text)),
            [None; 4]
        );
        assert_eq!(profile.parse_score("infinity"), Some(f64::INFINITY));
        assert_eq!(profile.parse_score("0x1.8"), (profile != Valkey91).then_some(1.5));
    }
}
