//! What the workspace's tests share.
#![allow(clippy::missing_panics_doc, reason = "a test helper reports by panicking")]

mod draw;
pub mod heap;
pub mod hostile;
pub mod model;
mod packed;
pub mod script;
pub mod specimens;

pub use draw::Draw;

/// Decodes hexadecimal text, ignoring white space.
pub fn hex(text: &str) -> Vec<u8> {
    let digit = |c: char| c.to_digit(16).expect("a hexadecimal digit") as u8;
    let digits: Vec<u8> = text.chars().filter(|c| !c.is_whitespace()).map(digit).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

/// Every prefix of `bytes`, then every copy with one byte set to a value that formats treat
/// specially or with one bit flipped.
pub fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let cuts = (0..bytes.len()).map(|len| bytes[..len].to_vec());
    let changes = (0..bytes.len()).flat_map(move |at| {
        let flips = (0..8).map(move |bit| bytes[at] ^ 1 << bit);
        let values = [0, 0x7f, 0x80, 0xf0, 0xfe, 0xff].into_iter().chain(flips);
        values.filter(move |&byte| byte != bytes[at]).map(move |byte| {
            let mut copy = bytes.to_vec();
            copy[at] = byte;
            copy
        })
    });
    cuts.chain(changes)
}

/// Asserts that `counts` could have come from a uniform choice, by a chi-square test that a fair
/// source fails less than once in ten thousand runs.
pub fn assert_uniform(counts: &[u32]) {
    let expected = f64::from(counts.iter().sum::<u32>()) / counts.len() as f64;
    let chi: f64 = counts.iter().map(|&n| (f64::from(n) - expected).powi(2) / expected).sum();
    let freedom = (counts.len() - 1) as f64;
    let limit = freedom + 6.0 * (2.0 * freedom).sqrt();
    assert!(expected >= 5.0, "too few picks to judge");
    assert!(chi < limit, "chi-square {chi:.0} is above {limit:.0}");
}
