//! The choices in loading and saving.

use crate::Profile;

/// How to load a file or a log. By default it is loaded as a server would.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct LoadOptions {
    pub(crate) keep_expired: bool,
    pub(crate) any_version: bool,
}

impl LoadOptions {
    /// Keeps the keys and fields that have expired. They lose their times, and so never expire.
    pub fn keep_expired(self) -> Self {
        Self { keep_expired: true, ..self }
    }

    /// Tries a file of a newer version, as [`Reader::with_any_version`](super::Reader) does.
    pub fn any_version(self) -> Self {
        Self { any_version: true, ..self }
    }
}

/// How to write a keyspace out. By default it is for its own profile, and nothing may be left out.
///
/// ```
/// use robj::Profile;
/// use robj::rdb::SaveOptions;
///
/// let options = SaveOptions::default().profile(Profile::Redis62).drop_functions();
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SaveOptions {
    pub(super) profile: Option<Profile>,
    pub(super) drop_unsupported: bool,
    pub(super) drop_field_expiry: bool,
    pub(super) drop_modules: bool,
    pub(super) drop_functions: bool,
    pub(super) replace: bool,
    pub(super) split: bool,
    pub(super) databases: Option<u32>,
    pub(super) max_payload: Option<usize>,
}

impl SaveOptions {
    /// Writes for `profile`.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Skips what the target server cannot store, and lists it in
    /// [`Saved::dropped`](super::Saved::dropped). Without this, such a thing is an error.
    pub fn drop_unsupported(self) -> Self {
        Self { drop_unsupported: true, ..self }
    }

    /// If the target server has no field expiry, writes a hash's live fields without their times,
    /// and lists the key in [`Saved::untimed`](super::Saved::untimed). Those fields will then never
    /// expire.
    pub fn drop_field_expiry(self) -> Self {
        Self { drop_field_expiry: true, ..self }
    }

    /// Skips the values, state and key metadata of modules, and lists them in
    /// [`Saved::dropped`](super::Saved::dropped).
    pub fn drop_modules(self) -> Self {
        Self { drop_modules: true, ..self }
    }

    /// Skips function libraries, and lists them in [`Saved::dropped`](super::Saved::dropped).
    pub fn drop_functions(self) -> Self {
        Self { drop_functions: true, ..self }
    }

    /// Makes commands overwrite the keys and libraries that the server has already.
    pub fn replace_existing(self) -> Self {
        Self { replace: true, ..self }
    }

    /// Sends a value whose payload is over [`max_payload`](Self::max_payload) in several commands.
    /// They build it under a temporary key of the same cluster slot, and then rename that. Such a
    /// key loses its idle time or frequency.
    pub fn split_large_values(self) -> Self {
        Self { split: true, ..self }
    }

    /// Says how many databases the server has. A key in any other is an error. The default is 16
    /// for commands, and no limit for a file.
    pub fn databases(self, count: u32) -> Self {
        Self { databases: Some(count), ..self }
    }

    /// Says how long an argument of a command may be: the server's `proto-max-bulk-len`. The default
    /// is 512 MiB.
    pub fn max_payload(self, bytes: usize) -> Self {
        Self { max_payload: Some(bytes), ..self }
    }
}
