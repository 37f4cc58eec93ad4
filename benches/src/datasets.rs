//! Data with keys and values of 16 bytes, as commands.

use crate::suites::key;

/// One kind of data, of any number of elements.
#[derive(Clone, Copy, Debug)]
pub struct Dataset {
    /// Its name in the table.
    pub name: &'static str,
    /// The most that it may take of the leaner server's memory.
    pub target: f64,
    add: &'static str,
    remove: &'static str,
    /// The elements that one command adds.
    pub batch: usize,
}

const fn dataset(
    name: &'static str,
    target: f64,
    add: &'static str,
    remove: &'static str,
    batch: usize,
) -> Dataset {
    Dataset { name, target, add, remove, batch }
}

/// In the commands, `K` is the element's key, `V` another 16 bytes, and `S` its score.
pub const ALL: [Dataset; 6] = [
    dataset("string keys", 0.9, "set K V", "del K", 1),
    dataset("one hash", 0.9, "hset hash K V", "hdel hash K", 1),
    dataset("one set", 0.9, "sadd set K", "srem set K", 1),
    dataset("one sorted set", 0.9, "zadd zset S K", "zrem zset K", 1),
    dataset(
        "hashes of ten fields",
        1.0,
        "hset H f0 V f1 V f2 V f3 V f4 V f5 V f6 V f7 V f8 V f9 V",
        "del H",
        10,
    ),
    dataset("one list", 1.05, "rpush list K", "lpop list", 1),
];

impl Dataset {
    /// The command that adds batch `number`.
    pub fn add(&self, number: usize) -> Vec<Vec<u8>> {
        fill(self.add, number)
    }

    /// The command that removes batch `number`.
    pub fn remove(&self, number: usize) -> Vec<Vec<u8>> {
        fill(self.remove, number)
    }
}

fn fill(template: &str, number: usize) -> Vec<Vec<u8>> {
    let word = |(index, word): (usize, &str)| match word {
        "K" => key(number).into(),
        "H" => key(number + (1 << 30)).into(),
        "V" => key(number * 32 + index + (1 << 31)).into(),
        "S" => (number * 2_654_435_761 % (1 << 32)).to_string().into(),
        word => word.into(),
    };
    template.split(' ').enumerate().map(word).collect()
}
