//! Thirteen kinds of data that applications keep in Redis.

use anyhow::{Context, Result};

use super::Order::{self, InTurn, New, Scrambled};
use super::{Store, Stream};

/// A template, the order of its subjects, and the number of commands for each subject.
pub type Step = (&'static str, Order, f64);

/// The share of a step that is run once, however many subjects there are.
pub(crate) const ONCE: f64 = 0.0;

/// One kind of data, of any number of elements.
#[derive(Clone, Copy, Debug)]
pub struct Data {
    /// Its name on the command line.
    pub id: &'static str,
    /// Its name in the table.
    pub name: &'static str,
    /// The elements of one subject. An element is a string, a field, a member or an item.
    pub elements: usize,
    /// The commands that build it.
    pub steps: &'static [Step],
}

impl Data {
    /// The kind called `id`.
    pub fn named(id: &str) -> Result<&'static Self> {
        let all = || ALL.iter().chain(crate::families::memory());
        let ids = || Vec::from_iter(all().map(|data| data.id)).join(", ");
        all().find(|data| data.id == id).with_context(|| format!("the data sets: {}", ids()))
    }

    /// The number of subjects in `size` elements.
    pub fn subjects(&self, size: usize) -> usize {
        size / self.elements
    }

    /// Builds `size` elements in `store`.
    pub fn build(&self, size: usize, store: &mut (impl Store + ?Sized)) -> Result<()> {
        let subjects = self.subjects(size);
        for &(template, order, share) in self.steps {
            let commands = if share == ONCE { 1 } else { (subjects as f64 * share) as usize };
            store.run(&mut Stream::new(template, order, subjects)?, commands)?;
        }
        Ok(())
    }
}

pub(crate) const fn data(
    id: &'static str,
    name: &'static str,
    elements: usize,
    steps: &'static [Step],
) -> Data {
    Data { id, name, elements, steps }
}

#[rustfmt::skip]
pub(crate) const COUNTERS: Data = data("counters", "counters with an expiry", 1, &[
    ("set rate:api:v2:client:{id:10} {int:1-50000} ex {int:3600-86400}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const PROFILES: Data = data("profiles", "six-field hashes, one long value", 6, &[
    ("hset user:{uuid} name {words:8-20} email {token:6-12}@example.com plan {one:free,team,business} \
      created {int:1600000000-1760000000} visits {int:0-5000} bio {words:90}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const SESSIONS: Data = data("sessions", "long strings with an expiry", 1, &[
    ("set sess:{uuid} {json:60-260} ex {int:3600-86400}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const PAGES: Data = data("pages", "strings of 24 to 120 bytes", 1, &[
    ("set cache:product:page:{id:9} {words:24-120}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const UUID_SET: Data = data("uuid-set", "one set of UUIDs", 1, &[
    ("sadd visitors {uuid}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const ITEMS: Data = data("items", "five-field packed hashes", 5, &[
    ("hset item:{uuid} title {words:10-30} price {decimal:1-500} stock {int:0-2000} \
      state {one:listed,sold,draft} updated {int:1600000000-1760000000}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const UUID_HASH: Data = data("uuid-hash", "one hash of UUID fields", 1, &[
    ("hset devices {uuid} {json:20-80}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const CODES: Data = data("codes", "short strings with an expiry", 1, &[
    ("set otp:{id:10} {token:6-20} ex {int:3600-86400}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const CHURN: Data = data("churn", "churn of strings", 1, &[
    ("set cache:query:{hex:16} {json:20-100}", InTurn, 1.0),
    ("set cache:query:{hex:16} {json:100-200}", Scrambled, 1.0),
    ("del cache:query:{hex:16}", Scrambled, 0.75),
    ("set cache:query:{hex:16} {json:200-400}", New, 0.5),
]);

#[rustfmt::skip]
pub(crate) const FEEDS: Data = data("feeds", "lists of 30, filled in turn", 30, &[
    ("rpush feed:user:{id:8} {json:20-60}", InTurn, 30.0),
]);

#[rustfmt::skip]
pub(crate) const HISTORIES: Data = data("histories", "sorted sets of ten long members", 10, &[
    ("zadd history:user:{id:8} ({int:1600000000-1760000000} {url:50-100})*10", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const UUID_ZSET: Data = data("uuid-zset", "one sorted set of UUIDs", 1, &[
    ("zadd ranking {decimal:0-100000} {uuid}", InTurn, 1.0),
]);

#[rustfmt::skip]
pub(crate) const INTEGER_SET: Data = data("integer-set", "one set of integers", 1, &[
    ("sadd followers {id:9}", InTurn, 1.0),
]);

/// Every kind. No two share a key, so they fit in one file.
pub const ALL: [Data; 13] = [
    COUNTERS,
    PROFILES,
    SESSIONS,
    PAGES,
    UUID_SET,
    ITEMS,
    UUID_HASH,
    CODES,
    CHURN,
    FEEDS,
    HISTORIES,
    UUID_ZSET,
    INTEGER_SET,
];

#[test]
fn each_kind_has_its_stated_keys_and_encoding() {
    let expected = [
        (3000, 29, "int"),
        (500, 41, "hashtable"),
        (3000, 41, "raw"),
        (3000, 28, "raw"),
        (1, 8, "hashtable"),
        (600, 41, "listpack"),
        (1, 7, "hashtable"),
        (3000, 14, "embstr"),
        (2250, 28, "raw"),
        (100, 18, "listpack"),
        (300, 21, "skiplist"),
        (1, 7, "skiplist"),
        (1, 9, "hashtable"),
    ];
    for (data, (keys, key_len, encoding)) in ALL.iter().zip(expected) {
        let mut db = robj::Db::new();
        data.build(3000, &mut db).unwrap();
        assert_eq!(db.len(), keys, "{}", data.id);
        assert!(db.iter().all(|(key, _)| key.len() == key_len), "{}", data.id);
        let usual = db.iter().filter(|(_, object)| object.encoding().name() == encoding);
        assert!(2 * usual.count() > keys, "{}", data.id);
    }
}
