//! What decides an object's encoding.

mod limits;
mod profile;
mod settings;
mod version;

use quicklist::Fill;

pub use self::limits::Limits;
pub use self::profile::Profile;
pub(crate) use self::profile::{FloatSyntax, Format, Rules, ScoreText};
pub use self::settings::ConfigError;
#[cfg_attr(not(feature = "rdb"), expect(unreachable_pub, reason = "only `rdb` exports it"))]
pub use self::version::Flavor;
pub(crate) use self::version::Version;

/// A profile and the limits at which objects change encoding.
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
