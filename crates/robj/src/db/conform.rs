//! Keeping out the encodings that a keyspace's configuration forbids.
//!
//! A command builds every value under that configuration. A caller's value may have been built under
//! another, since `collect` and `extend` use the default one.

use quicklist::Fill;

use crate::list::End;
use crate::{Config, Encoding, Hash, List, Object, Set, Value, ZSet};

/// What may be wrong with a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// Anything.
    Unknown,
    /// It conformed before an edit, so no element is longer than the default limit allows. That
    /// spares most edits a walk over the elements.
    Edited,
}

/// Rebuilds `object` under `config` if it has a compact encoding that `config` does not allow it.
#[inline]
pub(super) fn conform(object: &mut Object, origin: Origin, config: &Config) {
    if !matches!(object, Object::Str(_)) && !is_allowed(object, origin, config) {
        rebuild(object, config);
    }
}

fn is_allowed(object: &Object, origin: Origin, config: &Config) -> bool {
    const DEFAULT: Config = Config::new(crate::Profile::Redis82);
    let is_trusted = |most, default| origin == Origin::Edited && most >= default;
    let rules = config.rules();
    match object {
        Object::Hash(hash) => {
            let most = config.hash_max_listpack_value;
            let is_short =
                |(field, value): (Value<'_>, Value<'_>)| field.len().max(value.len()) <= most;
            hash.encoding() == Encoding::Hashtable
                || (hash.as_packed().is_none_or(|packed| packed.format() == rules.format)
                    && (hash.encoding() != Encoding::ListpackEx || Hash::may_pack_times(config))
                    && hash.len() <= config.hash_max_listpack_entries
                    && (is_trusted(most, DEFAULT.hash_max_listpack_value)
                        || hash.iter().all(is_short)))
        }
        Object::Set(set) if set.encoding() == Encoding::Intset => set.len() <= config.max_intset(),
        Object::Set(set) => set.as_packed().is_none_or(|packed| {
            let most = config.set_max_listpack_value;
            rules.bare_listpacks
                && packed.len() <= config.set_max_listpack_entries
                && (is_trusted(most, DEFAULT.set_max_listpack_value)
                    || packed.iter().all(|member| member.len() <= most))
        }),
        Object::ZSet(zset) => zset.as_packed().is_none_or(|packed| {
            let most = config.zset_max_listpack_value;
            packed.format() == rules.format
                && zset.len() <= config.zset_max_listpack_entries
                && (is_trusted(most, DEFAULT.zset_max_listpack_value)
                    || packed.pairs().all(|(member, _)| member.len() <= most))
        }),
        Object::List(list) => list.as_bare().is_none_or(|bare| {
            rules.bare_listpacks
                && match config.fill() {
                    Fill::Count(most) => bare.len() <= usize::from(most.max(1)),
                    fill => bare.as_bytes().len() <= fill.max_bytes(),
                }
        }),
        _ => true,
    }
}

#[cold]
fn rebuild(object: &mut Object, config: &Config) {
    match object {
        Object::Hash(hash) if hash.encoding() == Encoding::ListpackEx => {
            *hash = Hash::from_rows(hash.rows().collect(), config);
        }
        Object::Hash(hash) => {
            let mut rebuilt = Hash::new();
            rebuilt.insert_all(hash.iter(), config);
            *hash = rebuilt;
        }
        Object::Set(set) => {
            let mut rebuilt = Set::new();
            rebuilt.insert_all(set.iter(), config);
            *set = rebuilt;
        }
        Object::ZSet(zset) => {
            *zset = ZSet::from_entries(zset.iter(), config).expect("no sorted set holds NaN");
        }
        Object::List(list) => {
            let mut rebuilt = List::new();
            for item in list.iter() {
                rebuilt.push(End::Back, item, config);
            }
            *list = rebuilt;
        }
        _ => {}
    }
}
