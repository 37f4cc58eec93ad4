//! Each kind of command as a program would write it against the typed API. Each function returns
//! the [weight](super::weight) of the command's reply.

use std::hint::black_box;

use robj::list::End;
use robj::zset::{AddFlags, Aggregate, Input};
use robj::{Db, Error, Hash, List, LongDouble, Set, Str, UnixMillis, ZSet};

pub(crate) type Weight = Result<i64, Error>;

pub(crate) type Typed = fn(&mut Db, &Call<'_>) -> Weight;

/// A command's words, and its numbers, which a program would not have to parse.
#[derive(Debug)]
pub(crate) struct Call<'a> {
    pub(crate) argv: &'a [&'a [u8]],
    /// The first two arguments that are numbers.
    pub(crate) numbers: [f64; 2],
}

impl<'a> Call<'a> {
    pub(super) fn new(argv: &'a [&'a [u8]]) -> Self {
        let mut numbers = argv.iter().filter_map(|arg| str::from_utf8(arg).ok()?.parse().ok());
        Self { argv, numbers: [(); 2].map(|()| numbers.next().unwrap_or(0.0)) }
    }

    pub(crate) fn key(&self) -> &'a [u8] {
        self.argv[1]
    }

    fn ranks(&self) -> std::ops::RangeInclusive<usize> {
        self.numbers[0] as usize..=self.numbers[1] as usize
    }
}

/// Counts results, and keeps the compiler from leaving out the work behind them.
pub(crate) fn count(results: impl IntoIterator) -> i64 {
    results.into_iter().map(black_box).fold(0, |count, _| count + 1)
}

pub(super) fn get(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(count(db.get_as::<Str>(call.key())?.map(Str::value)))
}

pub(super) fn mget(db: &mut Db, call: &Call<'_>) -> Weight {
    let objects = db.get_many(&call.argv[1..]).into_iter().flatten();
    Ok(count(objects.filter_map(|object| object.downcast_ref().ok().map(Str::value))))
}

pub(super) fn set_ex(db: &mut Db, call: &Call<'_>) -> Weight {
    db.insert(call.key(), Str::from(call.argv[2]));
    expire(db, call)?;
    Ok(0)
}

pub(super) fn expire(db: &mut Db, call: &Call<'_>) -> Weight {
    let time = UnixMillis(db.now().0 + call.numbers[0] as i64 * 1000);
    Ok(db.expire_at(call.key(), time).into())
}

pub(super) fn del(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(count(db.remove(call.key())))
}

pub(super) fn incr(db: &mut Db, call: &Call<'_>) -> Weight {
    db.upsert(call.key(), || Str::from(0), |counter, _| counter.incr_by(1))
}

pub(super) fn incrbyfloat(db: &mut Db, call: &Call<'_>) -> Weight {
    // An `f64` would give other digits, so this number is parsed here.
    let delta: LongDouble = String::from_utf8_lossy(call.argv[2]).parse()?;
    Ok(count([db.upsert(call.key(), || Str::from(0), |sum, _| sum.incr_by_float(delta))?]))
}

pub(super) fn hget(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(count(db.get_as::<Hash>(call.key())?.and_then(|hash| hash.get(call.argv[2]))))
}

pub(super) fn hgetall(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(db.get_as::<Hash>(call.key())?.map_or(0, |hash| 2 * count(hash)))
}

pub(super) fn hset(db: &mut Db, call: &Call<'_>) -> Weight {
    let (field, value) = (call.argv[2], call.argv[3]);
    db.upsert(call.key(), Hash::new, |hash, config| Ok(hash.insert(field, value, config).into()))
}

pub(super) fn hincrby(db: &mut Db, call: &Call<'_>) -> Weight {
    let (field, delta) = (call.argv[2], call.numbers[0] as i64);
    db.upsert(call.key(), Hash::new, |hash, config| hash.incr_by(field, delta, config))
}

pub(super) fn sismember(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(db.get_as::<Set>(call.key())?.is_some_and(|set| set.contains(call.argv[2])).into())
}

pub(super) fn sadd(db: &mut Db, call: &Call<'_>) -> Weight {
    db.upsert(call.key(), Set::new, |set, config| Ok(set.insert(call.argv[2], config).into()))
}

pub(super) fn zadd(db: &mut Db, call: &Call<'_>) -> Weight {
    let (score, member) = (call.numbers[0], call.argv[3]);
    db.upsert(call.key(), ZSet::new, |zset, config| Ok(zset.insert(member, score, config)?.into()))
}

pub(super) fn zincrby(db: &mut Db, call: &Call<'_>) -> Weight {
    let (delta, member) = (call.numbers[0], call.argv[3]);
    let add = |zset: &mut ZSet, config: &_| zset.add(member, delta, AddFlags::INCR, config);
    Ok(count([db.upsert(call.key(), ZSet::new, add)?]))
}

pub(super) fn zrank(db: &mut Db, call: &Call<'_>) -> Weight {
    let rank = db.get_as::<ZSet>(call.key())?.and_then(|zset| zset.rank(call.argv[2]));
    Ok(rank.unwrap_or(0) as i64)
}

pub(super) fn zrange(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(db.get_as::<ZSet>(call.key())?.map_or(0, |zset| 2 * count(zset.range_by_rank(call.ranks()))))
}

pub(super) fn zunionstore(db: &mut Db, call: &Call<'_>) -> Weight {
    let (config, mut inputs) = (db.config().clone(), Vec::new());
    for object in db.get_many(&call.argv[3..]).into_iter().flatten() {
        inputs.push(Input::from(object.downcast_ref::<ZSet>()?));
    }
    let union = ZSet::from_entries(ZSet::union(&inputs, Aggregate::Sum), &config)?;
    let len = union.len();
    db.insert(call.key(), union);
    Ok(len as i64)
}

pub(super) fn lrange(db: &mut Db, call: &Call<'_>) -> Weight {
    Ok(db.get_as::<List>(call.key())?.map_or(0, |list| count(list.range(call.ranks()))))
}

pub(super) fn lpush(db: &mut Db, call: &Call<'_>) -> Weight {
    db.upsert(call.key(), List::new, |list, config| {
        list.push(End::Front, call.argv[2], config);
        Ok(list.len() as i64)
    })
}

pub(super) fn rpop(db: &mut Db, call: &Call<'_>) -> Weight {
    let item = db.update(call.key(), |list: &mut List, config| Ok(list.pop(End::Back, config)))?;
    Ok(count(item.flatten()))
}
