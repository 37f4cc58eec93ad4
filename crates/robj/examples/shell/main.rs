//! A prompt that takes and prints commands as `redis-cli` does, against a keyspace in this process.
//!
//! Run it with `cargo run --release --example shell -- --help`.

mod lines;
mod resp;

use std::error::Error;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::{Long, Short, ValueExt};
use robj::rdb::{Reader, SaveOptions, Saved};
use robj::{Client, Db, Reply, Value};

const HELP: &str = "\
shell [OPTIONS]

Reads commands from standard input: typed at a prompt, or a script with one on each line.

--profile NAME        redis-6.2, redis-7.0, redis-8.2 (the default) or valkey-9.1
--load FILE           start from this RDB file
--newer               let --load try a file of a newer RDB version
--save FILE           where the SAVE command writes, for the profile
--drop-unsupported    let SAVE and --export leave out, and name, what the profile cannot hold
--drop-field-expiry   let them keep, and name, a hash without the field times that it cannot hold
--export              read no commands; print the keyspace as RESTORE commands for redis-cli --pipe
--replace             have those commands overwrite existing keys
--databases N         how many databases their server has (16; a cluster has 1)
--resp                read RESP requests and write replies, in RESP2 until HELLO 3
";

/// Keys with an expiry that are looked at after each line, or each batch of RESP requests.
const SWEEP: usize = 20;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

#[derive(Default)]
struct Shell {
    db: Db,
    client: Client,
    saver: Saver,
}

/// Where and how `SAVE`, the shell's own command, writes.
#[derive(Default)]
struct Saver {
    path: Option<PathBuf>,
    options: SaveOptions,
}

enum Mode {
    Lines,
    Resp,
    Export,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("shell: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result {
    let (mut shell, mut mode, mut load, mut newer) = (Shell::default(), Mode::Lines, None, false);
    let mut args = lexopt::Parser::from_env();
    while let Some(arg) = args.next()? {
        match arg {
            Long("profile") => shell.db.config_mut().profile = args.value()?.parse()?,
            Long("load") => load = Some(PathBuf::from(args.value()?)),
            Long("newer") => newer = true,
            Long("save") => shell.saver.path = Some(args.value()?.into()),
            Long("drop-unsupported") => {
                shell.saver.options = shell.saver.options.drop_unsupported()
            }
            Long("drop-field-expiry") => {
                shell.saver.options = shell.saver.options.drop_field_expiry()
            }
            Long("replace") => shell.saver.options = shell.saver.options.replace_existing(),
            Long("databases") => {
                shell.saver.options = shell.saver.options.databases(args.value()?.parse()?)
            }
            Long("export") => mode = Mode::Export,
            Long("resp") => mode = Mode::Resp,
            Long("help") | Short('h') => return Ok(io::stdout().write_all(HELP.as_bytes())?),
            _ => return Err(format!("{}; try --help", arg.unexpected()).into()),
        }
    }
    if let Some(path) = load {
        let open = if newer { Reader::with_any_version } else { Reader::new };
        let mut load = || -> Result {
            let reader = open(std::fs::File::open(&path)?, shell.db.config())?;
            Ok(shell.db.load_from(reader)?)
        };
        load().map_err(|error| format!("cannot load {}: {error}", path.display()))?;
    }
    let (input, output) = (io::stdin().lock(), BufWriter::new(io::stdout().lock()));
    match mode {
        Mode::Lines => shell.serve_lines(input, output, io::stdin().is_terminal()),
        Mode::Resp => shell.serve_resp(input, output),
        Mode::Export => {
            report_losses(&shell.db.write_commands(output, shell.saver.options)?);
            Ok(())
        }
    }
}

fn report_losses(saved: &Saved) {
    for what in &saved.dropped {
        eprintln!("dropped: {what}");
    }
    for what in &saved.untimed {
        eprintln!("kept without its field times: {what}");
    }
}

fn is_save(argv: &[impl AsRef<[u8]>]) -> bool {
    argv[0].as_ref().eq_ignore_ascii_case(b"save")
}

/// Whether the reply is text for people, which is printed without quotes.
fn is_report(argv: &[Vec<u8>]) -> bool {
    let is = |index: usize, word: &[u8]| {
        argv.get(index).is_some_and(|arg| arg.eq_ignore_ascii_case(word))
    };
    is(0, b"info") || (is(0, b"client") && is(1, b"info"))
}

impl Saver {
    /// Runs `SAVE`. A failure is the text of an error reply.
    fn save(&self, db: &Db, argv: &[impl AsRef<[u8]>]) -> std::result::Result<(), String> {
        if argv.len() > 1 {
            return Err("ERR wrong number of arguments for 'save' command".into());
        }
        let path = self.path.as_ref().ok_or("ERR start the shell with --save FILE to use SAVE")?;
        let saved = db
            .save(path, self.options)
            .map_err(|error| format!("ERR cannot save {}: {error}", path.display()))?;
        report_losses(&saved);
        Ok(())
    }
}

impl Shell {
    fn execute(&mut self, argv: &[Vec<u8>]) -> Reply {
        self.db.sweep(SWEEP);
        if !is_save(argv) || self.client.in_transaction() {
            return self.client.execute(&mut self.db, argv);
        }
        self.saver
            .save(&self.db, argv)
            .map_or_else(|error| Reply::Error(error.into()), |()| Reply::OK)
    }

    fn serve_lines(
        &mut self,
        input: impl io::BufRead,
        mut output: impl Write,
        prompts: bool,
    ) -> Result {
        let mut lines = lines::Lines::new(input);
        loop {
            let profile = self.db.config().profile;
            let queueing = if self.client.in_transaction() { "(TX)" } else { "" };
            match self.client.selected() {
                _ if !prompts => {}
                0 => write!(output, "{profile}{queueing}> ")?,
                number => write!(output, "{profile}[{number}]{queueing}> ")?,
            }
            output.flush()?;
            let Some(line) = lines.next()? else { return Ok(()) };
            match lines::split(line).as_deref() {
                None => writeln!(output, "Invalid argument(s)")?,
                Some([]) => {}
                Some([word])
                    if word.eq_ignore_ascii_case(b"quit") || word.eq_ignore_ascii_case(b"exit") =>
                {
                    return Ok(());
                }
                Some(argv) => match self.execute(argv) {
                    Reply::Bulk(text) if is_report(argv) => {
                        for line in String::from_utf8_lossy(&text).lines() {
                            writeln!(output, "{}", Value::from(line))?;
                        }
                    }
                    reply => writeln!(output, "{reply}")?,
                },
            }
            if self.client.is_closed() {
                return Ok(output.flush()?);
            }
        }
    }
}

#[cfg(test)]
mod tests;
