//! `cargo xtask golden`: captures what the real servers dump, for tests that need no server.

use std::fmt::Write;
use std::fs;

use anyhow::Result;
use oracle::Server;

use crate::servers::Wanted;

/// Runs `script.txt` on each server and writes the state of the key `k` after every line.
pub(crate) fn run(mut args: lexopt::Parser) -> Result<()> {
    let mut wanted = Wanted::default();
    while let Some(arg) = args.next()? {
        match arg {
            lexopt::Arg::Long("server") => {
                wanted.use_path(&lexopt::ValueExt::string(args.value()?)?)?
            }
            _ => return Err(arg.unexpected().into()),
        }
    }
    let folder = oracle::root().join("crates/robj/tests/golden");
    let script = fs::read_to_string(folder.join("script.txt"))?;
    for binary in wanted.fetch()? {
        let mut server = Server::start(&binary)?;
        let version = binary.version.split(" sha=").next().unwrap_or_default();
        let mut captured = format!(
            "# From {version} by `cargo xtask golden`: the encoding and DUMP of k after each line of script.txt.\n"
        );
        for line in testkit::script::lines(&script) {
            server.client.expect(&testkit::script::parse(line))?;
            match server.client.text(&["OBJECT", "ENCODING", "k"]) {
                Ok(encoding) => writeln!(
                    captured,
                    "{encoding} {}",
                    testkit::script::to_runs(&server.client.bytes(&["DUMP", "k"])?)
                )?,
                Err(_) => writeln!(captured, "none")?,
            }
        }
        let path = folder.join(format!("{}.txt", binary.profile));
        fs::write(&path, captured)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}
