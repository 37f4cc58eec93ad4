//! The keyspace.

pub(crate) mod databases;
mod expiry;
mod keys;
pub(crate) mod keyspace;

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, OnceLock};

use rand::SeedableRng;
use rand::rngs::SmallRng;

use self::databases::Databases;
pub use self::expiry::Sweep;
pub use self::keys::SetFlags;
use self::keyspace::Keyspace;
use crate::{Config, Error, UnixMillis};

/// Numbered databases of keys and objects, with expiry.
///
/// Methods work on the selected database. Reads take `&mut self`, since each one removes its key if
/// that has expired and moves a little of any rehash. No key holds an empty collection.
///
/// ```
/// use robj::{Db, Hash, Str, UnixMillis};
///
/// let mut db = Db::new();
/// db.insert("greeting", Str::from("hello"));
/// db.upsert("user:1", Hash::new, |user, config| Ok(user.insert("name", "ada", config)))?;
/// assert_eq!(db.get_as::<Hash>("user:1")?.unwrap().len(), 1);
///
/// db.expire_at("greeting", UnixMillis(0));
/// assert!(!db.contains_key("greeting"));
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone)]
pub struct Db {
    pub(crate) config: Config,
    pub(crate) databases: Databases,
    /// What a file held besides keys, as its record bytes, so that saving can write it back.
    pub(crate) extras: Vec<Box<[u8]>>,
    pub(crate) rng: SmallRng,
    clock: Option<Arc<dyn Fn() -> UnixMillis + Send + Sync>>,
    /// While a command runs, the one time that it sees. The clock is read only if it asks.
    pub(crate) frozen: Option<OnceLock<UnixMillis>>,
    /// The index of the database that the next sweep starts in.
    sweeping: usize,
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
            extras: Vec::new(),
            rng,
            clock: None,
            frozen: None,
            sweeping: 0,
        }
    }

    /// The configuration.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The configuration, to change. Tables that exist keep their hasher, and those of keys exist
    /// from the start, so give the hasher to [`with_config`](Self::with_config) instead.
    pub fn config_mut(&mut self) -> &mut Config {
        &mut self.config
    }

    /// Takes the time from `clock` from now on.
    pub fn set_clock(&mut self, clock: impl Fn() -> UnixMillis + Send + Sync + 'static) {
        self.clock = Some(Arc::new(clock));
    }

    /// The time on the keyspace's clock.
    pub fn now(&self) -> UnixMillis {
        let read = || self.clock.as_ref().map_or_else(UnixMillis::now, |clock| clock());
        self.frozen.as_ref().map_or_else(read, |time| *time.get_or_init(read))
    }

    /// Seeds the generator behind random keys and members, for repeatable runs.
    pub fn set_seed(&mut self, seed: u64) {
        self.rng = SmallRng::seed_from_u64(seed);
    }

    /// The number of the selected database, which is 0 at first.
    pub fn selected(&self) -> u32 {
        self.databases.selected()
    }

    /// Selects a database. They are numbered from 0 to 15, or to the highest in a loaded file.
    ///
    /// # Errors
    ///
    /// If there is no such database.
    pub fn select(&mut self, number: u32) -> Result<(), Error> {
        if number > self.databases.highest() {
            return Err(Error::NoSuchDatabase { number });
        }
        self.databases.select(number, &self.config);
        Ok(())
    }

    /// The numbers of the databases that hold keys, ascending.
    pub fn databases(&self) -> impl Iterator<Item = u32> {
        self.databases
            .all
            .iter()
            .filter(|(_, keyspace)| !keyspace.objects.is_empty())
            .map(|&(number, _)| number)
    }

    /// The number of keys. Like `DBSIZE`, it counts expired ones that have not been removed yet.
    pub fn len(&self) -> usize {
        self.databases.current().objects.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes every key of the selected database.
    pub fn clear(&mut self) {
        *self.databases.current_mut() = Keyspace::new(&self.config);
    }

    /// Removes every key of every database. Like `FLUSHALL`, it keeps loaded function libraries
    /// and module state.
    pub fn clear_all(&mut self) {
        for (_, keyspace) in &mut self.databases.all {
            *keyspace = Keyspace::new(&self.config);
        }
    }

    /// The bytes allocated for all databases. This visits every key and every member of a table.
    pub fn heap_bytes(&self) -> usize {
        let keyspaces = self.databases.all.iter().map(|(_, keyspace)| keyspace.heap_bytes());
        let lists = self.databases.all.capacity() * size_of::<(u32, Keyspace)>()
            + self.extras.capacity() * size_of::<Box<[u8]>>();
        // An `Arc` puts two counts before what it holds.
        let clock = self.clock.as_deref().map_or(0, |clock| {
            (2 * size_of::<usize>() + size_of_val(clock))
                .next_multiple_of(align_of::<usize>().max(align_of_val(clock)))
        });
        lists + clock + keyspaces.chain(self.extras.iter().map(|extra| extra.len())).sum::<usize>()
    }

    /// Checks the representation, for tests.
    ///
    /// # Panics
    ///
    /// If it is broken, which is a bug in this crate.
    pub fn check_invariants(&self) {
        self.databases.all.iter().for_each(|(_, keyspace)| keyspace.check_invariants());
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
