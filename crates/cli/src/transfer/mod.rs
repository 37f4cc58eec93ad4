//! Moving keys from sources to a file or to commands, for one server.

pub(crate) mod convert;
mod merge;
mod repeats;
mod target;

use std::io::{self, Write};

use anyhow::Result;
use robj::Profile;
use robj::rdb::{Converter, SaveOptions};

use self::merge::{Merge, Rule};
pub(crate) use self::target::{Commands, Target, tell_losses, tell_needs};
use crate::input::{Depth, Filter, Pass, PastTimes, Source};

/// Writes `source` as commands. They take effect as they arrive, so a first pass writes them to
/// nowhere, and finds whatever would stop the second halfway.
pub(crate) fn write_commands(
    mut source: Source,
    filter: &Filter,
    profile: Profile,
    options: SaveOptions,
    output: &mut dyn Write,
) -> Result<()> {
    source.keep()?;
    let (config, pass) = (source.config(profile), pass_for(filter, profile));
    let mut merge = Merge::new(vec![source], Rule::Error, pass)?;
    let (mut nowhere, mut sink) = (io::sink(), output);
    let rehearsal = merge.write(Converter::for_commands(&mut nowhere, &config, options)?)?;
    tell_needs(&rehearsal);
    merge.write_again(Converter::for_commands(&mut sink, &config, options)?)
}

fn pass_for(filter: &Filter, profile: Profile) -> Pass<'_> {
    Pass::new(filter, Depth::Values(profile, PastTimes::Removed))
}
