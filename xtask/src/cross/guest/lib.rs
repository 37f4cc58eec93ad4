//! The program that `cargo xtask cross wasm32` builds. `host.mjs` supplies its imports.

use robj::rdb::Reader;
use robj::{Db, Reply, UnixMillis};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn now() -> f64;
    safe fn wait(millis: f64);
    safe fn print(start: *const u8, length: usize);
}

fn say(line: &str) {
    print(line.as_ptr(), line.len());
}

fn show(reply: &Reply) -> String {
    match reply {
        Reply::Status(text) | Reply::Error(text) => text.to_string(),
        Reply::Int(int) => int.to_string(),
        Reply::Bulk(bytes) => bytes.escape_ascii().to_string(),
        Reply::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(show)).join(" ")),
        _ => "nil".into(),
    }
}

fn execute(db: &mut Db, lines: &[&str]) {
    for line in lines {
        say(&format!("{line} -> {}", show(&db.execute(&Vec::from_iter(line.split(' '))))));
    }
}

fn db_with_clock() -> Db {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(now() as i64));
    db
}

#[unsafe(no_mangle)]
extern "C" fn run() {
    std::panic::set_hook(Box::new(|panic| say(&panic.to_string())));
    let mut db = db_with_clock();
    execute(&mut db, &["SET session ada EX 30", "SET name ada", "TTL session"]);
    execute(&mut db, &["KEYS s*", "SCAN 0 MATCH s* COUNT 100"]);
    execute(&mut db, &["ZADD scores 1.5 ada", "ZINCRBY scores 0.25 ada", "XADD log * f v"]);
    wait(60_000.0);
    execute(&mut db, &["GET session", "KEYS n*"]);

    let (mut file, mut copy) = (Vec::new(), db_with_clock());
    db.save_to(&mut file, Default::default()).expect("the keys can be saved");
    let reader = Reader::new(&file[..], copy.config()).expect("the header is valid");
    copy.load_from(reader).expect("the file is valid");
    say(&format!("a saved file loads with {} keys", copy.len()));

    let numbers = || (0..1000_i64).map(|number| number * 7919);
    let lengths = [
        sds::Sds::from_iter(numbers().map(|number| number as u8)).len(),
        intset::IntSet::from_iter(numbers().chain(numbers())).len(),
        dict::DictSet::<i64>::from_iter(numbers().chain(numbers())).len(),
        skiplist::SkipList::<i64>::from_iter(numbers().chain(numbers())).len(),
        ziplist::Ziplist::from_iter(numbers()).iter().rev().count(),
        listpack::Listpack::from_iter(numbers()).iter().rev().count(),
        <quicklist::QuickList>::from_iter(numbers()).iter().count(),
    ];
    say(&format!("the structures hold {lengths:?}"));
}
