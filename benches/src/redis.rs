//! Redis's C functions as a contender, through `peer.c`.

use std::cell::RefCell;
use std::process::Command;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use oracle::{Binary, Server};

use crate::suites::{Contender, Lap};

/// The contender's name.
pub const REDIS: &str = "Redis C";

/// A Redis 8.2 server with our module loaded.
#[derive(Clone, Debug)]
pub struct Redis(Rc<RefCell<Server>>);

impl Redis {
    /// Compiles the module and starts a server with it.
    pub fn start(binary: &Binary) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let module = folder.path().join("peer.so");
        let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
        oracle::output(
            cc.args(["-O2", "-Wall", "-shared", "-fPIC", "-o"])
                .arg(&module)
                .arg(oracle::root().join("benches/peer.c")),
        )?;
        let options = ["--loadmodule", module.to_str().context("the scratch path is not text")?];
        Ok(Self(Rc::new(RefCell::new(Server::start_with(binary, None, &options)?))))
    }

    /// The server's process.
    pub fn pid(&self) -> u32 {
        self.0.borrow().pid()
    }

    /// Runs the module's `suite` on `arrays`: its data, probes and misses.
    pub fn contender(&self, suite: &'static str, repeats: usize, arrays: [&[u8]; 3]) -> Contender {
        let (server, arrays) = (self.0.clone(), arrays.map(<[u8]>::to_vec));
        let round = move || {
            let repeats = repeats.to_string();
            let argv = [
                b"robj.bench",
                suite.as_bytes(),
                repeats.as_bytes(),
                &arrays[0],
                &arrays[1],
                &arrays[2],
            ];
            let reply = server.borrow_mut().client.text(&argv)?;
            let words: Vec<&str> = reply.split_whitespace().collect();
            ensure!(!words.is_empty(), "the module has no suite {suite}");
            let lap = |&[work, nanos, sum]: &[&str; 3]| {
                Ok(Lap { work: work.into(), nanos: nanos.parse()?, checksum: sum.parse()? })
            };
            words.as_chunks().0.iter().map(lap).collect()
        };
        Contender { name: REDIS, round: Box::new(round) }
    }
}
