//! Each fast path against its plain counterpart, on seeded values.

mod naive;

use rustc_apfloat::Float;
use rustc_apfloat::ieee::X87DoubleExtended;
use sds::Value;
use testkit::Draw;

use super::long_double::{LongDoubleText, parse_soft};
use super::parse::{parse_any_score, parse_any_stored_score};
use super::plain::Plain;
use super::{LongDouble, grisu, parse_score, parse_stored_score, score_text, whole_score};
use crate::config::{FloatSyntax, ScoreText};

const ROUNDS: usize = 30_000;

fn word(draw: &mut Draw) -> u64 {
    (0..4).fold(0, |word, _| word << 16 | draw.below(1 << 16) as u64)
}

/// A number of any length in bits, often with a long run of zeros or ones at its end.
fn bits(draw: &mut Draw) -> u64 {
    let (number, run) = (word(draw) >> draw.below(64), (1 << draw.below(64)) - 1);
    draw.pick(&[number, number, number | run, number & !run])
}

fn any_score(draw: &mut Draw) -> f64 {
    let score = match draw.below(6) {
        0 => f64::from_bits(word(draw)),
        1 => f64::from_bits(bits(draw)),
        2 => bits(draw) as f64 / draw.pick(&[1.0, 10.0, 100.0, 1e3, 1e3, 1e4, 1e6]),
        3 => bits(draw) as f64 / 2_f64.powi(draw.below(90) as i32),
        4 => format!("{}e{}", draw.below(100), draw.below(60) as i32 - 30).parse().unwrap(),
        _ => word(draw) as f64 / 10_f64.powi(draw.below(34) as i32),
    };
    let score = draw.pick(&[score, score, score, score.next_up(), score.next_down()]);
    draw.pick(&[score, -score])
}

/// Decimal text, mostly plain, and sometimes too long, damaged or halfway between two floats.
fn any_text(draw: &mut Draw) -> Vec<u8> {
    let digits = |draw: &mut Draw| -> String {
        let alphabet = draw.pick(&["0123456789", "0123456789", "09", "0", "9", "0005"]).as_bytes();
        let most = draw.pick(&[4, 10, 22]);
        (0..draw.below(most)).map(|_| char::from(draw.pick(alphabet))).collect()
    };
    let mut text = match draw.below(6) {
        0 => digits(draw),
        1 => naive::format_score(any_score(draw).abs(), ScoreText::Short),
        2 => {
            let (width, halvings) = (draw.pick(&[54, 65]), draw.below(12));
            let tie = (1 << (width - 1)) | ((u128::from(word(draw)) << 1) % (1 << width)) | 1;
            let scaled = tie * 5_u128.pow(halvings as u32) + draw.pick(&[0, 1, 1, 2]) - 1;
            let mut text = scaled.to_string();
            text.insert(text.len() - halvings, '.');
            text
        }
        _ => format!("{}.{}", digits(draw), digits(draw)),
    }
    .into_bytes();
    if draw.one_in(3) {
        text.insert(0, b'-');
    }
    if draw.one_in(10) {
        let any = draw.below(256) as u8;
        text.insert(draw.below(text.len() + 1), draw.pick(&[b'.', b'-', b'+', b'/', b':', any]));
    }
    text
}

#[test]
fn the_powers_of_ten_are_correctly_rounded() {
    for (power, decimal) in
        grisu::POWERS.iter().zip((grisu::LEAST_POWER..).step_by(grisu::POWER_STEP as usize))
    {
        let ours =
            X87DoubleExtended::from_u128(power.significand.into()).value.scalbn(power.binary);
        assert_eq!(ours, format!("1e{decimal}").parse().unwrap());
    }
}

#[test]
fn scores_print_as_they_do_the_plain_way() {
    let mut draw = Draw::new(1);
    let twos = (0..2048).map(|exponent| f64::from_bits(exponent << 52));
    let tens = (-324..309).map(|exponent| format!("1e{exponent}").parse::<f64>().unwrap());
    let edges = twos.chain(tens).flat_map(|edge| [edge, -edge, edge.next_up(), edge.next_down()]);
    let prices = (0..ROUNDS).map(|count| count as f64 / 1000.0);
    for score in edges.chain(prices).chain((0..ROUNDS).map(|_| any_score(&mut draw))) {
        assert_eq!(whole_score(score), naive::whole_score(score));
        for style in [ScoreText::Short, ScoreText::SeventeenDigits] {
            assert_eq!(score_text(score, style).as_str(), naive::format_score(score, style));
        }
    }
}

#[test]
fn text_reads_as_it_does_the_plain_way() {
    let (mut draw, mut plain) = (Draw::new(2), 0);
    for text in (0..ROUNDS).map(|_| any_text(&mut draw)) {
        plain += usize::from(Plain::parse(&text).is_some());
        let scores = [parse_score(&text, FloatSyntax::Strtod), parse_stored_score(&text)];
        let expected = [parse_any_score(&text, FloatSyntax::Strtod), parse_any_stored_score(&text)];
        let bits = |score: Option<f64>| score.map(f64::to_bits);
        assert_eq!(scores.map(bits), expected.map(bits), "{}", text.escape_ascii());
        let long = LongDouble::parse(&text).ok().map(|long| long.to_soft().to_bits());
        assert_eq!(long, parse_soft(&text).map(Float::to_bits), "{}", text.escape_ascii());
    }
    assert!(plain > ROUNDS / 2, "only {plain} took the fast path");
}

/// Adds `delta` to `stored` both ways, and returns the text of the sum if there is one.
fn checked_sum(stored: Value<'_>, delta: &[u8]) -> Option<Vec<u8>> {
    let expected = (parse_soft(&stored.to_text())? + parse_soft(delta)?).value;
    let sum = LongDouble::parse(delta).unwrap().add_to(stored).ok();
    assert_eq!(
        sum.map(|sum| sum.to_soft().to_bits()),
        expected.is_finite().then(|| expected.to_bits()),
        "{stored:?} + {}",
        delta.escape_ascii()
    );
    // Thousands of digits take long, and have only one way to be printed.
    let text = sum.filter(|_| expected.ilogb() < 200)?.to_text();
    assert_eq!(text.as_str(), naive::format_long_double(expected));
    assert_eq!(matches!(text, LongDoubleText::Inline(_)), expected.ilogb() < 64);
    Some(text.to_vec())
}

#[test]
fn decimal_increments_add_and_print_as_they_do_the_plain_way() {
    let (mut draw, mut total) = (Draw::new(3), b"0".to_vec());
    for _ in 0..ROUNDS {
        let (delta, int) = (any_text(&mut draw), bits(&mut draw) as i64);
        let stored = match draw.below(4) {
            0 => Value::Int(draw.pick(&[int, int.wrapping_neg(), i64::MIN])),
            1 => Value::Bytes(delta.strip_prefix(b"-").unwrap_or(b"-0")),
            _ => Value::Bytes(&total),
        };
        total = checked_sum(stored, &delta).unwrap_or(total);
    }
}

#[test]
fn sums_round_correctly_at_every_distance_and_at_the_ends_of_the_range() {
    let mut draw = Draw::new(4);
    for _ in 0..ROUNDS {
        let base = draw.pick(&[-150, -100, -100, -64, -16_500, 16_250]);
        let [stored, delta] = [(); 2].map(|()| {
            let (bits, sign) = (bits(&mut draw), draw.pick(&["", "-"]));
            let significand = draw.pick(&[bits, !bits, bits | 1 << 63]);
            format!("{sign}0x{significand:x}p{}", base + draw.below(140) as i32)
        });
        checked_sum(Value::Bytes(stored.as_bytes()), delta.as_bytes());
    }
}
