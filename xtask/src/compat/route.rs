//! The ways in which a command can reach a `Db`. Each episode takes one.

use anyhow::{Result, ensure};
use robj::command::{Pipeline, Stop};
use robj::resp::{Limits, Protocol, Writer};
use robj::{Db, Reply};

use super::Command;
use super::wire::{self, Frame};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    /// `Db::execute`.
    Execute,
    /// `Db::execute_into`.
    Buffer(Protocol),
    /// A `Pipeline`, given an array.
    Array(Protocol),
    /// A `Pipeline`, given a line. The server gets the same line.
    Inline(Protocol),
}

impl Route {
    pub(super) fn of_episode(seed: u64) -> Self {
        const ALL: [Route; 5] = [
            Route::Execute,
            Route::Buffer(Protocol::Resp3),
            Route::Inline(Protocol::Resp2),
            Route::Array(Protocol::Resp3),
            Route::Buffer(Protocol::Resp2),
        ];
        ALL[(seed % ALL.len() as u64) as usize]
    }

    pub(super) fn protocol(self) -> Protocol {
        match self {
            Self::Execute => Protocol::Resp2,
            Self::Buffer(protocol) | Self::Array(protocol) | Self::Inline(protocol) => protocol,
        }
    }

    /// The bytes that carry `command`.
    pub(super) fn request(self, command: &Command) -> Vec<u8> {
        let line = matches!(self, Self::Inline(_)).then(|| wire::as_line(command) + "\r\n");
        let line = line.filter(|line| line.len() <= Limits::default().inline_bytes);
        line.map_or_else(|| wire::as_array(command), String::into_bytes)
    }

    /// Runs `command`, which `request` carries.
    pub(super) fn run(self, db: &mut Db, command: &Command, request: &[u8]) -> Result<Frame> {
        let mut bytes = Vec::new();
        let mut out = Writer::new(&mut bytes, self.protocol());
        match self {
            Self::Execute => db.execute(command).write_resp(out.buffer())?,
            Self::Buffer(_) => db.execute_into(command, &mut out),
            Self::Array(_) | Self::Inline(_) => {
                let progress = Pipeline::new().run(db, request, &mut out);
                let is_sound = matches!(progress.stop, Stop::NeedsInput | Stop::OutputFull);
                ensure!(is_sound && progress.consumed == request.len(), "{progress:?}");
            }
        }
        Frame::only(&bytes)
    }
}

/// `reply` with the nested pairs of RESP3 as the flat array of RESP2.
pub(super) fn flatten_pairs(reply: Reply) -> Reply {
    let halves = |item| if let Reply::Array(halves) = item { halves } else { vec![item] };
    match reply {
        Reply::Array(items) => Reply::Array(items.into_iter().flat_map(halves).collect()),
        single => single,
    }
}
