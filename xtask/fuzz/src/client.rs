//! Clients that take turns on one keyspace.

use robj::resp::{Protocol, Writer};
use robj::{Client, Db, UnixMillis, Value};

/// The input is a choice of configuration, then commands on lines, with arguments between spaces.
/// A line that starts with `!` is the second client's. One keyspace gets each command alone, and
/// another through `run`. Their tables differ in order, so only the clients' states are compared.
pub(crate) fn run(bytes: &[u8]) {
    let Some((&choice, script)) = bytes.split_first() else { return };
    let mut sides = [(); 2].map(|()| {
        let mut db = Db::with_config(crate::objects::config(choice));
        db.set_clock(|| UnixMillis(1_000_000));
        db.set_seed(0);
        (db, [Client::new(), Client::new()])
    });
    for line in script.split(|&byte| byte == b'\n') {
        let (seat, line) = line.strip_prefix(b"!").map_or((0, line), |rest| (1, rest));
        let argv: Vec<&[u8]> = line.split(|&byte| byte == b' ').collect();
        if is_costly(&argv) {
            continue;
        }
        let (mut request, mut output) = (Vec::new(), Vec::new());
        let mut writer = Writer::new(&mut request, Protocol::Resp2);
        writer.array(argv.len());
        for &arg in &argv {
            writer.bulk(arg);
        }
        let [(first_db, first), (second_db, second)] = &mut sides;
        let (first, second) = (&mut first[seat], &mut second[seat]);
        let mut out = Writer::new(&mut output, Protocol::Resp2);
        if line.len() % 2 == 0 {
            first.execute_into(first_db, &argv, &mut out);
        } else {
            first.execute(first_db, &argv);
        }
        _ = second.run(second_db, &request, &mut out);
        assert_eq!(first.is_closed(), second.is_closed());
        assert_eq!(first.in_transaction(), second.in_transaction());
        assert_eq!((first_db.selected(), second_db.selected()), (0, 0));
    }
    for (db, _) in &sides {
        db.check_invariants();
    }
}

/// Large numbers rightly build hundreds of megabytes, which would only slow the search down.
fn is_costly(argv: &[&[u8]]) -> bool {
    let is_large = |arg: &&[u8]| {
        let int = Value::from(arg.strip_prefix(b"#").unwrap_or(arg)).to_int();
        int.is_some_and(|int| (2000..=1 << 32).contains(&int.unsigned_abs()))
    };
    argv[0].eq_ignore_ascii_case(b"pfselftest") || argv.iter().any(is_large)
}
