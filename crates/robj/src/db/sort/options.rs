//! What to sort by, and what to return.

use std::ops::Range;

use super::before_nul;

/// The options of [`Db::sort`](crate::Db::sort). By default it returns every element, in ascending
/// order as numbers.
///
/// A *pattern* names a string for each element: its first `*` stands for the element. If it ends
/// with `->field`, it names that field of a hash instead.
///
/// ```
/// use robj::db::Sort;
/// use robj::{Db, Hash, Set};
///
/// let mut db = Db::new();
/// db.insert("users", Set::from_iter([1, 2]));
/// db.insert("user:1", Hash::from_iter([("name", "ada"), ("age", "36")]));
/// db.insert("user:2", Hash::from_iter([("name", "bo"), ("age", "9")]));
///
/// let by_age = Sort::new().by("user:*->age").get("user:*->name");
/// assert_eq!(db.sort("users", &by_age)?, [Some("bo".into()), Some("ada".into())]);
/// # Ok::<(), robj::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Sort<'a> {
    pub(super) by: By<'a>,
    pub(super) compare: Compare,
    pub(super) is_descending: bool,
    pub(super) limit: Range<usize>,
    gets: Vec<Pattern<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum By<'a> {
    /// The collection's own order stays.
    Nothing,
    Pattern(Pattern<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compare {
    Numbers,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pattern<'a> {
    Element,
    /// It has no `*`, and so finds nothing.
    Nothing,
    Key {
        prefix: &'a [u8],
        suffix: &'a [u8],
        field: Option<&'a [u8]>,
    },
}

impl<'a> Pattern<'a> {
    /// As on the server, the star and the arrow count only before any NUL.
    fn parse(text: &'a [u8]) -> Self {
        let Some(star) = before_nul(text).iter().position(|&byte| byte == b'*') else {
            return Self::Nothing;
        };
        let (prefix, rest) = (&text[..star], &text[star + 1..]);
        match before_nul(rest).windows(3).position(|three| three.starts_with(b"->")) {
            Some(arrow) => {
                Self::Key { prefix, suffix: &rest[..arrow], field: Some(&rest[arrow + 2..]) }
            }
            None => Self::Key { prefix, suffix: rest, field: None },
        }
    }
}

impl<'a> Sort<'a> {
    /// The default options.
    pub fn new() -> Self {
        Self {
            by: By::Pattern(Pattern::Element),
            compare: Compare::Numbers,
            is_descending: false,
            limit: 0..usize::MAX,
            gets: Vec::new(),
        }
    }

    /// Sorts by what `pattern` finds. Where it finds nothing, that is 0, or as text the least.
    /// Equal numbers go by the elements' bytes.
    ///
    /// A pattern with no `*` turns sorting off, whatever other patterns are given.
    #[doc(alias = "BY")]
    pub fn by(self, pattern: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let by = match (self.by, Pattern::parse(pattern.as_ref())) {
            (By::Nothing, _) | (_, Pattern::Nothing) => By::Nothing,
            (_, pattern) => By::Pattern(pattern),
        };
        Self { by, ..self }
    }

    /// Compares bytes rather than numbers, as a server in the C locale does. Unless the result is
    /// stored, the comparison stops at a NUL.
    #[doc(alias = "ALPHA")]
    pub fn as_text(self) -> Self {
        Self { compare: Compare::Text, ..self }
    }

    /// Puts the greatest first.
    #[doc(alias = "DESC")]
    pub fn descending(self) -> Self {
        Self { is_descending: true, ..self }
    }

    /// Skips `offset` elements of the result, and keeps at most `count`.
    #[doc(alias = "LIMIT")]
    pub fn limit(self, offset: usize, count: usize) -> Self {
        Self { limit: offset..offset.saturating_add(count), ..self }
    }

    /// Returns what `pattern` finds in place of each element. Each call adds one more value for each
    /// element, and the pattern `#` is the element itself.
    #[doc(alias = "GET")]
    pub fn get(mut self, pattern: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let text = pattern.as_ref();
        self.gets.push(if before_nul(text) == b"#" {
            Pattern::Element
        } else {
            Pattern::parse(text)
        });
        self
    }

    /// What to return for each element.
    pub(super) fn outputs(&self) -> &[Pattern<'a>] {
        if self.gets.is_empty() { &[Pattern::Element] } else { &self.gets }
    }
}

impl Default for Sort<'_> {
    fn default() -> Self {
        Self::new()
    }
}
