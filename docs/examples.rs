//! Makes each page of the manual a doc comment, so that `cargo test` runs its Rust examples.

macro_rules! pages {
    ($($module:ident: $file:literal,)+) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("src/", $file))]
            mod $module {}
        )+

        #[test]
        fn every_page_of_the_manual_is_listed_here() {
            let links = include_str!("src/SUMMARY.md").lines().filter_map(|line| line.split_once("](")?.1.strip_suffix(')'));
            assert_eq!(links.collect::<Vec<_>>(), [$($file),+]);
        }
    };
}

pages! {
    getting_started: "getting-started.md",
    guides_cache: "guides/cache.md",
    guides_redis_rs: "guides/redis-rs.md",
    guides_server: "guides/server.md",
    guides_files: "guides/files.md",
    robj: "robj.md",
    cache: "cache.md",
    commands: "commands.md",
    clients: "clients.md",
    encodings: "encodings.md",
    rdb: "rdb.md",
    cli: "cli.md",
    storage: "storage.md",
    field_expiry: "field-expiry.md",
    streams: "streams.md",
    bitmaps: "bitmaps.md",
    hyperloglog: "hyperloglog.md",
    geo: "geo.md",
    choosing: "choosing.md",
    sds: "sds.md",
    intset: "intset.md",
    ziplist: "ziplist.md",
    listpack: "listpack.md",
    dict: "dict.md",
    skiplist: "skiplist.md",
    quicklist: "quicklist.md",
    benchmarks: "benchmarks.md",
    safety: "safety.md",
    platforms: "platforms.md",
    architecture: "architecture.md",
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

#[test]
fn the_commands_page_names_every_command() {
    let words: Vec<&str> = include_str!("src/commands.md")
        .split(|c: char| !c.is_ascii_uppercase() && c != '_')
        .collect();
    for name in robj::command::names() {
        assert!(words.contains(&name.to_uppercase().as_str()), "{name}");
    }
}
