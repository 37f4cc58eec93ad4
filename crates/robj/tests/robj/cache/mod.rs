//! A `Db` as a cache or an embedded store.
