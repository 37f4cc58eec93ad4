//! The shell's reader of scripts.

#[path = "../../../crates/cli/src/shell/script.rs"]
mod reader;

use self::reader::{Lines, split};

/// Each line must split or be told its column, and text must read the same in UTF-16 as in UTF-8.
pub(crate) fn run(bytes: &[u8]) {
    let lines = read(bytes);
    for line in lines.iter().flatten() {
        if let Err(error) = split(line) {
            assert!(error.to_string().contains("column"), "{error}");
        }
    }
    if let Ok(text) = str::from_utf8(bytes) {
        let marked = format!("\u{feff}{text}");
        let wide = Vec::from_iter(marked.encode_utf16().flat_map(u16::to_be_bytes));
        assert_eq!(read(&wide), read(marked.as_bytes()));
    }
}

/// The lines, up to and including the first error.
fn read(bytes: &[u8]) -> Vec<Result<Vec<u8>, String>> {
    let mut found = Vec::new();
    let outcome = Lines::new(bytes).and_then(|mut lines| {
        while let Some((_, line)) = lines.next()? {
            found.push(Ok(line.to_vec()));
        }
        Ok(())
    });
    found.extend(outcome.err().map(|error| Err(error.to_string())));
    found
}
