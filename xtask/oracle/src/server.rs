//! A running server.

use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Result, bail};
use robj::{Profile, Reply};
use tempfile::TempDir;

use crate::{Binary, Client};

/// A server on a Unix socket in a scratch folder, with no TCP port. Dropping it ends it.
#[derive(Debug)]
pub struct Server {
    /// A connection to it.
    pub client: Client,
    process: Process,
    folder: TempDir,
}

#[derive(Debug)]
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Drop for Server {
    /// If the server has crashed, this prints the start of its report, which is about to be deleted.
    fn drop(&mut self) {
        let log = self.log().unwrap_or_default();
        if let Some((_, report)) = log.split_once("BUG REPORT START") {
            let lines = Vec::from_iter(report.lines().skip(1).take(30));
            eprintln!("a server crashed:\n{}", lines.join("\n"));
        }
    }
}

impl Server {
    /// Starts an empty server.
    pub fn start(binary: &Binary) -> Result<Self> {
        Self::start_with(binary, None, &[])
    }

    /// Starts a server that loads a copy of the RDB file `snapshot`, with more `options`.
    pub fn start_with(binary: &Binary, snapshot: Option<&Path>, options: &[&str]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        if let Some(snapshot) = snapshot {
            fs::copy(snapshot, folder.path().join("dump.rdb"))?;
        }
        let socket = folder.path().join("socket");
        let mut command = binary.command();
        command
            .args(["--port", "0", "--save", "", "--logfile", "log", "--unixsocket"])
            .arg(&socket);
        if binary.profile != Profile::Redis62 {
            command.args(["--enable-debug-command", "yes"]);
        }
        let mut process = Process(
            command
                .args(options)
                .current_dir(&folder)
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .spawn()?,
        );
        let deadline = Instant::now() + Duration::from_secs(60);
        while process.0.try_wait()?.is_none() && Instant::now() < deadline {
            // While it loads, it answers with an error.
            if let Ok(mut client) = Client::connect(&socket)
                && matches!(client.call(&["PING"]), Ok(Reply::Status(_)))
            {
                return Ok(Self { client, process, folder });
            }
            thread::sleep(Duration::from_millis(3));
        }
        let log = fs::read_to_string(folder.path().join("log")).unwrap_or_default();
        let last_lines: Vec<&str> = log.lines().rev().take(4).collect();
        bail!(
            "{} did not start; its log ends, last line first:\n{}",
            binary.profile,
            last_lines.join("\n")
        )
    }

    /// The path of the server's socket.
    pub fn socket(&self) -> PathBuf {
        self.folder.path().join("socket")
    }

    /// The server's log so far.
    pub fn log(&self) -> Result<String> {
        Ok(fs::read_to_string(self.folder.path().join("log"))?)
    }

    /// Has the server save, and returns the path of its file.
    pub fn save(&mut self) -> Result<PathBuf> {
        self.client.expect(&["SAVE"])?;
        Ok(self.file())
    }

    /// The path of the RDB file that the server loads and saves.
    pub fn file(&self) -> PathBuf {
        self.folder.path().join("dump.rdb")
    }

    /// The folder in which the server keeps its files.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The server's process ID.
    pub fn pid(&self) -> u32 {
        self.process.0.id()
    }
}
