//! Checking the links of the site and the README. Links to other sites are not followed.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

/// Each text that stands between `open` and `close`.
fn between<'a>(text: &'a str, open: &'a str, close: char) -> impl Iterator<Item = &'a str> {
    text.split(open)
        .skip(1)
        .filter_map(move |rest| rest.split_once(close))
        .map(|(inside, _)| inside)
}

/// Whether `link`, on `page`, leads to a file and to a place in it.
fn is_sound(page: &Path, link: &str) -> bool {
    let (file, place) = link.split_once('#').unwrap_or((link, ""));
    let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    // Rustdoc's links to lines of source and to a trait's blanket impls are resolved by its scripts.
    if place.is_empty() || page.iter().any(|part| part == "api") {
        return target.exists();
    }
    fs::read_to_string(target).is_ok_and(|text| {
        let slug =
            |heading: &str| heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        text.contains(&format!("id=\"{place}\""))
            || text.lines().any(|line| line.starts_with('#') && slug(line) == place)
    })
}

/// Fails on any broken link, and otherwise returns how many were checked.
pub(crate) fn check(site: &Path) -> Result<usize> {
    let mut pages = oracle::files_under(site)?;
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "html"));
    pages.push(oracle::root().join("README.md"));
    let (mut checked, mut broken) = (0, Vec::new());
    for page in pages {
        let text = fs::read_to_string(&page)?;
        let links: Vec<&str> = match page.ends_with("README.md") {
            true => between(&text, "](", ')').collect(),
            false => between(&text, "<a href=\"", '"')
                .chain(between(&text, "<img src=\"", '"'))
                .collect(),
        };
        for link in links.into_iter().filter(|link| !link.contains("://")) {
            checked += 1;
            broken.extend((!is_sound(&page, link)).then(|| format!("{}: {link}", page.display())));
        }
        broken.extend(
            text.contains("{{#include").then(|| format!("{}: an include failed", page.display())),
        );
    }
    ensure!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
    Ok(checked)
}

#[test]
fn a_missing_file_or_place_is_a_broken_link() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    fs::write(&page, r#"<h2 id="here">"#).unwrap();
    let verdicts = ["page.html", "#here", "page.html#here", "page.html#there", "other.html"]
        .map(|link| is_sound(&page, link));
    assert_eq!(verdicts, [true, true, true, false, false]);
}
