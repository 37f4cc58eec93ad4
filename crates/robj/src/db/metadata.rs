//! The metadata that keys came with from a file or a payload.
//!
//! Few keyspaces have any, so it is not in the records. It lies in a table of its own, which follows
//! the keys by hearing of their changes, as a listener does.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{Change, Db, Event};
use crate::dump::KeyMetadata;

type Keys = HashMap<Box<[u8]>, KeyMetadata>;

/// By database and key. A snapshot shares the table until it changes.
#[derive(Clone, Default)]
pub(crate) struct Metadata(Option<Arc<BTreeMap<u32, Keys>>>);

impl Metadata {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub(crate) fn get(&self, db: u32, key: &[u8]) -> Option<&KeyMetadata> {
        self.0.as_ref()?.get(&db)?.get(key)
    }

    fn edit<R>(&mut self, edit: impl FnOnce(&mut BTreeMap<u32, Keys>) -> R) -> R {
        let result = edit(Arc::make_mut(self.0.get_or_insert_default()));
        self.0.take_if(|databases| databases.values().all(Keys::is_empty));
        result
    }

    /// Gives a key `metadata`, or takes its own away.
    pub(crate) fn set(&mut self, db: u32, key: &[u8], metadata: Option<KeyMetadata>) {
        if metadata.is_some() || self.get(db, key).is_some() {
            self.edit(|databases| match metadata {
                Some(metadata) => databases.entry(db).or_default().insert(key.into(), metadata),
                None => databases.entry(db).or_default().remove(key),
            });
        }
    }

    pub(super) fn follow(&mut self, event: Event<'_>) {
        match event {
            _ if self.is_empty() => {}
            Event::Key { change: Change::Written | Change::FieldsExpired, .. } | Event::Loaded => {}
            Event::Key { db, key, .. } => self.set(db, key, None),
            Event::Flushed { db } => self.edit(|databases| drop(databases.remove(&db))),
            Event::Swapped { first, second } => self.edit(|databases| {
                let moved =
                    [(second, databases.remove(&first)), (first, databases.remove(&second))];
                databases.extend(moved.into_iter().filter_map(|(db, keys)| Some((db, keys?))));
            }),
        }
    }
}

impl Db {
    pub(crate) fn metadata(&self) -> &Metadata {
        const NONE: &Metadata = &Metadata(None);
        self.changes.0.as_ref().map_or(NONE, |audience| &audience.metadata)
    }

    /// Gives a key of database `db` the `metadata`, or takes its own away.
    pub(crate) fn set_metadata(&mut self, db: u32, key: &[u8], metadata: Option<KeyMetadata>) {
        if metadata.is_some() || !self.metadata().is_empty() {
            self.changes.0.get_or_insert_default().metadata.set(db, key, metadata);
            self.changes.dismiss_if_idle();
        }
    }

    #[cfg(feature = "rdb")]
    pub(crate) fn replace_metadata(&mut self, metadata: Metadata) {
        self.changes.0.get_or_insert_default().metadata = metadata;
        self.changes.dismiss_if_idle();
    }

    /// Gives the key `to` of database `db` whatever the key `from` of the selected one has.
    pub(super) fn carry_metadata(&mut self, from: &[u8], db: u32, to: &[u8]) {
        self.set_metadata(db, to, self.metadata().get(self.selected(), from).cloned());
    }
}
