//! Replacing a file so that it is whole at every moment.

use std::fs::{self, File, Metadata, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// The most symbolic links that are followed, as in Linux.
const MAX_LINKS: usize = 40;

/// Removes its file when dropped, unless that has been renamed.
#[derive(Debug)]
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}

/// A file that takes the place of another only once it is complete.
///
/// It is written under a temporary name in the same folder. Dropping it without a
/// [`commit`](Self::commit) leaves the old file as it was. The new file gets the old one's owner,
/// group and permissions. If the path is a symbolic link, the link stays and its target is written.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("dump.rdb");
/// let mut file = robj::rdb::AtomicFile::create(&path)?;
/// file.write_all(b"...")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert!(path.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    temporary: Temporary,
    folder: PathBuf,
    path: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will be at `path`.
    ///
    /// # Errors
    ///
    /// If `path` is not a regular file, its folder cannot be written, or the old file's owner can
    /// neither be kept nor read the new file.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = follow_links(std::path::absolute(path)?)?;
        let old = match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let (Some(folder), Some(_), true) =
            (path.parent(), path.file_name(), old.as_ref().is_none_or(Metadata::is_file))
        else {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the path is not a regular file"));
        };
        // The name is not built on the target's, which may be as long as a name can be.
        let temporary = folder.join(format!("robj-{:016x}.tmp", RandomState::new().hash_one(())));
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        if old.is_some() {
            // Nobody else may open it before it has the old file's permissions.
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let file = options.write(true).create_new(true).open(&temporary)?;
        let temporary = Temporary(temporary);
        if let Some(old) = old {
            #[cfg(unix)]
            keep_owner(&file, &old)?;
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, temporary, folder: folder.into(), path })
    }

    /// Syncs the file, and renames it over the old one.
    ///
    /// # Errors
    ///
    /// If the file system fails.
    pub fn commit(self) -> io::Result<()> {
        sync(&self.file)?;
        drop(self.file);
        fs::rename(&self.temporary.0, &self.path)?;
        // The rename itself survives a power cut only once the folder has been synced. That cannot
        // be asked of a folder that may be written but not read.
        match File::open(self.folder) {
            Ok(folder) if cfg!(unix) => sync(&folder),
            Err(error) if cfg!(unix) && error.kind() != ErrorKind::PermissionDenied => Err(error),
            _ => Ok(()),
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// The path at the end of any links, even if nothing is there yet.
fn follow_links(mut path: PathBuf) -> io::Result<PathBuf> {
    for _ in 0..MAX_LINKS {
        let (Ok(target), Some(folder)) = (fs::read_link(&path), path.parent()) else {
            return Ok(path);
        };
        path = folder.join(target);
    }
    Err(io::Error::new(ErrorKind::InvalidInput, "the path is a loop of symbolic links"))
}

/// Some file systems have no syncing, and say so. That is no failure to write.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Only root may give a file away. Anyone else may go on if the old owner can still read the file,
/// since a server that cannot read it does not start.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    let new = file.metadata()?;
    let keeps_group = new.gid() == old.gid() || fchown(file, None, Some(old.gid())).is_ok();
    let keeps_owner = new.uid() == old.uid() || fchown(file, Some(old.uid()), None).is_ok();
    let (group_reads, all_read) = (old.mode() & 0o040 != 0, old.mode() & 0o004 != 0);
    let is_readable = if group_reads { keeps_group } else { keeps_owner };
    if all_read || is_readable {
        return Ok(());
    }
    let reason = "the file's owner or group cannot be kept, and could not read the new file";
    Err(io::Error::new(ErrorKind::PermissionDenied, reason))
}
