//! `SAVE`, the shell's own command.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use robj::Db;
use robj::rdb::SaveOptions;

use crate::output::Output;
use crate::terminal::say;
use crate::transfer::{tell_losses, tell_needs};

pub(super) fn is_save(argv: &[impl AsRef<[u8]>]) -> bool {
    argv[0].as_ref().eq_ignore_ascii_case(b"save")
}

/// Where and how `SAVE` writes, and how that last went.
#[derive(Default)]
pub(super) struct Saver {
    path: Option<PathBuf>,
    options: SaveOptions,
    last: LastSave,
}

#[derive(Default)]
enum LastSave {
    #[default]
    None,
    Succeeded,
    Failed,
}

impl Saver {
    pub(super) fn new(path: Option<PathBuf>, options: SaveOptions) -> Self {
        Self { path, options, last: LastSave::None }
    }

    pub(super) fn save(&mut self, db: &Db, argv: &[impl AsRef<[u8]>]) -> Result<()> {
        self.last = LastSave::Failed;
        ensure!(argv.len() == 1, "wrong number of arguments for 'save' command");
        let path = self.path.as_ref().context("start the shell with --save FILE to use SAVE")?;
        let mut output = Output::create_file(path)?.for_raw_bytes()?;
        let saved = db.save_to(&mut output, self.options);
        let saved = saved.with_context(|| format!("cannot save {}", path.display()))?;
        output.commit()?;
        tell_losses(&saved);
        tell_needs(&saved);
        self.last = LastSave::Succeeded;
        Ok(())
    }

    /// Fails if the last `SAVE` did.
    pub(super) fn finish(&self) -> Result<()> {
        match (&self.last, &self.path) {
            (LastSave::Failed, _) => bail!("the last SAVE failed"),
            (LastSave::None, Some(path)) => {
                say!("{} was not written, because there was no SAVE command", path.display());
            }
            _ => {}
        }
        Ok(())
    }
}
