//! No module imports from a floor above its own.

use std::fs;
use std::path::Path;

/// From the bottom up.
const FLOORS: &[&[&str]] = &[
    &["config", "error", "glob", "kind", "number", "resp", "time"],
    &["store"],
    &["types"],
    &["dump", "interop"],
    &["db"],
    &["command", "rdb"],
    &["aof", "client"],
];

fn floor_of(module: &str) -> Option<usize> {
    FLOORS.iter().position(|floor| floor.contains(&module))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The code under `path`, without comments.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The first name of each path that follows `crate::`.
fn imports(code: &str) -> Vec<&str> {
    let mut names = Vec::new();
    // A path in brackets is a link in a doc string.
    for (at, _) in code.match_indices("crate::").filter(|&(at, _)| !code[..at].ends_with("](")) {
        let rest = &code[at + "crate::".len()..];
        match rest.strip_prefix('{') {
            Some(list) => names.extend(words(list.split(';').next().unwrap())),
            None => names.extend(words(rest).next()),
        }
    }
    names
}

#[test]
fn no_import_runs_upwards() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = code(&source.join("lib.rs"));
    let exports = Vec::from_iter(root.split("pub use ").skip(1).map(|rest| rest.split(';').next()));
    let home_of = |name: &str| {
        let export = exports.iter().flatten().find(|export| words(export).any(|word| word == name));
        floor_of(name).or_else(|| floor_of(words(export?).next()?))
    };
    assert_eq!(["Db", "Hash", "Config"].map(home_of), [Some(4), Some(2), Some(0)]);
    for entry in fs::read_dir(&source).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module != "lib" {
            let floor = floor_of(module).unwrap_or_else(|| panic!("{module} has no floor"));
            for name in imports(&code(&path)) {
                assert!(home_of(name) <= Some(floor), "{module} imports {name}");
            }
        }
    }
}
