//! Keys and bytes by prefix.
//!
//! Each key costs one lookup of its pattern. When the table is full, its lighter patterns hand their
//! counts to their parents. No key is lost that way, but a pattern that comes back starts from zero.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::census::Tally;
use super::pattern::Patterns;
use crate::text::Printable;

const MOST_PATTERNS: usize = 1 << 14;

pub(super) struct Prefixes {
    patterns: Patterns,
    table: HashMap<Box<[u8]>, Tally>,
    pattern: Vec<u8>,
    is_exact: bool,
}

impl Prefixes {
    pub(super) fn new(patterns: Patterns) -> Self {
        Self { patterns, table: HashMap::default(), pattern: Vec::new(), is_exact: true }
    }

    #[inline]
    pub(super) fn add(&mut self, key: &[u8], tally: Tally) {
        self.patterns.write(key, &mut self.pattern);
        add_to(&mut self.table, &self.pattern, tally);
        if self.table.len() > MOST_PATTERNS {
            self.prune();
        }
    }

    /// Each round shortens all but the heaviest patterns, so it ends within the depth.
    #[cold]
    fn prune(&mut self) {
        self.is_exact = false;
        while self.table.len() > MOST_PATTERNS / 2 {
            let mut entries: Vec<_> = self.table.drain().collect();
            entries.select_nth_unstable_by(MOST_PATTERNS / 4, |a, b| (b.1, &b.0).cmp(&(a.1, &a.0)));
            let light = entries.split_off(MOST_PATTERNS / 4);
            self.table.extend(entries);
            for (pattern, tally) in light {
                add_to(&mut self.table, self.patterns.parent(&pattern), tally);
            }
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub(super) fn into_tree(self) -> Prefix {
        let mut root = Branch::default();
        for (pattern, &tally) in &self.table {
            root.tally += tally;
            let mut branch = &mut root;
            for part in pattern.split_inclusive(|byte| self.patterns.is_separator(byte)) {
                branch = branch.children.entry(part).or_default();
                branch.tally += tally;
            }
        }
        let children = root.children_as_prefixes(&[], &self.patterns);
        Prefix { pattern: Vec::new(), tally: root.tally, children }
    }
}

#[inline]
fn add_to(table: &mut HashMap<Box<[u8]>, Tally>, pattern: &[u8], tally: Tally) {
    if let Some(total) = table.get_mut(pattern) {
        *total += tally;
    } else {
        table.insert(pattern.into(), tally);
    }
}

#[derive(Default)]
struct Branch<'a> {
    tally: Tally,
    children: BTreeMap<&'a [u8], Branch<'a>>,
}

impl Branch<'_> {
    fn children_as_prefixes(&self, start: &[u8], patterns: &Patterns) -> Vec<Prefix> {
        let mut prefixes = Vec::new();
        for (part, branch) in &self.children {
            let mut pattern = [start, part].concat();
            let mut children = branch.children_as_prefixes(&pattern, patterns);
            // A prefix with only one thing under it says no more than that thing does.
            if children.first().is_some_and(|only| only.tally == branch.tally) {
                prefixes.append(&mut children);
                continue;
            }
            if pattern.last().is_some_and(|byte| patterns.is_separator(byte)) {
                pattern.push(b'*');
            }
            prefixes.push(Prefix { pattern, tally: branch.tally, children });
        }
        prefixes.sort_by_key(|prefix| Reverse(prefix.tally));
        prefixes
    }
}

pub(super) struct Prefix {
    /// The keys that it stands for, with `*` for what varies.
    pub(super) pattern: Vec<u8>,
    pub(super) tally: Tally,
    /// The longer prefixes under it, largest first.
    children: Vec<Prefix>,
}

impl Prefix {
    pub(super) fn label(&self) -> String {
        Printable(&self.pattern).to_string()
    }

    /// Returns up to `most` children with at least `least_bytes`, and all that is not under those.
    pub(super) fn largest(&self, most: usize, least_bytes: u64) -> (&[Self], Tally) {
        let count = self.children.partition_point(|child| child.tally.bytes >= least_bytes);
        let shown = &self.children[..count.min(most)];
        (shown, shown.iter().fold(self.tally, |rest, child| rest.without(child.tally)))
    }
}

#[test]
fn many_names_stay_within_the_bound_and_under_their_prefix() {
    let (mut prefixes, one) =
        (Prefixes::new(Patterns::new(b":", 3)), Tally { bytes: 10, keys: 1, expiring: 0 });
    let count = 3 * MOST_PATTERNS as u64;
    for number in 0..count {
        let name: String = number.to_string().bytes().map(|digit| char::from(digit + 55)).collect();
        prefixes.add(format!("user:{name}:cart").as_bytes(), one);
        prefixes.add(format!("order:{number}").as_bytes(), Tally { bytes: 5, ..one });
        assert!(prefixes.table.len() <= MOST_PATTERNS);
    }
    assert!(!prefixes.is_exact());
    let root = prefixes.into_tree();
    let (children, rest) = root.largest(10, 0);
    let found: Vec<_> = children.iter().map(|child| (child.label(), child.tally.keys)).collect();
    assert_eq!((found, rest.keys), (vec![("user:*".into(), count), ("order:*".into(), count)], 0));
}
