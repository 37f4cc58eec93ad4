//! The fuzz targets. The environment variable `TARGET` picks one; `cargo xtask fuzz` sets it.
#![no_main]

mod client;
mod commands;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../crates/dict/tests/dict/model.rs"]
mod dict_model;
mod field_expiry;
mod formats;
mod hyperloglog;
mod logs;
mod objects;
mod resp;
mod script;
#[path = "../../../crates/sds/tests/sds/model.rs"]
mod sds_model;
mod serde;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../crates/robj/tests/robj/storage_model.rs"]
mod storage_model;
mod stream;

use std::sync::LazyLock;

use testkit::model::steps_from_bytes;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("TARGET").as_deref() {
    Ok("ziplist") => formats::ziplist,
    Ok("listpack") => formats::listpack,
    Ok("intset") => formats::intset,
    Ok("lzf") => formats::lzf,
    Ok("zipmap") => objects::zipmap,
    Ok("payload") => objects::payload,
    Ok("rdb") => objects::rdb,
    Ok("log") => logs::log,
    Ok("manifest") => logs::manifest,
    Ok("command") => commands::command,
    Ok("client") => client::run,
    Ok("resp") => resp::requests,
    Ok("script") => script::run,
    Ok("serde") => serde::run,
    Ok("field-expiry") => field_expiry::run,
    Ok("hyperloglog") => hyperloglog::run,
    Ok("stream") => stream::run,
    Ok("glob") => commands::glob,
    Ok("sds-ops") => |bytes| sds_model::run(steps_from_bytes(bytes)),
    Ok("dict-ops") => |bytes| dict_model::run(steps_from_bytes(bytes)),
    Ok("store-ops") => |bytes| drop(storage_model::run(&steps_from_bytes(bytes))),
    other => panic!("TARGET names no target: {other:?}"),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
