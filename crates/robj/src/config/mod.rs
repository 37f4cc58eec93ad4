//! What decides an object's encoding, and how much a keyspace may hold.

mod eviction;
mod limits;
mod profile;
mod settings;
mod version;

use quicklist::Fill;

#[cfg_attr(not(feature = "db"), allow(unreachable_pub, reason = "only `db` exports it"))]
pub use self::eviction::EvictionPolicy;
#[cfg(feature = "db")]
pub(crate) use self::eviction::Measure;
pub use self::limits::Limits;
pub use self::profile::Profile;
pub(crate) use self::profile::{FloatSyntax, Format, Rules, ScoreText};
pub use self::settings::ConfigError;
#[cfg_attr(not(feature = "rdb"), expect(unreachable_pub, reason = "only `rdb` exports it"))]
pub use self::version::Flavor;
pub(crate) use self::version::Version;

/// A profile, the limits at which objects change encoding, and a keyspace's memory limit.
///
/// The limits are inclusive, and named as on the server; under `redis-6.2`, read "ziplist" for
/// "listpack". A change takes effect on an object at its next write.
///
/// ```
/// use robj::{Config, Profile};
///
/// let mut config = Config::new(Profile::Redis62);
/// config.set("hash-max-ziplist-entries", "4")?;
/// assert_eq!(config.hash_max_listpack_entries, 4);
/// # Ok::<(), robj::ConfigError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The server to follow.
    pub profile: Profile,
    /// The most fields in a packed hash. The default is 512.
    pub hash_max_listpack_entries: usize,
    /// The longest field or value in a packed hash. The default is 64 bytes.
    pub hash_max_listpack_value: usize,
    /// The most members in an intset. The default is 512.
    pub set_max_intset_entries: usize,
    /// The most members in a packed set, where the profile has those. The default is 128.
    pub set_max_listpack_entries: usize,
    /// The longest member in a packed set. The default is 64 bytes.
    pub set_max_listpack_value: usize,
    /// The most members in a packed sorted set. The default is 128.
    pub zset_max_listpack_entries: usize,
    /// The longest member in a packed sorted set. The default is 64 bytes.
    pub zset_max_listpack_value: usize,
    /// The most items in a list node, or -1 to -5 for 4 to 64 KiB. The default is -2. A list keeps
    /// the value that it had on becoming a quicklist.
    pub list_max_listpack_size: i32,
    /// How many nodes at each end of a list stay uncompressed, or 0, the default, for all.
    pub list_compress_depth: u32,
    /// The size at which a stream starts a new node, or 0 for no limit. The default is 4096 bytes.
    pub stream_node_max_bytes: usize,
    /// The most entries in a stream's node, or 0 for no limit. The default is 100.
    pub stream_node_max_entries: usize,
    /// The largest sparse HyperLogLog. The default is 3000 bytes.
    pub hll_sparse_max_bytes: usize,
    /// How many numbered databases a keyspace has, unless a loaded file has more. The default is 16.
    pub databases: u32,
    /// The most bytes for a keyspace, as `Db::heap_bytes` counts them, or 0, the default, for no limit.
    pub maxmemory: usize,
    /// Which keys are evicted to keep that limit. The default is none.
    pub maxmemory_policy: EvictionPolicy,
    /// How many keys are drawn for each eviction, from 1 to 64. The default is 5.
    pub maxmemory_samples: u32,
    /// How much one call evicts when the keyspace is far over its limit, from 0 to 100, at which it
    /// evicts all that it must. The default is 10.
    pub maxmemory_eviction_tenacity: u32,
    /// How slowly the counter of a key's uses rises. The default is 10.
    pub lfu_log_factor: u32,
    /// The minutes in which that counter falls by one, or 0 for never. The default is 1.
    pub lfu_decay_time: u32,
    /// Whether payloads and files compress long strings. The default is yes.
    pub rdb_compression: bool,
    /// The hash function of tables that are created from now on.
    pub hasher: HasherKind,
    /// What restoring and loading refuse to exceed.
    pub limits: Limits,
}

/// A hash function for keys, fields and members. Both are keyed at random for each table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HasherKind {
    /// XXH3, which is fast. Keys that collide far more than chance allows are hashed with SipHash
    /// instead, so an attacker who picks the keys cannot make a table slow.
    #[default]
    Xxh3,
    /// The standard library's SipHash for every key.
    SipHash,
}

impl Config {
    /// The default settings of `profile`'s server.
    pub const fn new(profile: Profile) -> Self {
        Self {
            profile,
            hash_max_listpack_entries: 512,
            hash_max_listpack_value: 64,
            set_max_intset_entries: 512,
            set_max_listpack_entries: 128,
            set_max_listpack_value: 64,
            zset_max_listpack_entries: 128,
            zset_max_listpack_value: 64,
            list_max_listpack_size: -2,
            list_compress_depth: 0,
            stream_node_max_bytes: 4096,
            stream_node_max_entries: 100,
            hll_sparse_max_bytes: 3000,
            databases: 16,
            maxmemory: 0,
            maxmemory_policy: EvictionPolicy::NoEviction,
            maxmemory_samples: 5,
            maxmemory_eviction_tenacity: 10,
            lfu_log_factor: 10,
            lfu_decay_time: 1,
            rdb_compression: true,
            hasher: HasherKind::Xxh3,
            limits: Limits::new(),
        }
    }

    pub(crate) fn rules(&self) -> &'static Rules {
        self.profile.rules()
    }

    pub(crate) fn fill(&self) -> Fill {
        Fill::from_setting(self.list_max_listpack_size)
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Profile::default())
    }
}
