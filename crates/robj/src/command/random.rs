//! The commands that pick at random.

use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::args::{Arg, Argument, magnitude};
use super::hashes;
use super::out::Out;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::scores::scored;
use super::shapes::{Array, Members, Pairs, Show};
use crate::{Db, Encoding, Set, Value, ZSet};

/// The most elements that a negative count may ask of `SRANDMEMBER`, `HRANDFIELD` or `ZRANDMEMBER`.
/// Those may repeat elements, so the size of the key does not bound the reply.
pub const MAX_RANDOM_COUNT: usize = 1 << 20;

/// The most bytes of elements in the reply to such a count.
pub const MAX_RANDOM_BYTES: usize = 512 << 20;

/// Reads `[count [option]]`.
fn read_count(args: &[Arg<'_>], option: &str) -> Outcome<Option<(i64, Show)>> {
    let Some(count) = args.first().map(|count| count.negatable()).transpose()? else {
        return Ok(None);
    };
    match args[1..] {
        [] => Ok(Some((count, Show::Firsts))),
        [given] if given.is(option) && count.abs() <= i64::MAX / 2 => Ok(Some((count, Show::Both))),
        [given] if given.is(option) => Err(Refusal::new("ERR value is out of range")),
        _ => Err(SYNTAX),
    }
}

/// Makes `count` picks among `all` that may repeat, within the limits. Gathering them once is faster
/// when there are more picks than items, or when `pick` has to walk a packed list. Otherwise `pick`
/// is asked each time.
fn repeat<T: Copy>(
    count: i64,
    (all, encoding): (impl ExactSizeIterator<Item = T>, Encoding),
    rng: &mut SmallRng,
    pick: impl Fn(&mut SmallRng) -> Option<T>,
    size: impl Fn(&T) -> usize,
) -> Outcome<Vec<T>> {
    let too_many = || {
        let mib = MAX_RANDOM_BYTES >> 20;
        Refusal::err(format_args!(
            "value is out of range, a reply may repeat up to {MAX_RANDOM_COUNT} elements and {mib} MiB"
        ))
    };
    let count =
        Some(magnitude(count)).filter(|&count| count <= MAX_RANDOM_COUNT).ok_or_else(too_many)?;
    // A pick walks half of a packed list on average, so two cost as much as gathering.
    let most_picks =
        if matches!(encoding, Encoding::Listpack | Encoding::ListpackEx | Encoding::Ziplist) {
            2
        } else {
            all.len()
        };
    let gathered = (count > most_picks).then(|| Vec::from_iter(all));
    let next = || match &gathered {
        Some(all) => all.choose(rng).copied(),
        None => pick(rng),
    };
    let picks: Vec<T> = std::iter::from_fn(next).take(count).collect();
    let bytes = picks.iter().map(size).fold(0, usize::saturating_add);
    if bytes <= MAX_RANDOM_BYTES { Ok(picks) } else { Err(too_many()) }
}

/// A generator that can be used while an object is borrowed.
fn fork(db: &mut Db) -> SmallRng {
    SmallRng::from_rng(&mut db.rng)
}

pub(super) fn hrandfield(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (count, rng) = (read_count(&args[1..], "withvalues")?, &mut fork(db));
    let (picks, show) = match (hashes::read(db, args[0])?, count) {
        (hash, None) => {
            return out.reply(hash.and_then(|hash| hash.random(rng)).map(|(field, _)| field));
        }
        (None, Some((_, show))) => (Vec::new(), show),
        (Some(hash), Some((count @ 0.., show))) => (hash.sample(magnitude(count), rng), show),
        (Some(hash), Some((count, show))) => {
            let size = |(field, value): &(Value<'_>, Value<'_>)| {
                field.len() + if show == Show::Both { value.len() } else { 0 }
            };
            (
                repeat(count, (hash.iter(), hash.encoding()), rng, |rng| hash.random(rng), size)?,
                show,
            )
        }
    };
    out.reply(Pairs(picks, show))
}

pub(super) fn zrandmember(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (count, rng) = (read_count(&args[1..], "withscores")?, &mut fork(db));
    let (picks, show) = match (db.get_as::<ZSet>(args[0])?, count) {
        (zset, None) => {
            return out.reply(zset.and_then(|zset| zset.random(rng)).map(|(member, _)| member));
        }
        (None, Some((_, show))) => (Vec::new(), show),
        (Some(zset), Some((count @ 0.., show))) => (zset.sample(magnitude(count), rng), show),
        (Some(zset), Some((count, show))) => {
            let all = (zset.iter(), zset.encoding());
            (repeat(count, all, rng, |rng| zset.random(rng), |(member, _)| member.len())?, show)
        }
    };
    out.reply(Pairs(scored(picks), show))
}

pub(super) fn srandmember(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    require(args.len() <= 2, SYNTAX)?;
    let (count, rng) = (args.get(1).map(|count| count.negatable()).transpose()?, &mut fork(db));
    let picks = match (db.get_as::<Set>(args[0])?, count) {
        (set, None) => return out.reply(set.and_then(|set| set.random(rng))),
        (None, Some(_)) => Vec::new(),
        (Some(set), Some(count @ 0..)) => set.sample(magnitude(count), rng),
        (Some(set), Some(count)) => repeat(
            count,
            (set.iter(), set.encoding()),
            rng,
            |rng| set.random(rng),
            |member| member.len(),
        )?,
    };
    out.reply(Array(picks))
}

pub(super) fn spop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    require(args.len() <= 2, SYNTAX)?;
    let (count, rng) = (args.get(1).map(|count| count.count()).transpose()?, &mut fork(db));
    let popped = db.update(args[0], |set: &mut Set, config| {
        Ok(set.pop_random(count.unwrap_or(1), rng, config))
    })?;
    let mut popped = popped.unwrap_or_default();
    if count.is_some() { out.reply(Members(popped)) } else { out.reply(popped.pop()) }
}
