//! Replacing a file so that it is whole at every moment.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

/// Removes its file when dropped, unless that has been renamed.
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

/// A temporary file beside the one that it will replace. Dropping it leaves that one as it was.
pub(super) struct Replacement {
    pub(super) file: File,
    temporary: Temporary,
    folder: PathBuf,
    path: PathBuf,
}

impl Replacement {
    pub(super) fn create(path: &Path) -> io::Result<Self> {
        // Renaming over a symbolic link would replace the link rather than the file that it names.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let old = fs::metadata(&path).ok();
        let (Some(folder), Some(name), true) =
            (path.parent(), path.file_name(), old.as_ref().is_none_or(fs::Metadata::is_file))
        else {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the path is not a regular file",
            ));
        };
        let mut temporary = OsString::from(name);
        temporary.push(format!(".{:08x}.tmp", RandomState::new().hash_one(()) as u32));
        let file = File::create_new(folder.join(&temporary))?;
        let temporary = Temporary(folder.join(temporary));
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, temporary, folder: folder.into(), path })
    }

    /// Syncs the file, and renames it over the old one.
    pub(super) fn commit(self) -> io::Result<()> {
        self.file.sync_all()?;
        drop(self.file);
        fs::rename(&self.temporary.0, &self.path)?;
        // The rename itself survives a power cut only once the folder has been synced.
        if cfg!(unix) {
            File::open(self.folder)?.sync_all()?;
        }
        Ok(())
    }
}
