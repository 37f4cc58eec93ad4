//! The settings under their server names.

use sds::Value;

use super::{Config, EvictionPolicy, Format};

/// Why a setting or a profile name was refused. The messages about values are the server's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// No profile has this name.
    #[error("unknown profile; the profiles are redis-6.2, redis-7.0, redis-8.2 and valkey-9.1")]
    UnknownProfile,
    /// No setting has this name.
    #[error("unknown setting")]
    UnknownSetting,
    /// The setting takes an integer.
    #[error("argument couldn't be parsed into an integer")]
    NotAnInteger,
    /// The setting takes a number of bytes, with an optional unit such as `kb`.
    #[error("argument must be a memory value")]
    NotASize,
    /// The setting takes `yes` or `no`.
    #[error("argument must be 'yes' or 'no'")]
    NotYesOrNo,
    /// The setting takes a count.
    #[error("argument must be greater or equal to 0")]
    Negative,
    /// The number is outside the setting's range.
    #[error("argument must be between {min} and {max} inclusive")]
    #[non_exhaustive]
    OutOfRange {
        /// The least value allowed.
        min: i64,
        /// The greatest value allowed.
        max: i64,
    },
    /// No eviction policy has this name.
    #[error(
        "argument(s) must be one of the following: volatile-lru, volatile-lfu, volatile-random, \
         volatile-ttl, allkeys-lru, allkeys-lfu, allkeys-random, noeviction"
    )]
    UnknownPolicy,
}

/// A field of a configuration, and how its text is read.
enum Field<'a> {
    Count(&'a mut usize),
    Size(&'a mut usize),
    Signed(&'a mut i32),
    /// A number from the first of these to the second.
    Ranged(&'a mut u32, i32, i32),
    /// A size that is not checked, since any that is too large means the same.
    Limit(&'a mut usize),
    Policy(&'a mut EvictionPolicy),
    Switch(&'a mut bool),
}

/// A setting, and the servers that have it.
struct Setting {
    name: &'static str,
    /// Its name from before listpacks, which later servers keep as an alias.
    old_name: Option<&'static str>,
    field: fn(&mut Config) -> Field<'_>,
}

const fn setting(
    name: &'static str,
    old_name: Option<&'static str>,
    field: fn(&mut Config) -> Field<'_>,
) -> Setting {
    Setting { name, old_name, field }
}

#[rustfmt::skip]
static SETTINGS: &[Setting] = &[
    setting("databases", None, |c| Field::Ranged(&mut c.databases, 1, i32::MAX)),
    setting("hash-max-listpack-entries", Some("hash-max-ziplist-entries"), |c| Field::Count(&mut c.hash_max_listpack_entries)),
    setting("hash-max-listpack-value", Some("hash-max-ziplist-value"), |c| Field::Size(&mut c.hash_max_listpack_value)),
    setting("hll-sparse-max-bytes", None, |c| Field::Size(&mut c.hll_sparse_max_bytes)),
    setting("lfu-decay-time", None, |c| Field::Ranged(&mut c.lfu_decay_time, 0, i32::MAX)),
    setting("lfu-log-factor", None, |c| Field::Ranged(&mut c.lfu_log_factor, 0, i32::MAX)),
    setting("list-compress-depth", None, |c| Field::Ranged(&mut c.list_compress_depth, 0, i32::MAX)),
    setting("list-max-listpack-size", Some("list-max-ziplist-size"), |c| Field::Signed(&mut c.list_max_listpack_size)),
    setting("maxmemory", None, |c| Field::Limit(&mut c.maxmemory)),
    setting("maxmemory-eviction-tenacity", None, |c| Field::Ranged(&mut c.maxmemory_eviction_tenacity, 0, 100)),
    setting("maxmemory-policy", None, |c| Field::Policy(&mut c.maxmemory_policy)),
    setting("maxmemory-samples", None, |c| Field::Ranged(&mut c.maxmemory_samples, 1, 64)),
    setting("rdbcompression", None, |c| Field::Switch(&mut c.rdb_compression)),
    setting("set-max-intset-entries", None, |c| Field::Count(&mut c.set_max_intset_entries)),
    setting("set-max-listpack-entries", Some("set-max-ziplist-entries"), |c| Field::Count(&mut c.set_max_listpack_entries)),
    setting("set-max-listpack-value", Some("set-max-ziplist-value"), |c| Field::Count(&mut c.set_max_listpack_value)),
    setting("stream-node-max-bytes", None, |c| Field::Size(&mut c.stream_node_max_bytes)),
    setting("stream-node-max-entries", None, |c| Field::Count(&mut c.stream_node_max_entries)),
    setting("zset-max-listpack-entries", Some("zset-max-ziplist-entries"), |c| Field::Count(&mut c.zset_max_listpack_entries)),
    setting("zset-max-listpack-value", Some("zset-max-ziplist-value"), |c| Field::Size(&mut c.zset_max_listpack_value)),
];

impl Config {
    fn field(&mut self, name: &str) -> Option<Field<'_>> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        let setting = SETTINGS
            .iter()
            .find(|setting| is_it(setting.name) || setting.old_name.is_some_and(is_it));
        Some((setting?.field)(self))
    }

    /// The names under which this profile's server lists the settings that robj has, and that
    /// `CONFIG SET` can change. That leaves out `databases`.
    pub fn names(&self) -> impl Iterator<Item = String> + use<> {
        self.listed_names().filter(|name| !Self::is_fixed(name)).map(String::from)
    }

    /// Whether a server takes the setting only when it starts.
    pub(crate) fn is_fixed(name: &str) -> bool {
        name.eq_ignore_ascii_case("databases")
    }

    pub(crate) fn listed_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let rules = self.rules();
        let names_of = move |&Setting { name, old_name, .. }: &Setting| match rules.format {
            // No server packed a set in a ziplist.
            _ if name.starts_with("set-max-listpack") => {
                [rules.bare_listpacks.then_some(name), None]
            }
            Format::Listpack => [Some(name), old_name],
            Format::Ziplist => [old_name.or(Some(name)), None],
        };
        SETTINGS.iter().flat_map(names_of).flatten()
    }

    /// The value of a setting, as `CONFIG GET` gives it. Letter case is ignored, and "ziplist" and
    /// "listpack" are the same in every profile.
    pub fn get(&self, name: &str) -> Option<String> {
        Some(match self.clone().field(name)? {
            Field::Count(value) | Field::Size(value) | Field::Limit(value) => value.to_string(),
            Field::Signed(value) => value.to_string(),
            Field::Ranged(value, ..) => value.to_string(),
            Field::Policy(policy) => policy.to_string(),
            Field::Switch(value) => if *value { "yes" } else { "no" }.to_string(),
        })
    }

    /// Changes a setting, as `CONFIG SET` does. Names are matched as by [`get`](Self::get).
    ///
    /// # Errors
    ///
    /// If there is no such setting, or it does not take this value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), ConfigError> {
        let int = || Value::from(value).to_int().ok_or(ConfigError::NotAnInteger);
        let count = |number: i128| {
            within(number, 0, i64::MAX).map(|count| usize::try_from(count).unwrap_or(usize::MAX))
        };
        match self.field(name).ok_or(ConfigError::UnknownSetting)? {
            Field::Count(_) if int()? < 0 => return Err(ConfigError::Negative),
            Field::Count(field) => *field = count(int()?.into())?,
            Field::Size(field) => *field = count(parse_size(value).ok_or(ConfigError::NotASize)?)?,
            Field::Signed(field) => {
                *field = within(int()?.into(), i32::MIN.into(), i32::MAX.into())? as i32
            }
            Field::Ranged(field, min, max) => {
                *field = within(int()?.into(), min.into(), max.into())? as u32
            }
            Field::Limit(field) => {
                *field =
                    parse_size(value).ok_or(ConfigError::NotASize)?.try_into().unwrap_or(usize::MAX)
            }
            Field::Policy(field) => *field = value.parse()?,
            Field::Switch(field) if value.eq_ignore_ascii_case("yes") => *field = true,
            Field::Switch(field) if value.eq_ignore_ascii_case("no") => *field = false,
            Field::Switch(_) => return Err(ConfigError::NotYesOrNo),
        }
        Ok(())
    }
}

fn within(number: i128, min: i64, max: i64) -> Result<i64, ConfigError> {
    let number = i64::try_from(number).ok().filter(|number| (min..=max).contains(number));
    number.ok_or(ConfigError::OutOfRange { min, max })
}

fn parse_size(text: &str) -> Option<i128> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" => 1_000,
        "m" => 1_000_000,
        "g" => 1_000_000_000,
        "kb" => 1 << 10,
        "mb" => 1 << 20,
        "gb" => 1 << 30,
        _ => return None,
    };
    Some(i128::from(digits.parse::<u64>().ok()?) * unit)
}
