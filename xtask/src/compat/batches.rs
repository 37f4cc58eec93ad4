//! Whole episodes as one stream of requests.
//!
//! The differential run sends one command at a time, so that it can compare keys in between. This
//! then checks that batching changes nothing.

use anyhow::{Result, bail, ensure};
use robj::command::{Pipeline, Stop};
use robj::resp::{Protocol, Writer};
use robj::{Config, Db, Profile, Reply, UnixMillis};
use testkit::Draw;

use super::route::Route;
use super::wire::{self, Frame};
use super::{Command, Line};

/// Their replies may follow the order or size of tables, which can differ between two keyspaces.
const UNREPEATABLE: &[&str] = &["rand", "spop", "scan", "dump", "memory"];

/// Runs `script` through a `Pipeline` in pieces of random sizes, and requires the replies that
/// `Db::execute` gives.
pub(super) fn check(profile: Profile, script: &[Command], seed: u64) -> Result<()> {
    let is_repeatable = |command: &&Command| {
        let name = Line::new(command).name;
        !UNREPEATABLE.iter().any(|part| name.contains(part))
    };
    let script: Vec<&Command> = script.iter().filter(is_repeatable).collect();
    let [mut single, mut batched] = [(); 2].map(|()| {
        let mut db = Db::with_config(Config::new(profile));
        db.set_clock(|| UnixMillis(2_000_000_000_000));
        db
    });
    let mut draw = Draw::new(seed);
    let routes = [Route::Array(Protocol::Resp2), Route::Inline(Protocol::Resp2)];
    let stream = script.iter().flat_map(|command| draw.pick(&routes).request(command));
    let output = run_in_pieces(&mut batched, &Vec::from_iter(stream), &mut draw)?;

    let mut output = &output[..];
    for command in script {
        let (expected, found) = (single.execute(command), Frame::read(&mut output)?.into_reply());
        let name = Line::new(command).name;
        ensure!(
            expected == found || (follows_a_table(&name) && sorted(&expected) == sorted(&found)),
            "with --seed {seed}, {} gave {found:?} in a pipeline and {expected:?} alone",
            wire::as_line(command),
        );
    }
    ensure!(output.is_empty(), "with --seed {seed}, a pipeline gave more replies than requests");
    batched.check_invariants();
    Ok(())
}

fn run_in_pieces(db: &mut Db, mut stream: &[u8], draw: &mut Draw) -> Result<Vec<u8>> {
    let (mut pipeline, mut output, mut arrived) = (Pipeline::new(), Vec::new(), 0);
    while !stream.is_empty() {
        let piece = draw.pick(&[3, 200, 20_000]);
        arrived = stream.len().min(arrived + 1 + draw.below(piece));
        let mut out = Writer::new(&mut output, Protocol::Resp2);
        let progress = pipeline.run(db, &stream[..arrived], &mut out);
        (stream, arrived) = (&stream[progress.consumed..], arrived - progress.consumed);
        match progress.stop {
            Stop::NeedsInput if stream.is_empty() || arrived < stream.len() => {}
            Stop::OutputFull => {}
            stop => bail!("a pipeline stopped with {stop:?}, {} bytes early", stream.len()),
        }
    }
    Ok(output)
}

fn follows_a_table(name: &str) -> bool {
    ["keys", "hkeys", "hvals", "hgetall", "smembers", "sinter", "sunion", "sdiff"].contains(&name)
}

fn sorted(reply: &Reply) -> Reply {
    let mut reply = reply.clone();
    if let Reply::Array(items) = &mut reply {
        items.sort();
    }
    reply
}
