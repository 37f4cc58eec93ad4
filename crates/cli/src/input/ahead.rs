//! A pass that reads on one thread while its items are used on another.
//!
//! A used batch goes back to the reading thread, which fills it again.

use std::sync::mpsc::{self, Receiver, Sender};
use std::{mem, thread};

use anyhow::{Context, Result};
use robj::rdb::pull::Flat;

use super::batch::Batch;
use super::{Item, Pass, Scanned, Source};

/// Reading waits while more than this is on its way. So only one large value is held at a time.
const MOST_BYTES: usize = 16 << 20;

const MOST_BATCHES: usize = 24;

struct Outbox {
    sender: Sender<Batch>,
    returned: Receiver<Batch>,
    /// What is on its way.
    bytes: usize,
    batches: usize,
}

impl Outbox {
    /// Sends `batch`, and leaves an empty one in its place.
    fn send(&mut self, batch: &mut Batch) -> Result<()> {
        const STOPPED: &str = "the items are no longer wanted";
        (self.bytes, self.batches) = (self.bytes + batch.bytes(), self.batches + 1);
        self.sender.send(mem::replace(batch, Batch::of_many())).ok().context(STOPPED)?;
        let mut returned = self.returned.try_recv().ok();
        loop {
            if let Some(used) = returned {
                (self.bytes, self.batches) = (self.bytes - used.bytes(), self.batches - 1);
                *batch = used;
                batch.clear();
            }
            if self.bytes <= MOST_BYTES && self.batches <= MOST_BATCHES {
                return Ok(());
            }
            returned = Some(self.returned.recv().context(STOPPED)?);
        }
    }
}

impl Source {
    /// As [`scan`](Self::scan), but in batches, and a file is read ahead on a second thread. `visit`
    /// also gets the elements of its item's batch. The items before any damage are all visited.
    pub(crate) fn scan_ahead(
        &mut self,
        pass: Pass<'_>,
        mut visit: impl FnMut(Item<'_>, &Flat) -> Result<()>,
    ) -> Result<Scanned> {
        let (mut batch, mut visit) =
            (Batch::of_many(), |_, item: Item<'_>, flat: &Flat| visit(item, flat));
        // A thread that waits for a pipe cannot be stopped, and would hold up the report of a failure.
        if !self.can_be_read_again() {
            let scanned = self.fill(pass, &mut batch, |batch| batch.drain(&mut visit));
            return batch.each(visit).and(scanned);
        }
        let ((sender, batches), (give_back, returned)) = (mpsc::channel(), mpsc::channel());
        let mut outbox = Outbox { sender, returned, bytes: 0, batches: 0 };
        thread::scope(|scope| {
            let reading = thread::Builder::new().spawn_scoped(scope, move || {
                let scanned = self.fill(pass, &mut batch, |batch| outbox.send(batch));
                _ = outbox.sender.send(batch);
                scanned
            })?;
            // A return from here closes both channels, which stops the reading.
            let give_back = give_back;
            for batch in batches {
                batch.each(&mut visit)?;
                _ = give_back.send(batch);
            }
            reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
