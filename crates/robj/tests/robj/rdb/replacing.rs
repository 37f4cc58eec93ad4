//! Saving over what is at a path.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use robj::Db;

#[test]
fn a_link_stays_and_its_missing_target_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, target, circle] = ["a", "b", "c", "d"].map(|name| folder.path().join(name));
    symlink("b", &first).and(symlink(&target, &second)).and(symlink("d", &circle)).unwrap();
    Db::new().save(&first, Default::default()).unwrap();
    assert!(first.is_symlink() && second.is_symlink() && target.is_file());
    assert!(Db::new().save(&circle, Default::default()).is_err() && circle.is_symlink());
}

#[test]
fn the_longest_name_can_be_saved() {
    let folder = tempfile::tempdir().unwrap();
    Db::new().save(folder.path().join("n".repeat(255)), Default::default()).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_owner_the_group_and_the_permissions_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump.rdb");
    fs::write(&path, "").and(fs::set_permissions(&path, Permissions::from_mode(0o640))).unwrap();
    // This takes effect only for root.
    _ = chown(&path, Some(123), Some(456));
    let facts = || fs::metadata(&path).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    let before = facts();
    Db::new().save(&path, Default::default()).unwrap();
    assert!(facts() == before && fs::metadata(&path).unwrap().len() > 0);
}
