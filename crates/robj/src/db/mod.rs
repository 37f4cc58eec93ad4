//! The keyspace, [`Db`], and the types that its methods take and return.

pub(crate) mod capture;
mod changes;
mod conform;
pub(crate) mod databases;
mod decode;
mod direct;
mod edit;
mod expiry;
pub(crate) mod fields;
mod flush;
mod garbage;
mod keys;
pub(crate) mod keyspace;
pub(crate) mod last_use;
mod limit;
pub(crate) mod metadata;
mod prefetch;
#[cfg(feature = "command")]
mod shortcut;
mod sort;
mod transfer;
mod usage;
mod verdict;
mod victims;
mod view;
mod watch;

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, OnceLock};

use rand::SeedableRng;
use rand::rngs::SmallRng;

use self::changes::Changes;
pub use self::changes::{Change, Event};
use self::databases::Databases;
pub use self::expiry::Sweep;
use self::garbage::Garbage;
pub use self::keys::SetFlags;
use self::limit::Evictor;
#[cfg(feature = "command")]
pub(crate) use self::prefetch::Lookahead;
pub(crate) use self::prefetch::{BATCH, Lookup};
#[cfg(feature = "command")]
pub(crate) use self::shortcut::Stored;
pub use self::sort::Sort;
use self::usage::Usage;
#[cfg(feature = "command")]
pub(crate) use self::verdict::Evidence;
pub use self::view::{HashView, Iter, View};
#[allow(unused_imports, reason = "only a client watches keys")]
pub(crate) use self::watch::Watch;
use crate::{Config, Error, UnixMillis};

/// A keyspace: numbered databases of keys, each with a value and perhaps an expiry time.
///
/// Make one with [`new`](Self::new) or [`with_config`](Self::with_config). Methods work on the
/// [selected](Self::select) database.
///
/// Reads take `&mut self`, because they remove what has expired and do a step of any rehash. To
/// read through `&self`, take a [`view`](Self::view). No key holds an empty collection. A value
/// that you store is converted if the configuration does not allow its encoding.
///
/// ```
/// use std::time::Duration;
///
/// use robj::{Db, Hash};
///
/// let mut db = Db::new();
/// db.insert("greeting", "hello");
/// db.expire_in("greeting", Duration::from_secs(60));
///
/// db.upsert("user:1", Hash::new, |user, config| user.incr_by("logins", 1, config))?;
/// assert_eq!(db.get_as::<Hash>("user:1")?.unwrap().get("logins").unwrap(), "1");
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Db {
    pub(crate) config: Config,
    pub(crate) databases: Databases,
    pub(crate) extras: Extras,
    garbage: Garbage,
    pub(crate) changes: Changes,
    evictor: Evictor,
    usage: Usage,
    pub(crate) rng: SmallRng,
    clock: Option<Arc<dyn Fn() -> UnixMillis + Send + Sync>>,
    /// While a command runs, the one time that it sees. The clock is read only if it asks.
    pub(crate) frozen: Option<OnceLock<UnixMillis>>,
    /// Set while a log is replayed. Nothing expires then, since the log says when each key went.
    pub(crate) is_replaying: bool,
    /// The index of the database that the next sweep starts in.
    sweeping: usize,
}

/// What a file held besides keys, as the bytes of its records, so that saving can write it back.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    #[cfg_attr(not(feature = "rdb"), allow(dead_code))]
    pub(crate) records: Box<[Box<[u8]>]>,
    bytes: usize,
}

impl FromIterator<Box<[u8]>> for Extras {
    fn from_iter<I: IntoIterator<Item = Box<[u8]>>>(records: I) -> Self {
        let records = Box::<[_]>::from_iter(records);
        let bytes =
            size_of_val(&*records) + records.iter().map(|record| record.len()).sum::<usize>();
        Self { records, bytes }
    }
}

impl Db {
    /// An empty keyspace under the default configuration and the system clock.
    pub fn new() -> Self {
        Self::with_config(Config::default())
    }

    /// An empty keyspace under `config` and the system clock.
    pub fn with_config(config: Config) -> Self {
        let rng = SmallRng::seed_from_u64(RandomState::new().hash_one(()));
        Self {
            databases: Databases::new(&config),
            config,
            extras: Extras::default(),
            garbage: Garbage::default(),
            changes: Changes::default(),
            evictor: Evictor::default(),
            usage: Usage::default(),
            rng,
            clock: None,
            frozen: None,
            is_replaying: false,
            sweeping: 0,
        }
    }

    /// The configuration.
    #[doc(alias = "CONFIG GET")]
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Returns the configuration, so that you can change it. Stored values are not converted.
    ///
    /// A new [`hasher`](Config::hasher) affects only tables that are made later. To use it for the
    /// keys too, give it to [`with_config`](Self::with_config).
    #[doc(alias = "CONFIG SET")]
    pub fn config_mut(&mut self) -> &mut Config {
        if self.config.maxmemory == 0 {
            self.evictor.restart();
        }
        &mut self.config
    }

    /// Takes the time from `clock` from now on, instead of the system clock.
    ///
    /// ```
    /// use robj::{Db, UnixMillis};
    ///
    /// let mut db = Db::new();
    /// db.set_clock(|| UnixMillis(1000));
    /// db.insert("code", "4071");
    /// db.expire_at("code", UnixMillis(5000));
    ///
    /// db.set_clock(|| UnixMillis(5001));
    /// assert!(!db.contains_key("code"));
    /// ```
    ///
    /// This is required on `wasm32-unknown-unknown`, which has no system clock.
    pub fn set_clock(&mut self, clock: impl Fn() -> UnixMillis + Send + Sync + 'static) {
        self.clock = Some(Arc::new(clock));
    }

    /// The time on the keyspace's clock.
    #[doc(alias = "TIME")]
    pub fn now(&self) -> UnixMillis {
        let read = || self.clock.as_ref().map_or_else(UnixMillis::now, |clock| clock());
        self.frozen.as_ref().map_or_else(read, |time| *time.get_or_init(read))
    }

    /// The time that expiries are compared with.
    #[inline]
    pub(crate) fn expiry_now(&self) -> UnixMillis {
        if self.is_replaying { UnixMillis(0) } else { self.now() }
    }

    /// Seeds the generator that picks random keys and members, so that a run can be repeated.
    pub fn set_seed(&mut self, seed: u64) {
        self.rng = SmallRng::seed_from_u64(seed);
    }

    /// The number of the selected database, which is 0 at first.
    pub fn selected(&self) -> u32 {
        self.databases.selected()
    }

    /// Selects database `number`. The numbers go from 0 to [`Config::databases`] − 1, or further if
    /// a loaded file has a higher one.
    ///
    /// # Errors
    ///
    /// If there is no such database.
    #[doc(alias = "SELECT")]
    pub fn select(&mut self, number: u32) -> Result<(), Error> {
        self.check_number(number)?;
        self.databases.select(number, &self.config);
        Ok(())
    }

    fn check_number(&self, number: u32) -> Result<(), Error> {
        if number > self.databases.highest(&self.config) {
            return Err(Error::NoSuchDatabase { number });
        }
        Ok(())
    }

    /// The numbers of the databases that hold keys, ascending.
    pub fn databases(&self) -> impl Iterator<Item = u32> {
        self.databases
            .all()
            .iter()
            .filter(|(_, keyspace)| !keyspace.is_empty())
            .map(|&(number, _)| number)
    }

    /// The number of keys in the selected database. As `DBSIZE` does, it counts expired keys that
    /// have not been removed yet.
    #[doc(alias = "DBSIZE")]
    pub fn len(&self) -> usize {
        self.databases.current().objects.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Frees a part of what has been unlinked, if anything has.
    #[inline]
    pub(crate) fn collect_garbage(&mut self) {
        if !self.garbage.is_empty() {
            self.garbage.step(self.databases.heap_bytes());
        }
    }

    /// The bytes allocated for all databases, including unlinked values that are not freed yet.
    /// This is what [`Config::maxmemory`] limits. It is exact, and takes O(1) time.
    ///
    /// What belongs to a listener, a client or a snapshot is not counted, nor is key metadata.
    #[doc(alias = "used_memory")]
    pub fn heap_bytes(&self) -> usize {
        // An `Arc` puts two counts before what it holds.
        let clock = self.clock.as_deref().map_or(0, |clock| {
            (2 * size_of::<usize>() + size_of_val(clock))
                .next_multiple_of(align_of::<usize>().max(align_of_val(clock)))
        });
        self.databases.heap_bytes()
            + self.garbage.heap_bytes()
            + self.extras.bytes
            + self.usage.heap_bytes()
            + clock
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        self.databases.check_invariants();
        self.garbage.check_invariants();
    }
}

impl Default for Db {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Db {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Db");
        debug.field("profile", &self.config.profile).field("selected", &self.selected());
        debug.field("len", &self.len()).finish_non_exhaustive()
    }
}
