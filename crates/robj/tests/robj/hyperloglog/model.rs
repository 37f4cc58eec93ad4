//! A HyperLogLog against an array of registers, with its own plain reader of both forms.

use robj::hyperloglog::{Form, HyperLogLog, REGISTERS, Union};
use robj::{Config, Str};
use testkit::model::{Step, reach};
use testkit::{Draw, operations};

operations!(Op { Insert: 6, InsertMany: 3, Count: 2, Merge: 2, MakeDense: 1, Clear: 1 });

/// The registers of a HyperLogLog with a sound header, or `None` if they are damaged.
pub(crate) fn registers_of(bytes: &[u8]) -> Option<Vec<u8>> {
    let (is_dense, mut body, mut registers) = (bytes[4] == 0, bytes[16..].iter(), Vec::new());
    if is_dense {
        let bit = |at: usize| body.as_slice()[at / 8] >> (at % 8) & 1;
        let register = |index| (0..6).map(|place| bit(6 * index + place) << place).sum();
        return Some((0..REGISTERS).map(register).collect());
    }
    while let Some(&byte) = body.next().filter(|_| registers.len() <= REGISTERS) {
        let (value, extra) = match byte >> 6 {
            0 => (0, usize::from(byte)),
            1 => (0, usize::from(byte - 64) * 256 + usize::from(*body.next()?)),
            _ => ((byte - 128) / 4 + 1, usize::from(byte % 4)),
        };
        registers.resize(registers.len() + extra + 1, value);
    }
    (registers.len() == REGISTERS).then_some(registers)
}

/// An element that gives register `index` the value `rank`. Every step of the hash of eight bytes
/// can be undone, so this works backwards from the hash that it needs.
pub(crate) fn element_for(index: usize, rank: u8) -> Vec<u8> {
    const FACTOR: u64 = 0xc6a4_a793_5bd1_e995;
    const INVERSE: u64 = 0x5f7a_0ea7_e59b_19bd;
    let (divide, stir) = (|word: u64| word.wrapping_mul(INVERSE), |word: u64| word ^ word >> 47);
    let hash = index as u64 | 1_u64.checked_shl(13 + u32::from(rank)).unwrap_or(0);
    let mixed = divide(stir(divide(stir(hash)))) ^ 0xadc8_3b19 ^ FACTOR.wrapping_mul(8);
    divide(stir(divide(mixed))).to_le_bytes().into()
}

/// Inserts elements that crowd into few registers, so that runs split and join.
fn insert(
    counter: &mut HyperLogLog,
    model: &mut [u8],
    count: usize,
    draw: &mut Draw,
    config: &Config,
) {
    let (spread, before) = (draw.pick(&[6, 70, 900, REGISTERS]), model.to_vec());
    let first = draw.pick(&[0, REGISTERS / 2, REGISTERS]).min(REGISTERS - spread);
    let mut element = || {
        let rank =
            if draw.one_in(500) { draw.pick(&[32, 33, 51]) } else { draw.pick(&[1, 1, 2, 3]) };
        let index = first + draw.below(spread);
        model[index] = rank.max(model[index]);
        element_for(index, rank)
    };
    let elements = Vec::from_iter((0..count).map(|_| element()));
    assert_eq!(counter.insert_all(&elements, config), Ok(model != before));
}

pub(crate) fn run(steps: Vec<Step<Op>>) {
    let mut config = Config::default();
    config.hll_sparse_max_bytes = Step::setup(&steps).pick(&[0, 60, 3000, 20_000]);
    let (mut counter, mut model) = (HyperLogLog::new(), vec![0; REGISTERS]);
    for (op, mut draw) in steps.iter().map(Step::begin) {
        match op {
            Op::Insert => insert(&mut counter, &mut model, 1, &mut draw, &config),
            Op::InsertMany => insert(&mut counter, &mut model, draw.below(300), &mut draw, &config),
            Op::Count => {
                let count = counter.count_and_cache().unwrap();
                assert_eq!(counter.cached_count(), Some(count));
            }
            Op::Merge => {
                let (mut other, mut theirs) = (HyperLogLog::new(), vec![0; REGISTERS]);
                insert(&mut other, &mut theirs, draw.below(200), &mut draw, &config);
                let mut union = Union::new();
                union.add(&other).unwrap();
                counter.merge(&union, &config).unwrap();
                assert!(other.form() == Form::Sparse || counter.form() == Form::Dense);
                model = model.into_iter().zip(theirs).map(|(a, b)| a.max(b)).collect();
            }
            Op::MakeDense => {
                let was_sparse = counter.form() == Form::Sparse;
                assert_eq!((counter.make_dense(), counter.form()), (Ok(was_sparse), Form::Dense));
            }
            Op::Clear => (counter, model) = (HyperLogLog::new(), vec![0; REGISTERS]),
        }
        reach(counter.form());
        let (bytes, mut union) = (counter.as_bytes(), Union::new());
        union.add(&counter).unwrap();
        assert!(
            registers_of(bytes).unwrap() == model && Vec::from_iter(union.registers()) == model
        );
        assert_eq!(counter.count(), Ok(union.count()), "no stale count is used");
        assert!(
            counter.form() == Form::Dense || bytes.len() <= config.hll_sparse_max_bytes.max(18)
        );
        Str::from(counter.clone()).check_invariants();
    }
}

/// Asserts that any `bytes` are either refused and left alone, or read as the plain reader does.
pub(crate) fn check_bytes(bytes: &[u8]) {
    let (mut string, config) = (Str::from(bytes), Config::default());
    let Ok(mut counter) = HyperLogLog::open(&mut string) else { return };
    let (mut union, rank) = (Union::new(), 1 + bytes[5] % 40);
    let index = usize::from(u16::from_le_bytes([bytes[6], bytes[7]])) % REGISTERS;
    let (cached, count) = (counter.cached_count(), counter.count());
    let results = [
        union.add(&counter),
        counter.insert(element_for(index, rank), &config).map(drop),
        counter.merge(&union, &config),
    ];
    let Some(mut model) = registers_of(bytes) else {
        assert!(results.iter().all(Result::is_err) && counter.make_dense().is_err());
        return assert!(count.ok() == cached && counter.as_bytes() == bytes);
    };
    assert!(results.iter().all(Result::is_ok) && Vec::from_iter(union.registers()) == model);
    assert_eq!(count, Ok(cached.unwrap_or_else(|| union.count())));
    model[index] = rank.max(model[index]);
    assert!(registers_of(counter.as_bytes()) == Some(model));
}
