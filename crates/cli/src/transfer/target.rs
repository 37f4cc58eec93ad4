//! The options that describe the server being written for, and what is said about the result.

use robj::Config;
use robj::rdb::{SaveOptions, Saved};

use crate::terminal::say;
use crate::text::parse_size;

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Target server")]
pub(crate) struct Target {
    /// Leave out, and name, what the server cannot hold
    #[arg(long)]
    drop_unsupported: bool,
    /// Keep, and name, a hash without the field times that the server cannot hold
    #[arg(long)]
    drop_field_expiry: bool,
    /// Refuse keys outside this many databases; commands assume 16
    #[arg(long, value_name = "N")]
    databases: Option<u32>,
}

impl Target {
    pub(crate) fn options(&self) -> SaveOptions {
        let mut options = SaveOptions::default();
        if self.drop_unsupported {
            options = options.drop_unsupported();
        }
        if self.drop_field_expiry {
            options = options.drop_field_expiry();
        }
        self.databases.map_or(options, |count| options.databases(count))
    }
}

#[derive(Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Target server")]
pub(crate) struct Commands {
    /// Have the commands overwrite keys and libraries that the server has
    #[arg(long)]
    replace: bool,
    /// The server's proto-max-bulk-len; a larger value is sent in pieces [default: 512MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_payload: Option<u64>,
}

impl Commands {
    pub(crate) fn added_to(&self, options: SaveOptions) -> SaveOptions {
        let mut options = options.split_large_values();
        if self.replace {
            options = options.replace_existing();
        }
        let max_payload = self.max_payload.map(|bytes| bytes.try_into().unwrap_or(usize::MAX));
        max_payload.map_or(options, |bytes| options.max_payload(bytes))
    }
}

pub(crate) fn tell_losses(saved: &Saved) {
    for what in &saved.dropped {
        say!("dropped: {what}");
    }
    for what in &saved.untimed {
        say!("kept without its field times: {what}");
    }
}

/// Names what a server with its default settings would lack.
pub(crate) fn tell_needs(saved: &Saved) {
    for module in &saved.needs.modules {
        say!(
            "the server needs the module that defines {module}; --drop-modules leaves its data out"
        );
    }
    if saved.needs.databases > Config::default().databases {
        say!("the server needs its `databases` setting at {} or more", saved.needs.databases);
    }
}
