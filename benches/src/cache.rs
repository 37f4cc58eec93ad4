//! A `Db` as a cache: its misses and resident memory beside Redis's, at the same `maxmemory`.
//!
//! Both sides get the same trace, as an application would send it: a batch of reads, and then a write
//! for each key that missed. Both run at full speed on the real clock.

use anyhow::{Context, Result, bail};
use oracle::{Binary, Server};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use robj::{Db, Reply};

use crate::figures::{Figures, OURS};
use crate::process::{Printed, alone, resident};
use crate::rows::{Row, Section, Target};

const PEER: &str = "redis-8.2";

/// The policies that are compared.
pub const POLICIES: [&str; 2] = ["allkeys-lru", "allkeys-lfu"];

/// The limit in a quick run and in a full one. The keys and the requests are in proportion to it.
pub const LIMITS: [usize; 2] = [12 << 20, 64 << 20];

/// The limit's bytes for each key that exists, and for each request. About a fifth of the data fits.
const BYTES_PER_KEY: usize = 80;
const BYTES_PER_REQUEST: usize = 32;

/// The skew of YCSB's default distribution.
const SKEW: f64 = 0.99;

const BATCH: usize = 100;

/// The miss ratio is taken in this many windows. The first fifth of them warm the cache up.
const WINDOWS: usize = 20;

const GROWTH: &str = "resident growth";

/// How long values are. Lengths are spread evenly over the logarithm of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizes {
    /// From 16 to 2,048 bytes.
    Steady,
    /// From 16 to 512 bytes, and in the second half of the trace from 256 to 4,096.
    Shifting,
}

impl Sizes {
    /// Both kinds.
    pub const ALL: [Self; 2] = [Self::Steady, Self::Shifting];

    fn name(self) -> &'static str {
        if self == Self::Steady { "steady" } else { "shifting" }
    }

    fn of(self, rank: usize, window: usize) -> usize {
        let (least, most) = match self {
            Self::Steady => (16.0, 2048.0_f64),
            Self::Shifting if window < WINDOWS / 2 => (16.0, 512.0),
            Self::Shifting => (256.0, 4096.0),
        };
        let share = SmallRng::seed_from_u64(rank as u64).random::<f64>();
        (least * (most / least).powf(share)) as usize
    }
}

/// The name of a trace's curve, and the start of those of its figures.
pub fn title(policy: &str, sizes: Sizes) -> String {
    format!("{policy}, {} sizes", sizes.name())
}

/// Runs a batch of commands, and returns their replies.
type Run<'a> = dyn FnMut(&[Vec<&[u8]>]) -> Result<Vec<Reply>> + 'a;

/// What a trace showed.
struct Outcome {
    /// The percentage of reads that missed, in each window.
    misses: Vec<f64>,
    /// The most by which the process's resident bytes were seen to have grown.
    growth: f64,
}

fn play(run: &mut Run<'_>, pid: u32, policy: &str, sizes: Sizes, limit: usize) -> Result<Outcome> {
    let add_weight = |sum: &mut f64, rank: usize| {
        *sum += (rank as f64).powf(-SKEW);
        Some(*sum)
    };
    let sums = Vec::from_iter((1..=limit / BYTES_PER_KEY).scan(0.0, add_weight));
    let (mut rng, total) = (SmallRng::seed_from_u64(1), sums[sums.len() - 1]);
    let text = Vec::from_iter((0..4096).map(|_| rng.random_range(b'a'..=b'z')));
    let (batches, limit) = (limit / BYTES_PER_REQUEST / BATCH / WINDOWS, limit.to_string());
    let settings = ["CONFIG", "SET", "maxmemory", &limit, "maxmemory-policy", policy];
    let (before, mut outcome) = (resident(pid)?, Outcome { misses: Vec::new(), growth: 0.0 });
    let mut run = |commands: &[Vec<&[u8]>]| {
        let replies = run(commands)?;
        match replies.iter().find(|reply| matches!(reply, Reply::Error(_))) {
            Some(error) => bail!("a command was refused: {error:?}"),
            None => Ok(replies),
        }
    };
    run(&[settings.map(str::as_bytes).into()])?;
    for window in 0..WINDOWS {
        let mut misses = 0;
        for batch in 0..batches {
            let keys: [(usize, String); BATCH] = std::array::from_fn(|_| {
                let point = rng.random::<f64>() * total;
                let rank = sums.partition_point(|&sum| sum < point);
                (rank, format!("product:{rank}:summary"))
            });
            let replies = run(&keys.each_ref().map(|(_, key)| vec![&b"GET"[..], key.as_bytes()]))?;
            let missed = keys.iter().zip(replies).filter(|(_, reply)| *reply == Reply::Nil);
            let writes = Vec::from_iter(missed.map(|((rank, key), _)| {
                vec![&b"SET"[..], key.as_bytes(), &text[..sizes.of(*rank, window)]]
            }));
            misses += run(&writes)?.len();
            if batch % 16 == 0 {
                outcome.growth = outcome.growth.max(resident(pid)? - before);
            }
        }
        outcome.misses.push(100.0 * misses as f64 / (batches * BATCH) as f64);
    }
    Ok(outcome)
}

/// Plays one trace in this process, and prints what it showed.
pub fn print_ours(policy: &str, sizes: &str, limit: usize) -> Result<()> {
    let sizes =
        Sizes::ALL.into_iter().find(|known| known.name() == sizes).context("no such sizes")?;
    let mut db = Db::new();
    let mut run = |batch: &[Vec<&[u8]>]| Ok(batch.iter().map(|argv| db.execute(argv)).collect());
    let outcome = play(&mut run, std::process::id(), policy, sizes, limit)?;
    Printed::line(GROWTH, outcome.growth);
    for (window, &misses) in outcome.misses.iter().enumerate() {
        Printed::line(&format!("window {window}"), misses);
    }
    Ok(())
}

fn ours(policy: &str, sizes: Sizes, limit: usize) -> Result<Outcome> {
    let printed = alone(&["cache", policy, sizes.name(), &limit.to_string()])?;
    let misses = (0..WINDOWS).map(|window| printed.get(&format!("window {window}")));
    Ok(Outcome { misses: misses.collect::<Result<_>>()?, growth: printed.get(GROWTH)? })
}

fn theirs(redis: &Binary, policy: &str, sizes: Sizes, limit: usize) -> Result<Outcome> {
    let mut server = Server::start(redis)?;
    let pid = server.pid();
    let mut run = |batch: &[Vec<&[u8]>]| {
        for argv in batch {
            server.client.send(argv)?;
        }
        batch.iter().map(|_| server.client.receive()).collect()
    };
    play(&mut run, pid, policy, sizes, limit)
}

/// Plays every trace on both sides, at a `maxmemory` of `limit`.
pub fn measure(redis: &Binary, limit: usize, figures: &mut Figures) -> Result<()> {
    for (policy, sizes) in traces() {
        let title = title(policy, sizes);
        figures.add(format!("{title}/limit"), OURS, limit as f64);
        let sides =
            [(OURS, ours(policy, sizes, limit)?), (PEER, theirs(redis, policy, sizes, limit)?)];
        for (who, Outcome { misses, growth }) in sides {
            let warm = &misses[WINDOWS / 5..];
            figures.add(
                format!("{title}/misses"),
                who,
                warm.iter().sum::<f64>() / warm.len() as f64,
            );
            figures.add(format!("{title}/growth"), who, growth);
            let progress = (1..=WINDOWS).map(|window| 100.0 * window as f64 / WINDOWS as f64);
            figures.curves.insert((title.clone(), who.into()), progress.zip(misses).collect());
        }
    }
    Ok(())
}

/// Each policy with each kind of sizes.
pub fn traces() -> impl Iterator<Item = (&'static str, Sizes)> {
    POLICIES.into_iter().flat_map(|policy| Sizes::ALL.map(|sizes| (policy, sizes)))
}

/// The rows that there are figures for.
pub fn rows(figures: &Figures) -> Vec<Row> {
    let mut rows = Vec::new();
    for title in traces().map(|(policy, sizes)| title(policy, sizes)) {
        let misses =
            figures.against(PEER, Section::Misses, title.clone(), &format!("{title}/misses"));
        let work = format!("a full cache: {title}");
        let growth = figures.against(PEER, Section::Memory, work, &format!("{title}/growth"));
        let limit = figures.median(&format!("{title}/limit"), OURS);
        if let (Some(misses), Some(growth), Some(limit)) = (misses, growth, limit) {
            let bounded = growth.clone().beside("maxmemory", limit).with(Target::AtMost(1.1));
            rows.extend([misses.with(Target::AtMost(0.95)), bounded, growth]);
        }
    }
    rows
}
