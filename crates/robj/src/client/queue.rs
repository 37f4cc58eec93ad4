//! The commands that wait for `EXEC`.

use std::fmt;

/// The most memory that a queue takes. It is a server's default `client-query-buffer-limit`.
const MOST_BYTES: usize = 1 << 30;

/// Requests, with the bytes of all their words end to end.
#[derive(Default)]
pub(super) struct Queue {
    bytes: Vec<u8>,
    word_lens: Vec<usize>,
    /// How many words each request has.
    request_lens: Vec<usize>,
    /// Whether a server would refuse one of the requests with its memory full.
    pub(super) may_grow: bool,
    /// Whether a request was refused, so that `EXEC` will run none.
    is_doomed: bool,
}

impl Queue {
    pub(super) fn len(&self) -> usize {
        self.request_lens.len()
    }

    pub(super) fn is_doomed(&self) -> bool {
        self.is_doomed
    }

    /// Frees the requests, and keeps none from now on.
    pub(super) fn doom(&mut self) {
        *self = Self { is_doomed: true, may_grow: self.may_grow, ..Self::default() };
    }

    pub(super) fn has_room_for(&self, argv: &[&[u8]]) -> bool {
        let lens = self.word_lens.len() + self.request_lens.len() + argv.len();
        let held = self.bytes.len() + lens * size_of::<usize>();
        argv.iter().fold(held, |sum, word| sum.saturating_add(word.len())) <= MOST_BYTES
    }

    pub(super) fn push(&mut self, argv: &[&[u8]]) {
        if self.is_doomed {
            return;
        }
        for word in argv {
            self.bytes.extend_from_slice(word);
            self.word_lens.push(word.len());
        }
        self.request_lens.push(argv.len());
    }

    /// Calls `visit` with each request, in order.
    pub(super) fn each(&self, mut visit: impl FnMut(&[&[u8]])) {
        let (mut bytes, mut argv) = (&self.bytes[..], Vec::new());
        let mut words = self.word_lens.iter().filter_map(|&len| bytes.split_off(..len));
        for &len in &self.request_lens {
            argv.clear();
            argv.extend(words.by_ref().take(len));
            visit(&argv);
        }
    }
}

impl fmt::Debug for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Queue");
        debug.field("len", &self.len()).field("is_doomed", &self.is_doomed).finish_non_exhaustive()
    }
}
