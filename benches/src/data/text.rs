//! Values that compress about as well as applications' do.

use std::io::Write;

use rand::RngExt;
use rand::rngs::SmallRng;

/// The kind of a value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Text {
    /// Prose, in which some words are much more common than others.
    Words,
    /// An object whose names repeat from one value to the next.
    Json,
    /// Random letters and digits.
    Token,
    /// An address on one of a few hosts.
    Url,
}

/// The more common words come first.
#[rustfmt::skip]
const WORDS: &[&str] = &[
    "the", "and", "for", "with", "your", "new", "from", "this", "order", "free", "that", "more",
    "home", "best", "day", "team", "price", "user", "time", "black", "small", "account", "open",
    "water", "review", "light", "city", "music", "large", "update", "service", "green", "photo",
    "garden", "travel", "family", "cotton", "market", "report", "summer", "coffee", "design",
    "kitchen", "delivery", "wireless", "leather", "morning", "project", "message", "weekend",
    "student", "payment", "outdoor", "classic", "evening", "network", "quality", "station",
    "battery", "library", "holiday", "printer", "vintage", "running", "science", "weather",
    "engineer", "mountain", "portable", "discount", "football", "handmade", "keyboard", "language",
    "medicine", "notebook", "original", "platform", "question", "research", "schedule", "shipping",
    "software", "standard", "together", "umbrella", "vacation", "warranty", "yesterday", "available",
    "breakfast", "community", "dashboard", "education", "furniture", "guarantee", "important",
    "knowledge", "lightweight", "membership", "newsletter", "photograph", "restaurant", "stainless",
    "technology", "university", "waterproof", "adjustable", "collection", "department", "experience",
    "friendship", "generation", "historical", "ingredient", "journalist", "laboratory", "management",
];

const NAMES: [&str; 12] = [
    "id", "status", "token", "user_id", "title", "ref", "count", "name", "etag", "updated", "tags",
    "trace",
];

fn word(rng: &mut SmallRng) -> &'static [u8] {
    let bound = rng.random_range(1..=WORDS.len());
    WORDS[rng.random_range(0..bound)].as_bytes()
}

fn token(out: &mut Vec<u8>, len: usize, rng: &mut SmallRng) {
    const LETTERS: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";
    let end = out.len() + len;
    while out.len() < end {
        out.extend(rng.random::<u64>().to_le_bytes().map(|byte| LETTERS[usize::from(byte % 64)]));
    }
    out.truncate(end);
}

/// One name and its value: a number, two words or a token, by turns.
fn json_member(out: &mut Vec<u8>, index: usize, rng: &mut SmallRng) {
    let opening = if index == 0 { '{' } else { ',' };
    _ = write!(out, "{opening}\"{}\":", NAMES[index % NAMES.len()]);
    match index % 3 {
        0 => _ = write!(out, "{}", rng.random_range(1..10_000_000)),
        1 => {
            for part in [b"\"", word(rng), b" ", word(rng), b"\""] {
                out.extend(part);
            }
        }
        _ => {
            out.push(b'"');
            token(out, 12, rng);
            out.push(b'"');
        }
    }
}

impl Text {
    /// Appends exactly `len` bytes.
    pub(super) fn write(self, out: &mut Vec<u8>, len: usize, rng: &mut SmallRng) {
        let end = out.len() + len;
        let mut index = 0;
        while out.len() < end {
            match (self, index) {
                (Self::Token, _) => token(out, len, rng),
                (Self::Json, _) => json_member(out, index, rng),
                (Self::Words, _) => {
                    out.extend(word(rng));
                    out.push(b' ');
                }
                (Self::Url, 0) => {
                    let host = ["www", "shop", "news"][rng.random_range(0..3)];
                    _ = write!(out, "https://{host}.example.com/{}/", rng.random::<u32>());
                }
                (Self::Url, _) => {
                    out.extend(word(rng));
                    out.push(b'-');
                }
            }
            index += 1;
        }
        out.truncate(end);
    }
}
