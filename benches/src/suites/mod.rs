//! The timed work. A suite gives the same data to each contender, and their rounds alternate, so
//! that a slow spell of the machine falls on all of them.

mod dict;
pub mod dict_defaults;
mod intset;
mod packed;
mod quicklist;
mod sds;
mod skiplist;
pub mod skiplist_defaults;

use std::collections::BTreeMap;
use std::fmt;
use std::hint::black_box;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Result, ensure};
use rand::seq::SliceRandom;
use testkit::Draw;

use crate::figures::{Figures, OURS};
use crate::redis::Redis;

/// One timed loop.
#[derive(Debug)]
pub struct Lap {
    /// What the loop did.
    pub work: String,
    /// The time for one turn of it.
    pub nanos: f64,
    /// The sum of its results, on which all contenders must agree.
    pub checksum: u64,
}

/// One implementation, ready to run.
pub struct Contender {
    /// Its name in the table.
    pub name: &'static str,
    /// Does each piece of work once.
    pub round: Box<dyn FnMut() -> Result<Vec<Lap>>>,
}

impl fmt::Debug for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// A contender in this process, which works on `data`.
fn local<D: 'static>(
    name: &'static str,
    data: &Rc<D>,
    round: impl Fn(&D) -> Vec<Lap> + 'static,
) -> Contender {
    let data = data.clone();
    Contender { name, round: Box::new(move || Ok(round(&data))) }
}

/// Times `turn` on each of `inputs`. It is never inlined, so each loop is compiled on its own.
#[inline(never)]
fn time<I: ExactSizeIterator>(work: &str, inputs: I, mut turn: impl FnMut(I::Item) -> u64) -> Lap {
    let (count, start) = (inputs.len(), Instant::now());
    let checksum = black_box(inputs.fold(0, |sum: u64, input| sum.wrapping_add(turn(input))));
    Lap { work: work.into(), nanos: start.elapsed().as_nanos() as f64 / count as f64, checksum }
}

/// A key of 16 bytes.
pub type Key = [u8; 16];

/// The key numbered `number`: a common prefix, as real keys have, and twelve scrambled digits.
pub fn key(number: usize) -> Key {
    // Multiplying by an odd number is a permutation of 48-bit numbers, so keys are distinct.
    let scrambled = (number as u64).wrapping_mul(0x9e37_79b9_7f4b) % (1 << 48);
    format!("key:{scrambled:012x}").as_bytes().try_into().expect("sixteen bytes")
}

fn shuffled<T: Clone>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.shuffle(&mut Draw::new(1).rng);
    items
}

/// How long a round of a suite takes, which decides how many are run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// A fraction of a second.
    Fast,
    /// Seconds.
    Slow,
    /// The suite is at ten times its size, for our own figures only.
    Tenfold,
}

/// Work at one size.
#[derive(Clone, Copy, Debug)]
pub struct Suite {
    /// Its name, which starts with the structure's.
    pub name: &'static str,
    /// How many elements it works on.
    pub size: usize,
    /// How long it takes.
    pub pace: Pace,
    build: fn(usize, Option<&Redis>) -> Vec<Contender>,
}

/// Every suite.
pub fn all() -> Vec<Suite> {
    use Pace::{Fast, Slow, Tenfold};
    let suite = |name, size, pace, build| Suite { name, size, pace, build };
    let mut all = vec![
        suite("sds", 1 << 16, Fast, sds::build as fn(usize, Option<&Redis>) -> _),
        suite("listpack", 256, Fast, packed::listpack),
        suite("ziplist", 256, Fast, packed::ziplist),
        suite("intset-16", 512, Fast, intset::build::<i16>),
        suite("intset-32", 512, Fast, intset::build::<i32>),
        suite("intset-64", 512, Fast, intset::build::<i64>),
        suite("dict", 1_000_000, Slow, dict::of_keys),
        suite("skiplist", 1_000_000, Slow, skiplist::build),
        suite("quicklist", 1_000_000, Fast, quicklist::build),
        suite("cascade", 1000, Fast, packed::cascade),
    ];
    all.extend(all.clone().iter().map(|suite| Suite {
        size: 10 * suite.size,
        pace: Tenfold,
        ..*suite
    }));
    let sizes = [(10_000, Fast), (1_000_000, Fast), (10_000_000, Slow)];
    all.extend(sizes.map(|(size, pace)| suite("dict-u64", size, pace, dict::of_pairs)));
    all.extend(dict_defaults::suites());
    all.extend(skiplist_defaults::suites());
    all
}

impl Suite {
    /// The name of the figure for `work` in this suite.
    pub fn figure(&self, work: &str) -> String {
        format!("{}/{}/{work}", self.name, self.size)
    }

    /// Makes the data and the contenders.
    pub fn contenders(&self, redis: Option<&Redis>) -> Vec<Contender> {
        let is_ours = |name: &str| name == OURS || self.name == "cascade";
        let mut contenders = (self.build)(self.size, redis.filter(|_| self.pace != Pace::Tenfold));
        contenders.retain(|contender| self.pace != Pace::Tenfold || is_ours(contender.name));
        contenders
    }

    /// Runs `rounds` rounds, each starting with another contender.
    pub fn run(&self, redis: Option<&Redis>, rounds: usize, figures: &mut Figures) -> Result<()> {
        let (mut contenders, mut checksums) = (self.contenders(redis), BTreeMap::new());
        for _ in 0..rounds {
            for contender in &mut contenders {
                for lap in (contender.round)()? {
                    let agreed = *checksums.entry(lap.work.clone()).or_insert(lap.checksum);
                    ensure!(
                        lap.checksum == agreed,
                        "{} got another result for {}",
                        contender.name,
                        self.figure(&lap.work)
                    );
                    figures.add(self.figure(&lap.work), contender.name, lap.nanos);
                }
            }
            contenders.rotate_left(1);
        }
        Ok(())
    }
}
