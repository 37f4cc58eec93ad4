//! A pass that reads on one thread while its items are used on another.
//!
//! Items travel in batches. A used batch goes back to the reading thread, since freeing memory on
//! the thread that allocated it is much faster.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::{Context, Result};

use super::scan::Found;
use super::{Item, Pass, Scanned, Source};

/// A batch is sent once it holds this much, so that it is still in a cache when it is used.
const BATCH_BYTES: usize = 256 << 10;

/// Reading waits while more than this is on its way. So only one large value is held at a time.
const MOST_AHEAD: usize = 4 << 20;

#[derive(Default)]
struct Batch {
    items: Vec<Found>,
    bytes: usize,
}

struct Outbox {
    sender: Sender<Batch>,
    returned: Receiver<Batch>,
    filling: Batch,
    /// The items of a used batch. One is freed for each that is read, which an allocator does
    /// faster than many in a row.
    used: Vec<Found>,
    ahead: usize,
}

impl Outbox {
    #[inline]
    fn push(&mut self, found: Found) -> Result<()> {
        self.used.pop();
        self.filling.bytes += found.bytes();
        self.filling.items.push(found);
        if self.filling.bytes >= BATCH_BYTES { self.send() } else { Ok(()) }
    }

    fn send(&mut self) -> Result<()> {
        const STOPPED: &str = "the items are no longer wanted";
        self.used.clear();
        let next = Batch { items: std::mem::take(&mut self.used), bytes: 0 };
        self.ahead += self.filling.bytes;
        self.sender.send(std::mem::replace(&mut self.filling, next)).ok().context(STOPPED)?;
        let mut returned = self.returned.try_recv().ok();
        loop {
            if let Some(batch) = returned {
                self.ahead -= batch.bytes;
                self.used = if batch.bytes > MOST_AHEAD { Vec::new() } else { batch.items };
            }
            if self.ahead <= MOST_AHEAD {
                return Ok(());
            }
            returned = Some(self.returned.recv().context(STOPPED)?);
        }
    }
}

impl Source {
    /// As [`scan`](Self::scan), but reads a file ahead on a second thread.
    pub(crate) fn scan_ahead(
        &mut self,
        pass: Pass<'_>,
        mut visit: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<Scanned> {
        // A thread that waits for a pipe cannot be stopped, and would hold up the report of a failure.
        if !self.can_be_read_again() {
            return self.scan(pass, |_, item| visit(item));
        }
        let ((sender, batches), (give_back, returned)) = (mpsc::channel(), mpsc::channel());
        let mut outbox =
            Outbox { sender, returned, filling: Batch::default(), used: Vec::new(), ahead: 0 };
        thread::scope(|scope| {
            let reading = thread::Builder::new().spawn_scoped(scope, move || {
                let scanned = self.find(pass, |_, found| outbox.push(found));
                // The items before any damage are delivered too.
                _ = outbox.sender.send(outbox.filling);
                scanned
            })?;
            // A return from here closes both channels, which stops the reading.
            let give_back = give_back;
            for batch in batches {
                for found in &batch.items {
                    visit(found.item())?;
                }
                _ = give_back.send(batch);
            }
            reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
