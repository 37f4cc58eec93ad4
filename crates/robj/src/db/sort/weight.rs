//! Reading the number that an element is sorted by.

use super::before_nul;
use crate::config::FloatSyntax;
use crate::number::{parse_bound, parse_score};
use crate::{Error, Profile};

/// Which texts a server takes as weights. All but the last read only up to a NUL.
enum Syntax {
    /// Those that C's `strtod` reads with no error, which rules out subnormal numbers. An empty text
    /// is 0.
    Strtod,
    /// Those that may end a range of scores.
    Bound,
    /// Those that may be a score.
    Score,
    /// Those that, as a whole, may be a score in any notation of C's.
    WholeScore,
}

fn syntax_of(profile: Profile) -> Syntax {
    match profile {
        Profile::Redis62 | Profile::Redis70 | Profile::Valkey81 => Syntax::Strtod,
        Profile::Redis82 => Syntax::Bound,
        Profile::Redis810 => Syntax::WholeScore,
        Profile::Valkey91 => Syntax::Score,
    }
}

pub(super) fn read(text: &[u8], profile: Profile) -> Result<f64, Error> {
    let number = match (syntax_of(profile), before_nul(text)) {
        (Syntax::Strtod, []) => Some(0.0),
        (Syntax::Strtod, text) => parse_score(text.trim_ascii_start(), FloatSyntax::Strtod)
            .filter(|number| !number.is_subnormal()),
        (Syntax::Bound, text) => parse_bound(text, FloatSyntax::Decimal),
        (Syntax::Score, text) => parse_score(text, FloatSyntax::Decimal),
        (Syntax::WholeScore, _) => parse_score(text, FloatSyntax::Strtod),
    };
    number.ok_or(Error::NotAFloat)
}
