//! An element whose `Hash`, `Eq`, `Ord`, `Clone` and `Drop` can panic or lie.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A trait whose implementation misbehaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are the traits' names")]
pub enum Method {
    Hash,
    Eq,
    Ord,
    Clone,
    Drop,
}

thread_local! {
    static FUSE: Cell<Option<(Method, usize)>> = const { Cell::new(None) };
    static LIES: Cell<Option<u64>> = const { Cell::new(None) };
    static SERIAL: Cell<u64> = const { Cell::new(0) };
    static ALIVE: RefCell<BTreeSet<u64>> = const { RefCell::new(BTreeSet::new()) };
}

/// The payload of a panic raised on purpose.
struct Blown;

fn burn(method: Method) {
    match FUSE.get() {
        Some((armed, 0)) if armed == method => {
            FUSE.set(None);
            resume_unwind(Box::new(Blown));
        }
        Some((armed, left)) if armed == method => FUSE.set(Some((armed, left - 1))),
        _ => {}
    }
}

fn lie() -> Option<u64> {
    let next = LIES.get()?.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
    LIES.set(Some(next));
    Some(next >> 33)
}

/// Runs `work` with the call of `method` after the first `calls` set to panic, and tells whether
/// it did. Any other panic passes through.
pub fn panicking(method: Method, calls: usize, work: impl FnOnce()) -> bool {
    FUSE.set(Some((method, calls)));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    FUSE.set(None);
    match outcome {
        Ok(()) => false,
        Err(payload) if payload.is::<Blown>() => true,
        Err(payload) => resume_unwind(payload),
    }
}

/// Runs `work` with hashes and comparisons answering at random.
pub fn lying<T>(seed: u64, work: impl FnOnce() -> T) -> T {
    LIES.set(Some(seed));
    let result = work();
    LIES.set(None);
    result
}

/// How many [`Hostile`] values this thread has made and not dropped.
pub fn alive() -> usize {
    ALIVE.with_borrow(BTreeSet::len)
}

/// A number that misbehaves on request, and panics if it is used or dropped after its drop.
#[derive(Debug)]
pub struct Hostile {
    value: u32,
    serial: u64,
}

impl Hostile {
    /// Wraps `value`.
    pub fn new(value: u32) -> Self {
        let serial = SERIAL.replace(SERIAL.get() + 1);
        ALIVE.with_borrow_mut(|alive| alive.insert(serial));
        Self { value, serial }
    }

    /// The number inside.
    pub fn value(&self) -> u32 {
        assert!(ALIVE.with_borrow(|alive| alive.contains(&self.serial)), "used after its drop");
        self.value
    }
}

impl Hash for Hostile {
    fn hash<H: Hasher>(&self, state: &mut H) {
        burn(Method::Hash);
        lie().unwrap_or(self.value().into()).hash(state);
    }
}

impl PartialEq for Hostile {
    fn eq(&self, other: &Self) -> bool {
        burn(Method::Eq);
        lie().map_or(self.value() == other.value(), |noise| noise % 2 == 0)
    }
}

impl Eq for Hostile {}

impl Ord for Hostile {
    fn cmp(&self, other: &Self) -> Ordering {
        burn(Method::Ord);
        lie().map_or(self.value().cmp(&other.value()), |noise| (noise % 15).cmp(&7))
    }
}

impl PartialOrd for Hostile {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Clone for Hostile {
    fn clone(&self) -> Self {
        burn(Method::Clone);
        Self::new(self.value())
    }
}

impl Drop for Hostile {
    fn drop(&mut self) {
        assert!(ALIVE.with_borrow_mut(|alive| alive.remove(&self.serial)), "dropped twice");
        burn(Method::Drop);
    }
}

/// A number that needs more alignment than any allocator gives by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(align(256))]
pub struct OverAligned(pub u32);
