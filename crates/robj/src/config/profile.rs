//! The servers that robj imitates, each as a row of data.

use std::fmt;
use std::str::FromStr;

use listpack::Backlen;

use super::{ConfigError, Version};
use crate::number::{NumberText, score_text, whole_score};

/// A server whose encodings, number formats and file format to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// `redis-6.2`: ziplists, and RDB version 9.
    Redis62,
    /// `redis-7.0`: listpacks for hashes, sorted sets and list nodes, and RDB version 10.
    Redis70,
    /// `redis-8.2`: listpacks for small sets and lists too, and RDB version 12.
    #[default]
    Redis82,
    /// `valkey-9.1`: the encodings of Redis 8.2, and Valkey's RDB version 80.
    Valkey91,
    /// `redis-8.10`: the encodings of Redis 8.2, arrays, and RDB version 15.
    Redis810,
    /// `valkey-8.1`: the encodings of Redis 8.2 without field expiry, and RDB version 11, which is
    /// also that of Redis 7.2 and of Valkey 7 and 8.
    Valkey81,
}

/// The format of small hashes and sorted sets, and of list nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Ziplist,
    Listpack,
}

/// How a score is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScoreText {
    /// C's `%.17g`.
    SeventeenDigits,
    /// Whole numbers in full, and others in the few digits that Grisu2 finds.
    Short,
}

/// Which spellings of a number are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloatSyntax {
    /// All that C's `strtod` reads, hexadecimal included.
    Strtod,
    Decimal,
}

/// Everything in which the profiles differ. Code asks for a rule, never for a profile's name.
#[derive(Debug)]
pub(crate) struct Rules {
    name: &'static str,
    pub(crate) format: Format,
    pub(crate) backlen: Backlen,
    pub(crate) version: Version,
    /// Small lists and small sets of text are a bare listpack.
    pub(crate) bare_listpacks: bool,
    /// A write of more elements than the packed limit converts first, even if they turn out to be
    /// duplicates.
    pub(crate) converts_for_batches: bool,
    /// An increment converts a hash if its field or result is too long to pack.
    pub(crate) converts_for_increments: bool,
    /// `HSETNX` converts for a long field or value even if it then writes nothing.
    pub(crate) converts_for_skipped_fields: bool,
    /// `ZADD` converts first if any member is too long to pack, even one that it then skips.
    pub(crate) converts_for_skipped_members: bool,
    /// A key that is renamed or moved starts its count of uses again.
    #[cfg_attr(not(feature = "db"), allow(dead_code))]
    pub(crate) renaming_forgets_uses: bool,
    /// A whole score is packed as an integer, which loses the sign of -0.
    pub(crate) packs_whole_scores: bool,
    pub(crate) score_text: ScoreText,
    /// How `ZSCAN` prints the scores of a skiplist.
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    pub(crate) scanned_score_text: ScoreText,
    pub(crate) score_syntax: FloatSyntax,
    #[cfg_attr(not(feature = "command"), allow(dead_code))]
    pub(crate) bound_syntax: FloatSyntax,
}

impl Rules {
    /// The text as which `score` is packed.
    pub(crate) fn packed_score_text(&self, score: f64) -> NumberText {
        match whole_score(score) {
            // Going through the integer drops the sign of a negative zero.
            Some(whole) if self.packs_whole_scores => score_text(whole as f64, ScoreText::Short),
            _ => score_text(score, self.score_text),
        }
    }
}

const REDIS_6_2: Rules = Rules {
    name: "redis-6.2",
    format: Format::Ziplist,
    backlen: Backlen::Padded,
    version: Version::new(9),
    bare_listpacks: false,
    converts_for_batches: false,
    converts_for_increments: false,
    converts_for_skipped_fields: true,
    converts_for_skipped_members: false,
    renaming_forgets_uses: false,
    packs_whole_scores: false,
    score_text: ScoreText::SeventeenDigits,
    scanned_score_text: ScoreText::SeventeenDigits,
    score_syntax: FloatSyntax::Strtod,
    bound_syntax: FloatSyntax::Strtod,
};

const REDIS_7_0: Rules = Rules {
    name: "redis-7.0",
    format: Format::Listpack,
    version: Version::new(10),
    converts_for_increments: true,
    converts_for_skipped_fields: false,
    packs_whole_scores: true,
    ..REDIS_6_2
};

const REDIS_8_2: Rules = Rules {
    name: "redis-8.2",
    version: Version::new(12),
    bare_listpacks: true,
    converts_for_batches: true,
    renaming_forgets_uses: true,
    score_text: ScoreText::Short,
    bound_syntax: FloatSyntax::Decimal,
    ..REDIS_7_0
};

const VALKEY_9_1: Rules = Rules {
    name: "valkey-9.1",
    backlen: Backlen::Minimal,
    converts_for_skipped_members: true,
    version: Version::new(80),
    score_syntax: FloatSyntax::Decimal,
    ..REDIS_8_2
};

const REDIS_8_10: Rules = Rules {
    name: "redis-8.10",
    backlen: Backlen::Minimal,
    version: Version::new(15),
    bound_syntax: FloatSyntax::Strtod,
    ..REDIS_8_2
};

const VALKEY_8_1: Rules = Rules {
    name: "valkey-8.1",
    version: Version::new(11),
    converts_for_skipped_members: true,
    bound_syntax: FloatSyntax::Strtod,
    ..REDIS_8_2
};

impl Profile {
    /// Every profile, in the order in which robj gained them.
    pub const ALL: &[Self] = &[
        Self::Redis62,
        Self::Redis70,
        Self::Redis82,
        Self::Valkey91,
        Self::Redis810,
        Self::Valkey81,
    ];

    /// The profile's name, such as `redis-8.2`. `FromStr` reads it back.
    pub fn name(self) -> &'static str {
        self.rules().name
    }

    /// The text that this server replies with for `score`.
    pub fn format_score(self, score: f64) -> String {
        score_text(score, self.rules().score_text).as_str().into()
    }

    /// Reads a score as this server's `ZADD` does. NaN, and numbers that overflow or underflow to
    /// zero, are refused.
    pub fn parse_score(self, text: impl AsRef<[u8]>) -> Option<f64> {
        crate::number::parse_score(text.as_ref(), self.rules().score_syntax)
    }

    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Self::Redis62 => &REDIS_6_2,
            Self::Redis70 => &REDIS_7_0,
            Self::Redis82 => &REDIS_8_2,
            Self::Valkey91 => &VALKEY_9_1,
            Self::Redis810 => &REDIS_8_10,
            Self::Valkey81 => &VALKEY_8_1,
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Profile {
    type Err = ConfigError;

    fn from_str(name: &str) -> Result<Self, ConfigError> {
        let found = Self::ALL.iter().find(|profile| profile.name().eq_ignore_ascii_case(name));
        found.copied().ok_or(ConfigError::UnknownProfile)
    }
}
