//! Reading and filling the templates that [`Stream`](super::Stream) describes.

use std::io::Write;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};
use rand::RngExt;
use rand::rngs::SmallRng;

use super::subjects::{Subjects, mix, permute};
use super::text::Text;

#[derive(Clone, Debug)]
enum Part {
    Literal(String),
    Number,
    AfterLast(u64),
    /// The number of a repeat, counting from 0.
    Repeat(usize),
    Id {
        digits: u32,
    },
    Hex {
        digits: u32,
    },
    Uuid,
    Int(RangeInclusive<u64>),
    Decimal(RangeInclusive<u64>),
    Text(Text, RangeInclusive<u64>),
    OneOf(Vec<String>),
}

/// The parts of each argument.
#[derive(Clone, Debug)]
pub(super) struct Template(Vec<Vec<Part>>);

impl Template {
    pub(super) fn parse(template: &str) -> Result<Self> {
        let (mut args, mut group) = (Vec::new(), None);
        for mut word in template.split_whitespace() {
            if let Some(rest) = word.strip_prefix('(') {
                (word, group) = (rest, Some(args.len()));
            }
            let (word, repeats) = word.split_once(")*").map_or((word, None), |(a, b)| (a, Some(b)));
            args.push(parts(word).with_context(|| format!("in the template {template:?}"))?);
            if let Some(repeats) = repeats {
                let group = args.split_off(group.take().context("a group was never opened")?);
                for repeat in 0..repeats.parse::<usize>()? {
                    let numbered = |part: &Part| match part {
                        Part::Repeat(_) => Part::Repeat(repeat),
                        part => part.clone(),
                    };
                    args.extend(group.iter().map(|parts| parts.iter().map(numbered).collect()));
                }
            }
        }
        Ok(Self(args))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn fill(&self, argv: &mut [Vec<u8>], subjects: &mut Subjects, rng: &mut SmallRng) {
        for (parts, arg) in self.0.iter().zip(argv) {
            arg.clear();
            for part in parts {
                part.write(arg, subjects, rng);
            }
        }
    }
}

fn parts(mut word: &str) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    while let Some((literal, rest)) = word.split_once('{') {
        let (part, rest) = rest.split_once('}').context("a brace is never closed")?;
        parts.extend([Part::Literal(literal.into()), Part::parse(part)?]);
        word = rest;
    }
    parts.push(Part::Literal(word.into()));
    Ok(parts)
}

/// Appends `digits` hexadecimal digits. The first sixteen tell subjects apart.
fn hex(out: &mut Vec<u8>, subject: u64, digits: u32) {
    let mut bits = subject;
    for digit in 0..digits {
        if digit % 16 == 0 {
            bits = mix(bits, 4 * digits.min(16));
        }
        out.push(b"0123456789abcdef"[(bits >> (4 * (digit % 16)) & 15) as usize]);
    }
}

impl Part {
    fn parse(part: &str) -> Result<Self> {
        let (name, detail) = part.split_once(':').unwrap_or((part, ""));
        let range = || -> Result<_> {
            let (low, high) = detail.split_once('-').unwrap_or((detail, detail));
            Ok(low.parse()?..=high.parse()?)
        };
        Ok(match name {
            "n" => Self::Number,
            "last" => Self::AfterLast(detail.parse()?),
            "i" => Self::Repeat(0),
            "id" => Self::Id { digits: detail.parse()? },
            "hex" => Self::Hex { digits: detail.parse()? },
            "uuid" => Self::Uuid,
            "int" => Self::Int(range()?),
            "decimal" => Self::Decimal(range()?),
            "words" => Self::Text(Text::Words, range()?),
            "json" => Self::Text(Text::Json, range()?),
            "token" => Self::Text(Text::Token, range()?),
            "url" => Self::Text(Text::Url, range()?),
            "one" => Self::OneOf(detail.split(',').map(String::from).collect()),
            _ => bail!("there is no part called {name:?}"),
        })
    }

    fn write(&self, out: &mut Vec<u8>, subjects: &mut Subjects, rng: &mut SmallRng) {
        match self {
            Self::Literal(text) => out.extend(text.as_bytes()),
            Self::Number => _ = write!(out, "{}", subjects.take(rng)),
            Self::AfterLast(distance) => _ = write!(out, "{}", subjects.last + distance),
            Self::Repeat(repeat) => _ = write!(out, "{repeat}"),
            Self::Id { digits } => {
                let least = 10_u64.pow(digits - 1);
                _ = write!(out, "{}", least + permute(subjects.take(rng), 9 * least));
            }
            Self::Hex { digits } => hex(out, subjects.take(rng), *digits),
            Self::Uuid => {
                let start = out.len();
                hex(out, subjects.take(rng), 31);
                for (offset, byte) in [(8, b'-'), (13, b'-'), (14, b'4'), (18, b'-'), (23, b'-')] {
                    out.insert(start + offset, byte);
                }
            }
            Self::Int(range) => _ = write!(out, "{}", rng.random_range(range.clone())),
            Self::Decimal(range) => {
                let thousandths = rng.random_range(range.start() * 1000..=range.end() * 1000);
                _ = write!(out, "{}", thousandths as f64 / 1000.0);
            }
            Self::Text(text, len) => text.write(out, rng.random_range(len.clone()) as usize, rng),
            Self::OneOf(choices) => {
                out.extend(choices[rng.random_range(0..choices.len())].as_bytes());
            }
        }
    }
}
