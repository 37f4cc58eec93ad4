//! Writing keys as the commands that restore them.

use std::io::{self, BufWriter, Write};

use super::writer::KeyRef;
use super::{Extra, SaveOptions, library, split};
use crate::dump::{Obstacle, WriteError};
use crate::{Config, Object, OpaqueKind, Str, resp};

pub(super) struct CommandWriter<W: Write> {
    sink: BufWriter<W>,
    db: Option<u32>,
    options: SaveOptions,
}

/// The commands for one key or library.
pub(super) struct Sender<'a> {
    sink: &'a mut dyn Write,
    /// What an error names.
    subject: &'a [u8],
    pub(super) max_arg: usize,
}

impl Sender<'_> {
    /// Writes a whole command, or none of it.
    pub(super) fn send(&mut self, argv: &[&[u8]]) -> Result<(), WriteError> {
        if let Some(arg) = argv.iter().find(|arg| arg.len() > self.max_arg) {
            return Err(self.too_long(arg.len()));
        }
        resp::write_array_header(self.sink, argv.len())?;
        for arg in argv {
            resp::write_bulk(self.sink, arg)?;
        }
        Ok(())
    }

    pub(super) fn too_long(&self, bytes: usize) -> WriteError {
        WriteError::PayloadTooLong { key: self.subject.into(), bytes }
    }
}

impl<W: Write> CommandWriter<W> {
    pub(super) fn new(sink: W, options: SaveOptions) -> Self {
        Self { sink: BufWriter::with_capacity(64 << 10, sink), db: None, options }
    }

    fn sender<'a>(&'a mut self, subject: &'a [u8]) -> Sender<'a> {
        let max_arg = self.options.max_payload.unwrap_or(Str::MAX_LEN);
        Sender { sink: &mut self.sink, subject, max_arg }
    }

    pub(super) fn write_extra(&mut self, extra: &Extra, config: &Config) -> Result<(), WriteError> {
        // No command carries a module's state.
        if extra.kind() != OpaqueKind::FunctionLibrary {
            return Err(extra.left_out(config.profile, Obstacle::Format).into());
        }
        library::check(extra, config.profile)?;
        let mut argv = vec![&b"FUNCTION"[..], b"LOAD"];
        argv.extend(self.options.replace.then_some(&b"REPLACE"[..]));
        argv.push(extra.as_bytes());
        self.sender(library::name(extra.as_bytes()).unwrap_or_default()).send(&argv)
    }

    pub(super) fn write_key(
        &mut self,
        info: KeyRef<'_>,
        object: &Object,
        config: &Config,
    ) -> Result<(), WriteError> {
        let payload = object.dump_with(info.metadata, config).map_err(|error| match error {
            WriteError::Unsupported(what) => info.name_in(what).into(),
            other => other,
        })?;
        let (options, is_selected) = (self.options, self.db.replace(info.db) == Some(info.db));
        let mut sender = self.sender(info.key);
        if !is_selected {
            sender.send(&[b"SELECT", info.db.to_string().as_bytes()])?;
        }
        if options.split && payload.len() > sender.max_arg && info.metadata.is_none() {
            let bytes = payload.len();
            drop(payload);
            return split::send(&mut sender, (info, object, bytes), options, config);
        }
        // A time of 0 would mean no expiry.
        let time = info.expires_at.map_or(0, |time| time.0.max(1)).to_string();
        let mut argv = vec![b"RESTORE", info.key, time.as_bytes(), &payload, b"ABSTTL"];
        argv.extend(options.replace.then_some(&b"REPLACE"[..]));
        // A server takes only one hint, and no number past the greatest signed one.
        let idle = info.idle_seconds.map(|seconds| ("IDLETIME", seconds.min(i64::MAX as u64)));
        let hint = idle.or(info.frequency.map(|counter| ("FREQ", counter.into())));
        let hint = hint.map(|(option, number)| (option, number.to_string()));
        if let Some((option, number)) = &hint {
            argv.extend([option.as_bytes(), number.as_bytes()]);
        }
        sender.send(&argv)
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.sink.flush()?;
        self.sink.into_inner().map_err(io::IntoInnerError::into_error)
    }
}
