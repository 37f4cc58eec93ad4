//! Scores in replies. No other part of this layer turns a score into text.

use super::out::Out;
use super::shapes::Shape;
use crate::number::score_text;

/// A score as a double, in the digits of the profile's server.
pub(super) struct Score(pub(super) f64);

impl Shape for Score {
    #[inline]
    fn write(self, out: &mut Out<'_>) {
        out.double(&score_text(self.0, out.profile().rules().score_text));
    }
}

/// A score as `ZSCAN` gives it: a string in every protocol, whose digits depend on the encoding.
pub(super) enum ScannedScore {
    Packed(f64),
    Indexed(f64),
}

impl Shape for ScannedScore {
    fn write(self, out: &mut Out<'_>) {
        let rules = out.profile().rules();
        match self {
            Self::Packed(score) => out.put(&rules.packed_score_text(score)[..]),
            Self::Indexed(score) => out.put(&score_text(score, rules.scanned_score_text)[..]),
        };
    }
}

/// Members and their scores, ready for a reply.
pub(super) fn scored<M>(
    entries: impl IntoIterator<Item = (M, f64)>,
) -> impl Iterator<Item = (M, Score)> {
    entries.into_iter().map(|(member, score)| (member, Score(score)))
}
