//! Runs the `console` blocks of the manual, and compares what they print.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::sandbox::Sandbox;

/// The commands of `page`, each with the lines shown after it. A command starts with `$ `. The script
/// that makes the sample comes first.
fn transcript(page: &str) -> Vec<(String, String)> {
    let sample = page.split("```").find(|block| block.contains("--save dump.rdb")).unwrap();
    let mut steps = vec![(sample.trim_start_matches("sh\n").to_owned(), String::new())];
    let blocks = page.split("```").filter_map(|block| block.strip_prefix("console\n"));
    for line in blocks.flat_map(|block| block.split_inclusive('\n')) {
        match line.strip_prefix("$ ") {
            Some(command) => steps.push((command.into(), String::new())),
            None => steps.last_mut().unwrap().1 += line,
        }
    }
    steps
}

#[test]
fn the_guide_to_files_prints_what_it_shows() {
    let (sandbox, steps) =
        (Sandbox::new(), transcript(include_str!("../../../../docs/src/guides/files.md")));
    let folder = Path::new(env!("CARGO_BIN_EXE_robj")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    assert!(steps.len() > 8);
    for (command, shown) in steps {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1\n{command}")]).env("PATH", &path);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), shown, "{command}");
    }
}
