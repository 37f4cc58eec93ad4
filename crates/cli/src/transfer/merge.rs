//! Writing several sources as one, with each key and library once.

use std::collections::HashMap;
use std::io::Write;

use anyhow::{Context, Result, anyhow, bail};
use robj::OpaqueKind;
use robj::rdb::{Converter, Extra, Saved};

use super::repeats::{Place, Repeats};
use super::tell_losses;
use crate::input::{Item, Key, Pass, Source};
use crate::terminal::say;
use crate::text::{Brief, describe};

const REMEDY: &str = "`robj convert --on-duplicate first` or `last` keeps one of them";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Rule {
    /// Fail, and write nothing
    Error,
    /// Keep the first, and name the others
    First,
    /// Keep the last, and name the others
    Last,
}

pub(super) struct Merge<'a> {
    sources: Vec<Source>,
    names: Vec<String>,
    rule: Rule,
    pass: Pass<'a>,
    /// The keys that lose to another of the same name, in order.
    losers: Vec<Place>,
    extras: Extras,
}

impl<'a> Merge<'a> {
    pub(super) fn new(sources: Vec<Source>, rule: Rule, pass: Pass<'a>) -> Result<Self> {
        let names = sources.iter().map(|source| source.name().to_owned()).collect();
        let mut merge =
            Self { sources, names, rule, pass, losers: Vec::new(), extras: Extras::default() };
        if rule != Rule::Error {
            merge.pick_winners()?;
        }
        Ok(merge)
    }

    /// Reads every source once, to find which of each set of duplicates the rule keeps.
    fn pick_winners(&mut self) -> Result<()> {
        let mut repeats = Repeats::new();
        for (index, source) in self.sources.iter_mut().enumerate() {
            source.keep()?;
            source.scan(self.pass.quiet(), |offset, item| {
                let place = Place { source: index, offset };
                match item {
                    Item::Key(key) => repeats.add(&key.info, place)?,
                    Item::Extra(extra) => self.extras.offer(extra, place, self.rule),
                }
                Ok(())
            })?;
        }
        repeats.for_each_pair(|earlier, later| {
            self.losers.push(if self.rule == Rule::First { later } else { earlier });
        })?;
        self.losers.sort_unstable();
        Ok(())
    }

    /// Writes everything. The output is finished only if no key in it is repeated.
    pub(super) fn write(&mut self, mut converter: Converter<impl Write>) -> Result<Saved> {
        let mut repeats = (self.rule == Rule::Error).then(Repeats::new);
        self.copy(self.pass, &mut converter, |key, place| {
            // A stream is written as it was read, so nothing else would look inside it.
            key.contents()?;
            repeats.as_mut().map_or(Ok(()), |repeats| repeats.add(&key.info, place))
        })?;
        let mut first: Option<(Place, Place)> = None;
        if let Some(repeats) = repeats {
            repeats.for_each_pair(|earlier, later| {
                if first.is_none_or(|(_, least)| later < least) {
                    first = Some((earlier, later));
                }
            })?;
        }
        if let Some((earlier, later)) = first {
            return Err(self.repeated_key(earlier, later));
        }
        let (saved, _) = converter.finish()?;
        tell_losses(&saved);
        Ok(saved)
    }

    /// Writes what [`write`](Self::write) has checked and reported already.
    pub(super) fn write_again(&mut self, mut converter: Converter<impl Write>) -> Result<()> {
        self.copy(self.pass.quiet(), &mut converter, |_, _| Ok(()))?;
        converter.finish()?;
        Ok(())
    }

    fn copy(
        &mut self,
        pass: Pass<'_>,
        converter: &mut Converter<impl Write>,
        mut check: impl FnMut(&Key, Place) -> Result<()>,
    ) -> Result<()> {
        let mut losers = self.losers.iter().peekable();
        for (index, source) in self.sources.iter_mut().enumerate() {
            let name = &self.names[index];
            source.scan(pass, |offset, item| {
                let place = Place { source: index, offset };
                match item {
                    Item::Key(key) if losers.next_if_eq(&&place).is_some() => {
                        say!("dropped: the duplicate in {name} of {}", describe_key(key));
                    }
                    Item::Key(key) => {
                        check(key, place).with_context(|| name.clone())?;
                        converter.write_value(&key.info, key.stored())?;
                    }
                    Item::Extra(extra) => match self.extras.judge(extra, place, self.rule) {
                        Standing::Winner => converter.write_extra(extra)?,
                        Standing::Copy => {}
                        Standing::LosesTo(winner) if self.rule == Rule::Error => {
                            let (what, other) = (describe(extra), &self.names[winner.source]);
                            bail!("{what} is in {other}, and differs in {name}; {REMEDY}");
                        }
                        Standing::LosesTo(_) => {
                            say!("dropped: the duplicate in {name} of {}", describe(extra));
                        }
                    },
                }
                let saved = converter.saved_mut();
                if pass.tells {
                    tell_losses(saved);
                }
                saved.dropped.clear();
                saved.untimed.clear();
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Only hashes were kept, so the key's name takes another reading of a source that allows one.
    fn repeated_key(&mut self, earlier: Place, later: Place) -> anyhow::Error {
        let mut what = String::from("a key");
        let can_be_read = |place: &Place| self.sources[place.source].can_be_read_again();
        if let Some(place) = [later, earlier].into_iter().find(can_be_read) {
            let scanned = self.sources[place.source].scan(self.pass.quiet(), |offset, item| {
                if let (Item::Key(key), true) = (item, offset == place.offset) {
                    what = describe_key(key);
                }
                Ok(())
            });
            if let Err(error) = scanned {
                return error;
            }
        }
        let [earlier, later] = [earlier, later]
            .map(|place| format!("{} at offset {}", self.names[place.source], place.offset));
        anyhow!("{what} is in {earlier}, and again in {later}; {REMEDY}")
    }
}

fn describe_key(key: &Key) -> String {
    format!("key {} in database {}", Brief(&key.info.key), key.info.db)
}

/// The winner for each library and each module. A module may save two records, one on either side
/// of the keys, and they win or lose together.
#[derive(Default)]
struct Extras(HashMap<Identity, Vec<(Place, Extra)>>);

/// Whether it is a library or a module, and its name.
type Identity = (OpaqueKind, Option<String>);

enum Standing {
    Winner,
    /// The winner has the same bytes, as the shards of a cluster do, so nothing is lost.
    Copy,
    LosesTo(Place),
}

impl Extras {
    fn offer(&mut self, extra: &Extra, place: Place, rule: Rule) {
        let held = self.0.entry((extra.kind(), extra.name())).or_default();
        let joins = held.first().is_none_or(|(first, _)| {
            extra.kind() == OpaqueKind::ModuleAux && first.source == place.source
        });
        if !joins && rule == Rule::Last {
            held.clear();
        }
        let is_new = held.last().is_none_or(|(last, _)| *last < place);
        if is_new && (joins || rule == Rule::Last) {
            held.push((place, extra.clone()));
        }
    }

    fn judge(&mut self, extra: &Extra, place: Place, rule: Rule) -> Standing {
        // Under any other rule, everything has been offered already.
        if rule == Rule::Error {
            self.offer(extra, place, rule);
        }
        let held = self.0.get(&(extra.kind(), extra.name())).map_or(&[][..], Vec::as_slice);
        match held.first() {
            Some((winner, _)) if held.binary_search_by_key(&place, |held| held.0).is_err() => {
                let is_copy = held.iter().any(|(_, other)| other == extra);
                if is_copy { Standing::Copy } else { Standing::LosesTo(*winner) }
            }
            _ => Standing::Winner,
        }
    }
}
