//! Iterating over entries.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::RangeInclusive;

use super::log::Log;
use super::map::Position;
use super::node::View;
use super::{Entry, StreamId};

/// The entries of a [`Stream`](super::Stream) within a range of IDs, in order.
#[derive(Clone)]
pub struct Range<'a> {
    log: &'a Log,
    /// The least and the greatest ID that may still be returned. They close in on each other.
    bounds: Option<(StreamId, StreamId)>,
    /// Each end is searched for when it is first read.
    front: Option<Cursor<'a>>,
    back: Option<Cursor<'a>>,
}

/// A place between two records.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    position: Position,
    view: View<'a>,
    offset: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn new(log: &'a Log, position: Position, offset: impl FnOnce(&View<'a>) -> usize) -> Self {
        let view = log.view(position);
        Self { position, view, offset: offset(&view) }
    }

    /// Before the first entry whose ID is at least `id`.
    fn before(log: &'a Log, id: StreamId) -> Option<Self> {
        let position = log.nodes.floor(&id).or(log.nodes.first())?;
        Some(Self::new(log, position, |view| view.seek(id)))
    }

    /// After the last entry whose ID is at most `id`.
    fn after(log: &'a Log, id: StreamId) -> Option<Self> {
        let beyond = id.next().filter(|_| id < log.history.last_id);
        let offset = |view: &View<'_>| beyond.map_or(view.end(), |beyond| view.seek(beyond));
        Some(Self::new(log, log.nodes.floor(&id)?, offset))
    }

    #[inline(always)]
    fn advance(&mut self, log: &'a Log) -> Option<Entry<'a>> {
        loop {
            let Some(record) = self.view.record(self.offset) else {
                *self = Self::new(log, log.nodes.after(self.position)?, View::start);
                continue;
            };
            self.offset = record.next;
            if record.is_live {
                return Some(record.entry);
            }
        }
    }

    #[inline]
    fn retreat(&mut self, log: &'a Log) -> Option<Entry<'a>> {
        loop {
            let Some(record) = self.view.record_before(self.offset) else {
                *self = Self::new(log, log.nodes.before(self.position)?, View::end);
                continue;
            };
            self.offset = record.offset;
            if record.is_live {
                return Some(record.entry);
            }
        }
    }
}

impl<'a> Range<'a> {
    #[inline]
    pub(super) fn new(log: &'a Log, ids: Option<RangeInclusive<StreamId>>) -> Self {
        let bounds = ids.map(RangeInclusive::into_inner);
        // A reader that has caught up asks for what lies past the last ID, and needs no search.
        let bounds = bounds.filter(|&(least, _)| least <= log.history.last_id);
        Self { log, bounds, front: None, back: None }
    }

    /// Searches for the first entry now, so that clones need not.
    #[inline]
    pub(crate) fn seek_front(&mut self) {
        if let (None, Some((least, _))) = (&self.front, self.bounds) {
            self.front = Cursor::before(self.log, least);
        }
    }
}

impl<'a> Iterator for Range<'a> {
    type Item = Entry<'a>;

    #[inline]
    fn next(&mut self) -> Option<Entry<'a>> {
        self.seek_front();
        let (_, greatest) = self.bounds.take()?;
        let entry = self.front.as_mut()?.advance(self.log).filter(|entry| entry.id <= greatest)?;
        self.bounds =
            entry.id.next().filter(|_| entry.id < greatest).map(|least| (least, greatest));
        Some(entry)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.bounds.map_or(0, |_| self.log.len)))
    }
}

impl<'a> DoubleEndedIterator for Range<'a> {
    #[inline]
    fn next_back(&mut self) -> Option<Entry<'a>> {
        let (least, greatest) = self.bounds.take()?;
        if self.back.is_none() {
            self.back = Cursor::after(self.log, greatest);
        }
        let entry = self.back.as_mut()?.retreat(self.log).filter(|entry| entry.id >= least)?;
        self.bounds =
            entry.id.previous().filter(|_| entry.id > least).map(|greatest| (least, greatest));
        Some(entry)
    }
}

impl FusedIterator for Range<'_> {}

impl fmt::Debug for Range<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
