//! What Redis 8.6 and later remember of a stream's idempotent producers. robj only keeps it.

use sds::Sds;

use super::StreamId;

/// The state behind `XADD IDMP` and `XCFGSET`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Idempotence {
    /// For how many seconds a message is remembered.
    pub(crate) duration: u64,
    /// How many messages are remembered for each producer.
    pub(crate) max_messages: u64,
    pub(crate) producers: Vec<Producer>,
    /// How many messages have ever been added with a name.
    pub(crate) added: u64,
    /// How many were ever turned away as repeats.
    pub(crate) duplicates: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Producer {
    pub(crate) name: Sds,
    /// The name of each message and the ID of its entry, oldest first.
    pub(crate) messages: Vec<(Sds, StreamId)>,
}

/// The state of a stream that has never had such a producer, under a server's default settings.
static UNUSED: Idempotence = Idempotence {
    duration: 100,
    max_messages: 100,
    producers: Vec::new(),
    added: 0,
    duplicates: 0,
};

/// An [`Idempotence`] and the size of its allocations. The usual state takes no memory.
#[derive(Clone, Default)]
pub(super) struct Kept(Option<Box<(Idempotence, usize)>>);

impl Kept {
    pub(super) fn new(state: Idempotence) -> Self {
        // A clone has no spare capacity, so its size is that of any later clone.
        Self((state != UNUSED).then(|| {
            let state = state.clone();
            let bytes = state.producers.iter().map(Producer::bytes).sum();
            Box::new((state, bytes))
        }))
    }

    pub(super) fn get(&self) -> &Idempotence {
        self.0.as_ref().map_or(&UNUSED, |kept| &kept.0)
    }

    #[inline]
    pub(super) fn heap_bytes(&self) -> usize {
        self.0.as_deref().map_or(0, |kept| size_of_val(kept) + kept.1)
    }
}

impl Producer {
    fn bytes(&self) -> usize {
        let names: usize = self.messages.iter().map(|(name, _)| name.heap_bytes()).sum();
        size_of::<Self>() + self.name.heap_bytes() + size_of_val(&self.messages[..]) + names
    }
}
