//! The commands on HyperLogLogs.

use anyhow::{Result, ensure};
use oracle::{Binary, Server};
use robj::hyperloglog::{self, REGISTERS, Union};
use robj::{Config, Db, Profile, Str};
use testkit::Draw;

use super::Family;
use crate::compat::generate::{Generator, KeyGroup};
use crate::compat::{Command, Line};

pub(super) struct HyperLogLog;

/// Elements, as little-endian words, whose ranks are 32, 33 and 51. The sparse form ends at 32.
const RARE_ELEMENTS: [u64; 3] =
    [0xeeaa_6afb_7b4c_f076, 0xf046_5e7d_fd21_f072, 0x3fca_15dc_76e7_9522];

impl Family for HyperLogLog {
    fn templates(&self) -> &'static [(usize, &'static str)] {
        &[
            (8, "pfadd $hll ( { $member } | { $visitor } | { $visitor } | $visitors | )"),
            (5, "pfcount $hll [ { $hll } ]"),
            (3, "pfmerge $hll ( { $hll } | $hll | )"),
            (1, "( set $hll $forged_hll | del $hll | del $hll $hll )"),
            (
                1,
                "pfdebug ( decode | decode | encoding | encoding | ( decode | todense | getreg | $junk ) ) $hll",
            ),
        ]
    }

    fn key_groups(&self) -> &'static [KeyGroup] {
        &[("hll", &["key:hll:1", "key:hll:2", "key:hll:3", "key:hll:4"])]
    }

    fn settings(&self, draw: &mut Draw) -> Vec<(&'static str, &'static str)> {
        vec![("hll-sparse-max-bytes", draw.pick(&["0", "40", "300", "3000", "3000", "9000"]))]
    }

    fn fill(&self, name: &str, generator: &mut Generator, _: &mut Db) -> Option<Command> {
        let draw = &mut generator.draw;
        Some(match name {
            "visitor" if draw.one_in(300) => vec![draw.pick(&RARE_ELEMENTS).to_le_bytes().into()],
            "visitor" => {
                let len = draw.below(26);
                vec![draw.bytes(len)]
            }
            "visitors" => {
                let (first, count) = (draw.below(1 << 30), draw.pick(&[20, 20, 100, 100, 1000]));
                (first..first + count).map(|number| number.to_string().into()).collect()
            }
            "forged_hll" => vec![forge(draw)],
            _ => return None,
        })
    }

    /// Redis 6.2 has no arity for `PFDEBUG`, and counts its arguments only after reading the key.
    fn server_lacks(&self, profile: Profile, line: &Line<'_>) -> bool {
        profile == Profile::Redis62 && line.name == "pfdebug" && line.args.len() > 2
    }

    /// Where a server uses damaged runs without noticing, robj refuses.
    fn has_no_single_answer(&self, db: &mut Db, line: &Line<'_>) -> bool {
        let mut keys = line.args.iter();
        let is_oldest = db.config().profile == Profile::Redis62;
        let mut is_damaged = |key| {
            let string = db.get_as::<Str>(key).ok().flatten();
            let counter = string.and_then(|string| hyperloglog::HyperLogLog::open(string).ok());
            counter.is_some_and(|counter| Union::new().add(&counter).is_err())
        };
        match &*line.name {
            "pfadd" => keys.next().is_some_and(is_damaged),
            "pfdebug" if line.is(0, "decode") => keys.nth(1).is_some_and(is_damaged),
            "pfcount" | "pfmerge" if is_oldest => keys.any(&mut is_damaged),
            _ => false,
        }
    }

    fn checks(&self, binary: &Binary, _: &[Binary]) -> Vec<Result<String>> {
        vec![compare_large_counts(binary)]
    }
}

/// Bytes that no series of commands need give: any runs or registers, and sometimes damage.
fn forge(draw: &mut Draw) -> Vec<u8> {
    let mut bytes = b"HYLL\x01\0\0\0\x07\0\0\0\0\0\0\x80".to_vec();
    if draw.one_in(4) {
        let masks = draw.pick(&[[0xc7, 0x71, 0x1c], [0xdf, 0xf7, 0x7d], [0xff; 3]]);
        bytes[4] = 0;
        bytes.extend(
            draw.bytes(REGISTERS / 4 * 3).iter().zip(masks.iter().cycle()).map(|(a, b)| a & b),
        );
    } else {
        let (mut left, long_rarity) = (REGISTERS, draw.pick(&[2, 30, 300]));
        while left > 0 {
            let is_long = draw.one_in(long_rarity) || bytes.len() > 8000;
            let is_zeros = is_long || draw.one_in(4);
            let most = if is_long {
                draw.pick(&[3, 200, 4000])
            } else if is_zeros {
                8
            } else {
                4
            };
            let extra = draw.below(left.min(most));
            match (is_long, is_zeros) {
                (true, _) => bytes.extend((0x4000 | extra as u16).to_be_bytes()),
                (_, true) => bytes.push(extra as u8),
                _ => bytes.push(0x80 | draw.pick(&[0, 0, 1, 31]) << 2 | extra as u8),
            }
            left -= extra + 1;
        }
    }
    match draw.below(12) {
        0 => bytes.push(0),
        1 => bytes.truncate(draw.below(bytes.len())),
        2 => bytes[draw.below(16)] ^= draw.pick(&[1, 2, 0x80]),
        3 => bytes[15] = 0,
        _ => {}
    }
    bytes
}

/// Compares what is too slow to do at random: the self-test, and counts of up to half a million.
fn compare_large_counts(binary: &Binary) -> Result<String> {
    let (mut server, mut db) =
        (Server::start(binary)?, Db::with_config(Config::new(binary.profile)));
    let mut compare = |command: &[String]| {
        let (ours, theirs) = (db.execute(command), server.client.expect(command)?);
        ensure!(ours == theirs, "{} gave {ours:?}, on the server {theirs:?}", command[0]);
        Ok(())
    };
    compare(&["pfselftest".into()])?;
    let (batches, batch) = (100, 5000);
    for first in (0..batches).map(|index| index * batch) {
        let elements = (first..first + batch).map(|number| format!("user:{number}"));
        compare(&Vec::from_iter(["pfadd".into(), "key".into()].into_iter().chain(elements)))?;
        compare(&["pfcount".into(), "key".into()])?;
    }
    compare(&["get".into(), "key".into()])?;
    Ok(format!("{batches} estimates of up to {} elements agree", batches * batch))
}
