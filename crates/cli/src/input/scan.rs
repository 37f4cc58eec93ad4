//! One pass over a source, giving what a filter selects.

use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;

use anyhow::{Context, Result};
use robj::dump::ReadError;
use robj::rdb::pull::{self, Flat, Step, Unread};
use robj::rdb::{Extra, Flavor, KeyInfo, Loaded, Reader, Record};
use robj::{Config, Encoding, Hash, Object, OpaqueKind, Profile, Sds, Type, UnixMillis};

use super::batch::Batch;
use super::{Filter, Source};
use crate::terminal::say;
use crate::text::{Brief, counted, describe};

/// The most fields that describe the file which are kept, and the most bytes in each.
const MOST_FIELDS: usize = 64;
const LONGEST_FIELD: usize = 256;

/// What a pass reads, and how.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'a> {
    pub(crate) filter: &'a Filter,
    pub(crate) depth: Depth,
    /// The time at which expiry is judged. Passes that share it see the same keys.
    pub(crate) now: UnixMillis,
    /// Whether to say what was left out. A second pass does not.
    pub(crate) tells: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// Values are passed over in constant memory.
    Keys,
    /// Values are built, in the encodings of this profile.
    Values(Profile, PastTimes),
    /// The common kinds of value are read as their elements, and the others are built.
    Elements,
}

/// What happens to the time of an expired key or field that is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PastTimes {
    Shown,
    /// A server would otherwise drop the key on arrival.
    Removed,
}

impl<'a> Pass<'a> {
    pub(crate) fn new(filter: &'a Filter, depth: Depth) -> Self {
        Self { filter, depth, now: UnixMillis::now(), tells: true }
    }

    /// A pass that builds values only to look at them.
    pub(crate) fn of_contents(filter: &'a Filter) -> Self {
        Self::new(filter, Depth::Values(Profile::default(), PastTimes::Shown))
    }

    pub(crate) fn quiet(self) -> Self {
        Self { tells: false, ..self }
    }

    #[inline]
    fn verdict(&self, info: &KeyInfo, type_of: Type) -> Verdict {
        if !self.filter.selects(info.db, &info.key, type_of) {
            Verdict::Unselected
        } else if info.is_importing {
            Verdict::Importing
        } else if !self.filter.keep_expired && info.expires_at.is_some_and(|time| time < self.now) {
            Verdict::Expired
        } else if self.filter.drop_modules && type_of == Type::Module {
            Verdict::OfModule
        } else {
            Verdict::Taken
        }
    }

    fn tell_of_key(&self, what: &str, info: &KeyInfo) {
        if self.tells {
            say!("dropped: {what} key {} in database {}", Brief(&info.key), info.db);
        }
    }

    /// Reads the value of `key`, as deeply as the pass and the key's verdict ask for.
    #[inline]
    fn read_value(
        &self,
        reader: &mut Reader<impl Read>,
        value: Unread,
        key: &mut Key,
        flat: &mut Flat,
    ) -> Result<Verdict, ReadError> {
        ((key.type_of, key.encoding), key.value, key.elements) = (value.origin(), None, None);
        let verdict = self.verdict(&key.info, key.type_of);
        if verdict != Verdict::Taken || self.depth == Depth::Keys {
            key.encoding = value.skip(reader, &key.info)?.encoding;
        } else {
            if self.depth == Depth::Elements {
                key.elements = value.flatten(reader, &key.info, flat)?;
            }
            if key.elements.is_none()
                && let Object::Str(string) = key.value.insert(value.build(reader, &key.info)?)
            {
                key.encoding = string.encoding();
            }
        }
        key.offset = reader.record_offset();
        key.bytes = reader.offset() - key.offset;
        Ok(verdict)
    }

    /// Applies the options about expiry and modules inside a key. Returns whether anything is left.
    #[inline]
    fn settle(&self, key: &mut Key, config: &Config, left_out: &mut LeftOut) -> Result<bool> {
        if self.filter.drop_modules && key.info.metadata.take().is_some() {
            self.tell_of_key("the modules' metadata on", &key.info);
        }
        if key.value.as_ref().is_some_and(is_empty)
            || key.elements.as_ref().is_some_and(Range::is_empty)
        {
            left_out.empty_keys += 1;
            return Ok(false);
        }
        let Some(object) = &mut key.value else { return Ok(true) };
        let past_times = match self.depth {
            Depth::Values(_, past_times) => past_times,
            Depth::Keys | Depth::Elements => PastTimes::Shown,
        };
        if let Object::Opaque(opaque) = object
            && opaque.kind() == OpaqueKind::HashWithFieldExpiry
        {
            *object = opaque.decode(config).with_context(|| invalid_value(&key.info))?;
        }
        match (object, self.filter.keep_expired, past_times) {
            (Object::Hash(hash), false, _) if hash.next_expiry().is_some() => {
                let fields = hash.remove_expired(self.now) as u64;
                if hash.is_empty() {
                    left_out.expired_keys += 1;
                    return Ok(false);
                }
                left_out.expired_fields += fields;
            }
            (object, true, PastTimes::Removed) => {
                key.info.expires_at.take_if(|time| *time < self.now);
                if let Object::Hash(hash) = object {
                    persist_expired(hash, self.now);
                }
            }
            _ => {}
        }
        Ok(true)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Taken,
    Unselected,
    Importing,
    Expired,
    OfModule,
}

/// Something that a filter selects.
pub(crate) enum Item<'a> {
    Key(&'a Key),
    Extra(&'a Extra),
}

pub(crate) struct Key {
    pub(crate) info: KeyInfo,
    pub(crate) type_of: Type,
    /// Its encoding in the file.
    pub(crate) encoding: Encoding,
    /// What it takes in the file, with its name and its expiry.
    pub(crate) bytes: u64,
    /// Where its record begins.
    pub(super) offset: u64,
    pub(super) value: Option<Object>,
    /// Where its elements are in the batch, if they were read in place of a value.
    pub(crate) elements: Option<Range<usize>>,
}

impl Key {
    pub(super) fn blank() -> Self {
        let (info, type_of, encoding) = (KeyInfo::new(0, ""), Type::Str, Encoding::Raw);
        Self { info, type_of, encoding, bytes: 0, offset: 0, value: None, elements: None }
    }

    /// The value as it was read. A stream is not yet decoded.
    pub(crate) fn stored(&self) -> &Object {
        self.value.as_ref().expect("the pass builds values")
    }

    /// The value, which is opaque only if it is an array or a module's.
    #[inline]
    pub(crate) fn contents(&self) -> Result<Cow<'_, Object>> {
        match self.stored() {
            Object::Opaque(opaque) if self.type_of == Type::Stream => {
                let decoded = opaque.decode(&Config::default());
                decoded.map(Cow::Owned).with_context(|| invalid_value(&self.info))
            }
            object => Ok(Cow::Borrowed(object)),
        }
    }
}

fn invalid_value(info: &KeyInfo) -> String {
    format!("the value of key {} in database {} is damaged", Brief(&info.key), info.db)
}

/// Old servers could write an empty collection, and every server drops it on loading.
#[inline]
fn is_empty(object: &Object) -> bool {
    match object {
        Object::List(list) => list.is_empty(),
        Object::Set(set) => set.is_empty(),
        Object::ZSet(zset) => zset.is_empty(),
        Object::Hash(hash) => hash.is_empty(),
        _ => false,
    }
}

fn persist_expired(hash: &mut Hash, now: UnixMillis) {
    if hash.next_expiry().is_some_and(|time| time < now) {
        let expired = hash.iter_with_expiry().filter(|(.., time)| time.is_some_and(|t| t < now));
        for field in expired.map(|(field, ..)| Sds::from(field)).collect::<Vec<_>>() {
            hash.persist(&field);
        }
    }
}

/// What was passed over because a server would not load it either.
#[derive(Clone, Copy, Default)]
pub(crate) struct LeftOut {
    pub(crate) expired_keys: u64,
    expired_fields: u64,
    pub(crate) importing_keys: u64,
    empty_keys: u64,
}

impl LeftOut {
    pub(super) fn in_loading(loaded: &Loaded) -> Self {
        Self {
            expired_keys: loaded.expired_keys,
            importing_keys: loaded.importing_keys,
            ..Self::default()
        }
    }

    pub(super) fn tell(self, name: &str) {
        let kinds = [
            (self.expired_keys, "expired key", "; --keep-expired keeps such keys"),
            (self.expired_fields, "expired hash field", "; --keep-expired keeps such fields"),
            (self.importing_keys, "key", " of slots that were being imported, as Valkey does"),
            (self.empty_keys, "key", " with an empty collection, as servers do"),
        ];
        for (count, noun, reason) in kinds.into_iter().filter(|(count, ..)| *count > 0) {
            say!("{name}: left out {}{reason}", counted(count, noun));
        }
    }
}

/// What a pass learnt of the file as a whole.
pub(crate) struct Scanned {
    pub(crate) flavor: Flavor,
    pub(crate) version: u16,
    /// Its size, after decompression.
    pub(crate) bytes: u64,
    /// The names and values that describe it.
    pub(crate) fields: Vec<(Sds, Sds)>,
    pub(crate) left_out: LeftOut,
}

impl Source {
    /// Shows `visit` each item that `pass` selects, with its offset.
    pub(crate) fn scan(
        &mut self,
        pass: Pass<'_>,
        mut visit: impl FnMut(u64, Item<'_>) -> Result<()>,
    ) -> Result<Scanned> {
        self.fill(pass, &mut Batch::of_one(), |batch| {
            batch.drain(|offset, item, _| visit(offset, item))
        })
    }

    /// Reads what `pass` selects into `batch`, and has `deliver` empty it whenever it is full. What
    /// is left in it at the end, or at an error, is the caller's.
    pub(super) fn fill(
        &mut self,
        pass: Pass<'_>,
        batch: &mut Batch,
        mut deliver: impl FnMut(&mut Batch) -> Result<()>,
    ) -> Result<Scanned> {
        let (name, config) = match pass.depth {
            Depth::Keys | Depth::Elements => {
                (self.name().to_owned(), self.config(Profile::default()))
            }
            Depth::Values(profile, _) => (self.name().to_owned(), self.config(profile)),
        };
        let (mut scanned, trailing) = self.read(&config, |reader| {
            let (mut fields, mut left_out) = (Vec::new(), LeftOut::default());
            loop {
                let (key, flat) = batch.room();
                match pull::step(reader, &mut key.info).with_context(|| name.clone())? {
                    Step::Key(value) => {
                        match pass
                            .read_value(reader, value, key, flat)
                            .with_context(|| name.clone())?
                        {
                            Verdict::Taken if pass.settle(key, &config, &mut left_out)? => {
                                batch.keep_key()
                            }
                            Verdict::Taken | Verdict::Unselected => {}
                            Verdict::Importing => left_out.importing_keys += 1,
                            Verdict::Expired => left_out.expired_keys += 1,
                            Verdict::OfModule => pass.tell_of_key("a module's value at", &key.info),
                        }
                    }
                    Step::Other(record) => match *record {
                        Record::Extra(extra) if !pass.filter.drops(&extra) => {
                            batch.end_with(reader.record_offset(), extra);
                        }
                        Record::Extra(extra) if pass.tells => say!("dropped: {}", describe(&extra)),
                        Record::Aux(name, value)
                            if fields.len() < MOST_FIELDS
                                && name.len() + value.len() <= LONGEST_FIELD =>
                        {
                            fields.push((name, value));
                        }
                        _ => {}
                    },
                    Step::End => break,
                }
                if batch.is_due() {
                    deliver(batch)?;
                }
            }
            let (flavor, version, bytes) = (reader.flavor(), reader.version(), reader.offset());
            Ok(Scanned { flavor, version, bytes, fields, left_out })
        })?;
        if pass.tells {
            scanned.left_out.tell(&name);
            if trailing > 0 {
                let bytes = counted(trailing, "byte");
                say!("{name}: ignored {bytes} after the end of the RDB data, as servers do");
            }
        }
        if let Some(replay) = self.log().map(LeftOut::in_loading) {
            scanned.left_out.expired_keys += replay.expired_keys;
            scanned.left_out.importing_keys += replay.importing_keys;
        }
        Ok(scanned)
    }
}
