//! `cargo xtask parity`: each stable method of std's collections is in ours, or our manual says that
//! it is not.
//!
//! Both lists of methods are read from rustdoc's pages: std's from the toolchain's `rust-docs`
//! component, and ours from a fresh build.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cargo, package_name, report};

const HEADING: &str = "## Differences from std";

/// For each crate, the pages of std's types and of the types that stand in for them.
const TYPES: [(&str, &[(&str, &str)]); 3] = [
    (
        "dict",
        &[
            ("struct.HashMap", "struct.Dict"),
            ("hash_map/enum.Entry", "enum.Entry"),
            ("hash_map/struct.OccupiedEntry", "struct.OccupiedEntry"),
            ("hash_map/struct.VacantEntry", "struct.VacantEntry"),
            ("struct.HashSet", "set/struct.DictSet"),
        ],
    ),
    (
        "skiplist",
        &[
            ("struct.BTreeSet", "struct.SkipList"),
            ("struct.BTreeMap", "map/struct.SkipMap"),
            ("btree_map/enum.Entry", "map/enum.Entry"),
            ("btree_map/struct.OccupiedEntry", "map/struct.OccupiedEntry"),
            ("btree_map/struct.VacantEntry", "map/struct.VacantEntry"),
        ],
    ),
    ("quicklist", &[("struct.VecDeque", "struct.QuickList")]),
];

pub(crate) fn run() -> Result<()> {
    let sysroot = oracle::output(Command::new("rustc").args(["--print", "sysroot"]))?;
    let std = Path::new(sysroot.trim()).join("share/doc/rust/html/std/collections");
    ensure!(std.is_dir(), "std's reference is missing; run `rustup component add rust-docs`");

    // Pages left by an earlier build could list methods that have gone.
    let build = oracle::target().join("parity");
    _ = fs::remove_dir_all(build.join("doc"));
    let mut doc = cargo("doc --quiet --no-deps --lib");
    for (name, _) in TYPES {
        doc.arg("--package").arg(package_name(name));
    }
    oracle::run(doc.arg("--target-dir").arg(&build))?;

    let mut failures = 0;
    for (name, types) in TYPES {
        let manual = read(&oracle::root().join(format!("docs/src/{name}.md")))?;
        for (theirs, ours) in types {
            let their_page = read(&std.join(format!("{theirs}.html")))?;
            let our_page = read(&build.join(format!("doc/{name}/{ours}.html")))?;
            let [theirs, ours] = [theirs, ours].map(|page| page.rsplit('.').next().unwrap_or(page));
            let subject = format!("{name}'s {ours} against std's {theirs}");
            failures += report(&subject, compare(&their_page, &our_page, &manual));
        }
    }
    ensure!(failures == 0, "add each missing method, or name it under {HEADING:?} in the manual");
    Ok(())
}

fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

fn compare(their_page: &str, our_page: &str, manual: &str) -> Result<String> {
    let (theirs, ours) = (stable_methods(their_page)?, stable_methods(our_page)?);
    let (named, absent) = (differences(manual)?, &theirs - &ours);
    let missing = Vec::from_iter(&absent - &named);
    ensure!(missing.is_empty(), "missing {}", missing.join(", "));
    let (all, absent) = (theirs.len(), absent.len());
    Ok(format!("{} of {all} methods, and {absent} named as absent", all - absent))
}

/// The type's own methods on a page of rustdoc's, apart from those marked as unstable.
fn stable_methods(page: &str) -> Result<BTreeSet<&str>> {
    let (_, list) = page.split_once(r#"id="implementations-list""#).context("no methods")?;
    let list = list.split(r#" class="section-header">"#).next().unwrap_or(list);
    let methods: BTreeSet<_> = (list.split(r#"<section id="method."#).skip(1))
        .filter(|method| !method.contains(r#"class="stab unstable""#))
        .filter_map(|method| method.split(['"', '-']).next())
        .collect();
    ensure!(!methods.is_empty(), "no methods were found; rustdoc's pages may have changed");
    Ok(methods)
}

/// Each name that is in backticks, on its own or after a type, in the manual's list of differences.
fn differences(manual: &str) -> Result<BTreeSet<&str>> {
    let (_, rest) = manual.split_once(HEADING).with_context(|| format!("no {HEADING:?}"))?;
    let section = rest.split("\n## ").next().unwrap_or(rest);
    let prose = section.split("```").step_by(2);
    let spans = prose.flat_map(|text| text.split('`').skip(1).step_by(2));
    Ok(spans.filter_map(|span| span.rsplit("::").next()).collect())
}

#[test]
fn a_stable_method_must_be_implemented_or_named_among_the_differences() {
    let method = |name: &str| format!(r#"<section id="method.{name}" class="method">"#);
    let page = |names: &[&str]| {
        let own: String = names.iter().map(|name| method(name)).collect();
        let unstable = method("peek") + r#"<div class="stab unstable">"#;
        let of_trait = method("fmt");
        format!(
            r#"<div id="implementations-list">{own}{unstable}<h2 class="section-header">{of_trait}"#
        )
    };
    let outcome = |manual: &str| {
        compare(&page(&["get", "len-1"]), &page(&["get"]), manual).map_err(|e| e.to_string())
    };
    assert_eq!(
        outcome(&format!("{HEADING}\nIt has no `Map::len`.")),
        Ok("1 of 2 methods, and 1 named as absent".into())
    );
    assert_eq!(
        outcome(&format!("`len`\n{HEADING}\nlen\n```\nlen\n```\n## Costs\n`len`")),
        Err("missing len".into())
    );
}
