//! The work on streams.

use super::Family;
use crate::data::Order::{InTurn, Random};
use crate::data::applications::{Data, ONCE, data};
use crate::pipeline::{Group, kind};

/// One long stream, with an entry for each millisecond. Its last ID is then put ahead of the clock,
/// so that `*` gives every contender the same IDs.
#[rustfmt::skip]
const EVENTS: Data = data("events", "one stream of events", 1, &[
    ("xadd events 1760000{n} user {int:1-5000000} action {one:view,click,cart,purchase} \
      page {url:20-60} took {int:1-900}", InTurn, 1.0),
    ("xgroup create events workers 0", InTurn, ONCE),
    ("xsetid events 4000000000000", InTurn, ONCE),
]);

#[rustfmt::skip]
const CHATS: Data = data("chats", "streams of 30, filled in turn", 30, &[
    ("xadd chat:room:{id:8} 1760000000000-* from {int:1-5000000} text {words:10-120}", InTurn, 30.0),
]);

#[rustfmt::skip]
const JOBS: Data = data("jobs", "one stream of jobs, half of them pending", 1, &[
    ("xadd jobs 1760000{n} job {json:40-120}", InTurn, 1.0),
    ("xgroup create jobs workers 0", InTurn, ONCE),
    ("xreadgroup group workers worker:{int:1-20} count 10 streams jobs >", InTurn, 0.05),
]);

/// `XACK` acknowledges exactly the entries that `XREADGROUP` has delivered.
#[rustfmt::skip]
const GROUPS: &[Group] = &[Group { data: EVENTS, size: 1_000_000, kinds: &[
    kind("XRANGE of 10", "XRANGE events 1760000{n} + COUNT 10", Random, 10_000, None),
    kind("XREADGROUP of 10", "XREADGROUP GROUP workers worker:{int:1-20} COUNT 10 STREAMS events >", InTurn, 8000, None),
    kind("XACK of 10", "XACK events workers (1760000{n}-0)*10", InTurn, 8000, None),
    kind("XADD", "XADD events * user {int:1-5000000} action {one:view,click,cart,purchase} \
                  page {url:20-60} took {int:1-900}", InTurn, 50_000, None),
    kind("XADD with MAXLEN", "XADD latest MAXLEN 1000 1760000{n} level {one:info,warn} text {words:20-80}", InTurn, 50_000, None),
] }];

/// A stream is built one entry at a time, so its length is fixed. Its IDs are `1-0` to `1-49999`.
#[rustfmt::skip]
const FIXTURES: &[(&str, &str, usize)] = &[
    ("STREAM", "xadd STREAM 1-* field {int:0-1000000}", 50_000),
    ("QUEUE", "xadd QUEUE 1-* field {int:0-1000000}", 50_000),
    ("QUEUE", "xgroup create QUEUE g 0", 1),
    ("QUEUE", "xreadgroup group g c count 50000 streams QUEUE >", 1),
    ("CROWD", "xadd CROWD 1-* field {int:0-1000000}", 1000),
    ("CROWD", "xgroup create CROWD g 0", 1),
    ("CROWD", "xreadgroup group g c{token:20} count 1 streams CROWD >", 1000),
    ("CROWD", "xgroup create CROWD g{token:20} 0", 1000),
];

#[rustfmt::skip]
const CASES: &[&str] = &[
    "xadd STREAM * field 1",
    "xadd STREAM maxlen 50000 * field 1",
    "xadd STREAM minid ~ 1-0 * field 1",
    "xadd QUEUE maxlen 49000 acked * field 1",
    "del tmp; xadd tmp * (field:{i} x)*$N",
    "xlen STREAM",
    "xrange STREAM 1-{n} + count 1",
    "xrange STREAM - + count $N",
    "xrevrange STREAM 1-{n} - count 1",
    "xrevrange STREAM + - count $N",
    "xread count 1 streams STREAM 1-{n}",
    "xread streams STREAM +",
    "xread count 1 streams (STREAM)*100 (1-{i})*100",
    "xdel STREAM 1-{int:0-49998}",
    "copy STREAM tmp replace; xdel tmp (1-{i})*$N",
    "copy QUEUE tmp replace; xdelex tmp delref ids $N (1-{i})*$N",
    "xdelex QUEUE acked ids 1 1-{n}",
    "xdelex CROWD acked ids 1 1-{int:0-999}",
    "xdelex CROWD delref ids 1 2-0",
    "copy QUEUE tmp replace; xackdel tmp g acked ids $N (1-{i})*$N",
    "copy STREAM tmp replace; xtrim tmp maxlen 5",
    "copy QUEUE tmp replace; xtrim tmp minid 1-$N delref",
    "xtrim STREAM maxlen 50000",
    "xgroup setid QUEUE g 1-{n}; xreadgroup group g d count 1 streams QUEUE >",
    "xgroup setid QUEUE g 0; xreadgroup group g c count $N streams QUEUE >",
    "xreadgroup group g c count 1 streams QUEUE 1-{n}",
    "xreadgroup group g c count $N streams QUEUE 0",
    "xclaim QUEUE g c 0 1-{int:7} force; xack QUEUE g 1-{int:7}",
    "copy QUEUE tmp replace; xack tmp g (1-{i})*$N",
    "xpending QUEUE g",
    "xpending CROWD g",
    "xpending QUEUE g 1-{n} + 1 c",
    "xpending QUEUE g - + $N",
    "xclaim QUEUE g {one:c,d} 0 1-{n}",
    "xclaim QUEUE g {one:c,d} 0 (1-{i})*$N justid",
    "xautoclaim QUEUE g {one:c,d} 0 1-{n} count 1",
    "xautoclaim QUEUE g {one:c,d} 0 0 count $N",
    "xautoclaim QUEUE g d 1000000000 0 count $N",
    "xgroup create CROWD {token:20} $",
    "xgroup setid QUEUE g 1-{n}",
    "xgroup createconsumer CROWD g {token:20}",
    "copy QUEUE tmp replace; xgroup delconsumer tmp g c",
    "copy QUEUE tmp replace; xgroup destroy tmp g",
    "xinfo stream STREAM",
    "xinfo stream QUEUE full count $N",
    "xinfo groups CROWD",
    "xinfo consumers CROWD g",
    "xsetid STREAM 2-0",
    "del tmp; copy QUEUE tmp",
    "dump QUEUE",
    "del tmp; restore tmp 0 @QUEUE",
];

pub(super) const FAMILY: Family = Family {
    groups: GROUPS,
    memory: &[EVENTS, CHATS, JOBS],
    fixtures: FIXTURES,
    cases: CASES,
    refusals: &["xadd STREAM 1-1 field 1", "xgroup create QUEUE g 0", "xsetid STREAM 1-1"],
};
