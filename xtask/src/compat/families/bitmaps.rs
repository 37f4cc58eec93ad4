//! The commands on bitmaps.

use robj::{Db, Profile, Value};

use super::Family;
use crate::compat::generate::{Generator, KeyGroup};
use crate::compat::{Command, Line};

pub(super) struct Bitmaps;

impl Family for Bitmaps {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[
            (4, "setbit ( $bitmap | $bitmap | $string ) $bit_offset ( 0 | 1 | 1 )"),
            (2, "( set | append ) $bitmap $bits"),
            (1, "getbit ( $bitmap | $string ) $bit_offset"),
            (
                3,
                "bitcount ( $bitmap | $bitmap | $string ) [ $bit_index $bit_index [ byte | bit ] ]",
            ),
            (1, "bitcount $bitmap $bit_index"),
            (
                4,
                "bitpos ( $bitmap | $bitmap | $string ) ( 0 | 1 ) ( | $bit_index | $bit_index $bit_index [ byte | bit | bit ] )",
            ),
            (
                4,
                "bitop ( and | or | xor | diff | diff1 | andor | one ) $bitmap { $bitmap | $bitmap | $string }",
            ),
            (1, "bitop not $bitmap ( $bitmap | $string )"),
            (
                5,
                "bitfield ( $bitmap | $bitmap | $string ) { get $bit_field | ( set | incrby ) $bit_field $int | overflow ( wrap | sat | fail ) ( set | incrby ) $bit_field $int }",
            ),
            (1, "bitfield_ro $bitmap [ overflow sat ] { get $bit_field } [ [ set $bit_field 1 ] ]"),
        ]
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[("bitmap", &["key:bitmap:1", "key:bitmap:2", "key:bitmap:3"])]
    }

    fn fill(&self, name: &str, generator: &mut Generator, _: &mut Db) -> Option<Command> {
        let draw = &mut generator.draw;
        // Strings end inside a byte, a word, a vector, a block of counting and one of combining.
        let scale = draw.pick(&[8, 20, 70, 70, 300, 2500, 9000]);
        let words = match name {
            "bits" => {
                let (len, filler) = (draw.below(scale), draw.pick(&[0, 0xff]));
                let mut bytes = draw.bytes(len);
                if draw.one_in(2) {
                    let run = draw.below(len + 1).max(draw.pick(&[0, len]));
                    bytes[..run].fill(filler);
                }
                return Some(vec![bytes]);
            }
            "bit_offset" => vec![draw.below(4 * scale).to_string()],
            "bit_index" if draw.one_in(20) => vec![draw.int().to_string()],
            "bit_index" => vec![(draw.below(2 * scale) as i64 - scale as i64).to_string()],
            "bit_field" => {
                let width = if draw.one_in(2) {
                    draw.pick(&[1, 4, 8, 32, 63, 64])
                } else {
                    1 + draw.below(63)
                };
                let sign =
                    if width == 64 && !draw.one_in(20) { "i" } else { draw.pick(&["i", "u"]) };
                let offset = if draw.one_in(3) {
                    format!("#{}", draw.below(9))
                } else {
                    draw.below(scale).to_string()
                };
                vec![format!("{sign}{width}"), offset]
            }
            _ => return None,
        };
        Some(words.into_iter().map(String::into_bytes).collect())
    }

    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        match &*line.name {
            "bitop" if !matches!(profile, Profile::Redis82 | Profile::Redis810) => {
                ["diff", "diff1", "andor", "one"].iter().any(|operation| line.is(0, operation))
            }
            // The unit came with 7.0.
            "bitcount" => profile == Profile::Redis62 && line.args.len() == 4,
            "bitpos" => profile == Profile::Redis62 && line.args.len() == 5,
            _ => false,
        }
    }

    /// A damaged command can take a value as its offset, and so build hundreds of megabytes.
    fn has_no_single_answer(&self, _: &mut Db, line: &Line<'_>) -> bool {
        let is_far = |index: usize| {
            let offset = line.args.get(index).and_then(|arg| Value::from(arg).to_int());
            offset.is_some_and(|offset| (100_000..1 << 32).contains(&offset))
        };
        let is_write = |index: usize| line.is(index, "set") || line.is(index, "incrby");
        match &*line.name {
            "setbit" => is_far(1),
            "bitfield" => (1..line.args.len()).any(|index| is_write(index) && is_far(index + 2)),
            _ => false,
        }
    }
}
