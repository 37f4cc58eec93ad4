//! The nine bytes that start a file, and what else a file might be.

use crate::config::{Flavor, Version};
use crate::dump::Cause;
use crate::dump::input::{DynInput, Result};

pub(super) const SIZE: usize = 9;

pub(super) fn text(version: Version) -> String {
    match version.flavor {
        Flavor::Valkey => format!("VALKEY{:03}", version.number),
        Flavor::Shared | Flavor::Redis => format!("REDIS{:04}", version.number),
    }
}

pub(super) fn read(input: &mut DynInput<'_>) -> Result<Version> {
    let header = input.peek(SIZE)?;
    let number = |digits: &[u8]| {
        let digits =
            str::from_utf8(digits).ok().filter(|text| text.bytes().all(|b| b.is_ascii_digit()));
        digits.and_then(|text| text.parse::<u16>().ok()).ok_or_else(|| Cause::NotRdb.at(0))
    };
    let could_be = |magic: &[u8]| header.iter().zip(magic).all(|(a, b)| a == b);
    let version = match header {
        [0x1f, 0x8b, ..] => return Err(Cause::Gzipped.at(0)),
        // A command, a timestamp, or the manifest of a log in several parts.
        [b'*', b'0'..=b'9', ..] | [b'#', b'T', b'S', b':', ..] | b"file appe" => {
            return Err(Cause::AppendOnlyLog.at(0));
        }
        _ if !could_be(b"REDIS") && !could_be(b"VALKEY") => return Err(Cause::NotRdb.at(0)),
        _ if header.len() < SIZE => return Err(Cause::Truncated.at(header.len() as u64)),
        [b'V', ..] => Version { number: number(&header[6..])?, flavor: Flavor::Valkey },
        _ => match Version::new(number(&header[5..])?) {
            Version { number, flavor: Flavor::Valkey } => Version { number, flavor: Flavor::Redis },
            version => version,
        },
    };
    input.skip(SIZE).map(|()| version)
}
