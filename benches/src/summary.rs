//! A dozen lines that stand for the whole table: each a mean of like rows, with the worst of them.

use crate::data::applications;
use crate::pipeline;
use crate::redis::REDIS;
use crate::rows::{Row, Section};

/// One line of the summary.
#[derive(Debug)]
pub struct Line {
    /// What it stands for.
    pub work: &'static str,
    /// Whom that is compared with.
    pub peer: &'static str,
    /// The geometric mean of the peer's figure over ours. Above 1 is in our favour, for memory too.
    pub gain: f64,
    /// The least such ratio, and the name of its row.
    pub worst: (f64, String),
}

fn is_against(row: &Row, peer: &str) -> bool {
    row.peer.as_ref().is_some_and(|other| other.name == peer)
}

/// A row of speed that starts with one of `starts`, and does not sum up others.
fn is_timed(row: &Row, starts: &[&str], peer: &str) -> bool {
    row.section == Section::Speed
        && is_against(row, peer)
        && starts.iter().any(|start| row.work.starts_with(start))
        && !["geometric mean", "slowest"].iter().any(|word| row.work.contains(word))
}

fn is_application(row: &Row) -> bool {
    row.section == Section::Applications
        && applications::ALL.iter().any(|data| row.work.starts_with(data.name))
}

fn is_common_command(row: &Row) -> bool {
    let mut kinds = pipeline::GROUPS.iter().flat_map(|group| group.kinds);
    kinds.any(|kind| row.work == kind.name)
}

type Choice = (&'static str, &'static str, fn(&Row) -> bool);

#[rustfmt::skip]
const LINES: [Choice; 12] = [
    ("memory of applications' data", "the leaner server", is_application),
    ("common commands, pipelined", "the faster server", |row| row.section == Section::Pipeline && is_common_command(row)),
    ("streams, bitmaps, geo and the like", "the faster server", |row| row.section == Section::Pipeline && !is_common_command(row) && row.work != "geometric mean"),
    ("misses of a cache", "Redis 8.2", |row| row.section == Section::Misses),
    ("loading and saving a file", "Redis 8.2", |row| is_timed(row, &["load app", "save app"], "redis-8.2")),
    ("inspecting and exporting a file", "the rdb crate", |row| is_timed(row, &["inspect", "export"], "rdb")),
    ("dict", "hashbrown", |row| is_timed(row, &["dict, defaults"], "hashbrown")),
    ("skiplist", "BTreeSet", |row| is_timed(row, &["skiplist, defaults"], "BTreeSet")),
    ("sds", "Vec", |row| is_timed(row, &["sds:"], "Vec")),
    ("quicklist", "VecDeque", |row| is_timed(row, &["quicklist:"], "VecDeque")),
    ("sds, intset and the packed lists", "Redis's C", |row| is_timed(row, &["sds:", "intset:", "listpack:", "ziplist:"], REDIS)),
    ("dict, skiplist and quicklist of Sds", "Redis's C", |row| is_timed(row, &["dict of Sds", "skiplist of Sds", "quicklist of Sds"], REDIS)),
];

/// The lines that there are rows for.
pub fn lines(rows: &[Row]) -> Vec<Line> {
    let line = |(work, peer, is_in): Choice| {
        let gain = |row: &Row| Some((row.peer.as_ref()?.figure / row.ours, row.work.clone()));
        let gains = Vec::from_iter(rows.iter().filter(|row| is_in(row)).filter_map(gain));
        let gain =
            (gains.iter().map(|(gain, _)| gain.ln()).sum::<f64>() / gains.len() as f64).exp();
        let worst = gains.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Line { work, peer, gain, worst })
    };
    LINES.into_iter().filter_map(line).collect()
}

/// The lines as a table.
pub fn markdown(lines: &[Line]) -> String {
    let mut text = String::from("| work | against | mean | worst | the worst case |\n");
    text += "| --- | --- | --: | --: | --- |\n";
    for Line { work, peer, gain, worst: (least, case) } in lines {
        text += &format!("| {work} | {peer} | {gain:.2} | {least:.2} | {case} |\n");
    }
    text
}

#[test]
fn a_line_has_the_mean_and_the_worst_of_its_own_rows() {
    let row =
        |work: &str, peer, ours| Row::alone(Section::Speed, work.into(), ours).beside(peer, 2.0);
    let rows = [row("sds: a", "Vec", 4.0), row("sds: b", "Vec", 0.25), row("sds: a", "other", 9.0)];
    assert!(markdown(&lines(&rows)).ends_with("--- |\n| sds | Vec | 2.00 | 0.50 | sds: a |\n"));
}
