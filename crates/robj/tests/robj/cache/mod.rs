//! A `Db` as a cache or an embedded store.

mod changes;
mod conformance;
mod eviction;
mod hints;
mod snapshots;
mod views;
mod watches;

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use robj::{Db, UnixMillis};

/// A clock that moves only when it is told to.
#[derive(Clone)]
struct Clock(Arc<AtomicI64>);

impl Clock {
    fn advance(&self, millis: i64) {
        self.0.fetch_add(millis, Ordering::Relaxed);
    }
}

fn db_with_clock() -> (Db, Clock) {
    let (mut db, clock) = (Db::new(), Clock(Arc::new(AtomicI64::new(1_800_000_000_000))));
    let time = Arc::clone(&clock.0);
    db.set_clock(move || UnixMillis(time.load(Ordering::Relaxed)));
    db.set_seed(1);
    (db, clock)
}

/// A copy of `db` that has been saved and loaded, so some of its values are opaque.
fn reloaded(db: &Db) -> Db {
    let (mut file, mut copy) = (Vec::new(), db.clone());
    db.save_to(&mut file, Default::default()).unwrap();
    copy.load_from(robj::rdb::Reader::new(&file[..], db.config()).unwrap()).unwrap();
    copy
}
