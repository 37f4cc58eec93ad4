//! Union, intersection and difference. Each result has the encoding that the server's `STORE` form
//! gives it, which depends on the order in which members arrive.

use sds::Value;

use super::{Repr, Set};
use crate::store::Handle;
use crate::{Config, Encoding};

impl Set {
    /// Returns a new set of the members that are in any of `sets`.
    ///
    /// ```
    /// use robj::{Config, Set};
    ///
    /// let (a, b) = (Set::from_iter([1, 2]), Set::from_iter([2, 3]));
    /// assert_eq!(Set::union(&[&a, &b], &Config::default()), Set::from_iter([1, 2, 3]));
    /// ```
    #[doc(alias = "SUNION", alias = "SUNIONSTORE")]
    pub fn union(sets: &[&Self], config: &Config) -> Self {
        Self::new().with(sets.iter().copied().flatten(), config)
    }

    /// Returns a new set of the members that are in all of `sets`.
    #[doc(alias = "SINTER", alias = "SINTERSTORE")]
    pub fn intersection(sets: &[&Self], config: &Config) -> Self {
        let from_ints = smallest(sets).is_none_or(|set| set.encoding() == Encoding::Intset);
        if from_ints || !config.rules().bare_listpacks {
            return Self::new().with(Self::common(sets), config);
        }
        let result = Self::new_packed().with(Self::common(sets), config);
        let ints = (result.len() <= config.max_intset())
            .then(|| result.iter().map(Value::to_int).collect());
        ints.flatten().map_or(result, |ints| Self(Handle::boxed(Repr::Ints(ints))))
    }

    /// Iterates over the members that are in all of `sets`, without building a set.
    ///
    /// ```
    /// use robj::Set;
    ///
    /// let (a, b) = (Set::from_iter([1, 2, 3]), Set::from_iter([2, 3, 4]));
    /// assert_eq!(Set::common(&[&a, &b]).count(), 2);
    /// ```
    #[doc(alias = "SINTERCARD")]
    pub fn common<'a>(sets: &[&'a Self]) -> impl Iterator<Item = Value<'a>> {
        let driver = smallest(sets);
        let others = sets
            .iter()
            .filter(move |&&set| driver.is_some_and(|driver| !std::ptr::eq(set, driver)));
        driver
            .into_iter()
            .flatten()
            .filter(move |&member| others.clone().all(|set| set.contains(member)))
    }

    /// Returns a new set of the members of `first` that are in none of `others`.
    #[doc(alias = "SDIFF", alias = "SDIFFSTORE")]
    pub fn difference(first: &Self, others: &[&Self], config: &Config) -> Self {
        if others.iter().any(|&other| std::ptr::eq(first, other)) {
            return Self::new();
        }
        // Either probe the others for each of its members, or copy it and remove each of theirs.
        // Probing stops at the first hit and builds less, so it counts half.
        let others = others.iter().filter(|set| !set.is_empty());
        let probes = first.len().saturating_mul(others.clone().count() + 1) / 2;
        if probes <= first.len() + others.clone().map(|set| set.len()).sum::<usize>() {
            let kept =
                first.iter().filter(|&member| !others.clone().any(|set| set.contains(member)));
            return Self::new().with(kept, config);
        }
        let mut result = Self::union(&[first], config);
        for member in others.copied().flatten() {
            if result.remove(member) && result.is_empty() {
                break;
            }
        }
        result
    }

    pub(super) fn with<'v>(
        mut self,
        members: impl Iterator<Item = Value<'v>>,
        config: &Config,
    ) -> Self {
        for member in members {
            self.add(member, config);
        }
        self
    }
}

fn smallest<'a>(sets: &[&'a Set]) -> Option<&'a Set> {
    sets.iter().copied().min_by_key(|set| set.len())
}
