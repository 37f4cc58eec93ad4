//! A compact notation for commands and payloads in fixtures.

/// The lines of `text` that are neither blank nor `#` comments.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Splits a command at spaces. `ab*3` stands for `ababab`, and `m2..5` for the three arguments `m2`,
/// `m3` and `m4`.
pub fn parse(line: &str) -> Vec<Vec<u8>> {
    let expand = |word: &str| {
        let repeated =
            word.split_once('*').and_then(|(text, times)| Some(text.repeat(times.parse().ok()?)));
        let numbered = word.split_once("..").and_then(|(first, end)| {
            let prefix = first.trim_end_matches(|c: char| c.is_ascii_digit());
            let numbers = first[prefix.len()..].parse::<u32>().ok()?..end.parse().ok()?;
            Some(numbers.map(|number| format!("{prefix}{number}")).collect())
        });
        numbered.unwrap_or_else(|| vec![repeated.unwrap_or_else(|| word.into())])
    };
    line.split_whitespace().flat_map(expand).map(String::into_bytes).collect()
}

/// Hexadecimal, with each long run of one byte written as ` 78*250 `.
pub fn to_runs(bytes: &[u8]) -> String {
    let run = |run: &[u8]| match run.len() {
        len @ 8.. => format!(" {:02x}*{len} ", run[0]),
        len => format!("{:02x}", run[0]).repeat(len),
    };
    bytes.chunk_by(u8::eq).map(run).collect::<String>().trim().into()
}

/// Reads what [`to_runs`] wrote.
pub fn from_runs(text: &str) -> Vec<u8> {
    crate::hex(&String::from_utf8_lossy(&parse(text).concat()))
}
