//! Every data command that a server lists is implemented, or is on the manual's list of exclusions.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail, ensure};
use oracle::{Binary, Server};
use robj::command::Command;
use robj::{Profile, Reply};

const MANUAL: &str = include_str!("../../../docs/src/commands.md");
const HEADING: &str = "## Commands that are left out";

/// A data command is in one of these ACL categories.
const CATEGORIES: &str =
    "keyspace read write string hash list set sortedset bitmap hyperloglog geo stream";

/// The manual's exclusions, as a server names them: `object|freq` for `OBJECT FREQ`.
fn exclusions() -> Result<BTreeSet<String>> {
    let (_, rest) = MANUAL.split_once(HEADING).context("the manual has no list of exclusions")?;
    let section = rest.split("\n## ").next().unwrap_or_default();
    let first_cells = section.lines().filter_map(|line| line.strip_prefix('|')?.split('|').next());
    let names = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
    Ok(names.map(|name| name.to_lowercase().replace(' ', "|")).collect())
}

fn is_implemented(name: &str) -> bool {
    let words = Vec::from_iter(name.split('|'));
    Command::find(&words).is_some_and(|command| command.name() == name)
}

pub(super) fn check(binary: &Binary) -> Result<String> {
    let (mut server, mut listed) = (Server::start(binary)?, BTreeSet::new());
    for category in CATEGORIES.split(' ') {
        let reply = match binary.profile {
            Profile::Redis62 => server.client.expect(&["ACL", "CAT", category])?,
            _ => server.client.expect(&["COMMAND", "LIST", "FILTERBY", "ACLCAT", category])?,
        };
        let Reply::Array(names) = reply else { bail!("the list of commands is {reply:?}") };
        for name in names {
            let Reply::Bulk(name) = name else { bail!("a command's name is {name:?}") };
            listed.insert(String::from_utf8_lossy(&name).to_lowercase());
        }
    }
    ensure!(listed.contains("hset"), "the server lists only {listed:?}");
    let excluded = exclusions()?;
    let (had, lacked): (Vec<_>, Vec<_>) = listed.iter().partition(|name| is_implemented(name));
    let unlisted = Vec::from_iter(lacked.iter().filter(|&&name| !excluded.contains(name)));
    ensure!(unlisted.is_empty(), "neither implemented nor listed as left out: {unlisted:?}");
    Ok(format!("{} data commands are implemented, and {} left out", had.len(), lacked.len()))
}

#[test]
fn no_command_that_is_listed_as_left_out_is_implemented() {
    let excluded = exclusions().unwrap();
    assert!(excluded.contains("blpop") && is_implemented("object|encoding"));
    for name in excluded {
        assert!(!is_implemented(&name), "{name}");
    }
}
