//! Times to live, conversions, printing, and edits with the caller's errors.

use std::time::{Duration, UNIX_EPOCH};

use robj::db::{Change, Event};
use robj::{
    Config, Db, Encoding, Error, EvictionPolicy, Hash, List, Number, Object, Reply, Str,
    UnixMillis, Value, ZSet,
};

#[test]
fn a_time_to_live_is_rounded_up_and_never_overflows() {
    let mut db = Db::new();
    db.set_clock(|| UnixMillis(1000));
    assert_eq!(db.insert_with_ttl("k", "a", Duration::from_nanos(1)), None);
    assert_eq!(db.ttl("k"), Some(Duration::from_millis(1)));
    assert_eq!(db.insert_with_ttl("k", "b", Duration::MAX), Some("a".into()));
    assert_eq!(db.expiry("k"), Some(UnixMillis(i64::MAX)));
    assert!(db.expire_in("k", Duration::ZERO) && !db.contains_key("k"));
    db.insert("k", "c");
    assert_eq!((db.ttl("k"), db.ttl("absent")), (None, None));
}

#[test]
fn inserting_with_a_time_to_live_is_one_write_and_no_use() {
    let (mut db, (sender, changes)) = (Db::new(), std::sync::mpsc::channel());
    db.config_mut().maxmemory_policy = EvictionPolicy::AllKeysLfu;
    db.set_clock(|| UnixMillis(1000));
    db.insert("plain", "a");
    db.set_listener(move |event| {
        if let Event::Key { change, .. } = event {
            sender.send(change).unwrap();
        }
    });
    db.insert_with_ttl("timed", "a", Duration::from_secs(1));
    assert_eq!(db.frequency("timed"), db.frequency("plain"));
    assert_eq!(db.insert_with_ttl("timed", "b", Duration::ZERO), Some("a".into()));
    assert_eq!(Vec::from_iter(changes.try_iter()), [Change::Written, Change::Removed]);
}

#[test]
fn system_times_convert_on_both_sides_of_1970() {
    let half = Duration::from_micros(1500);
    assert_eq!(
        [UNIX_EPOCH + half, UNIX_EPOCH - half].map(UnixMillis::from),
        [1, -2].map(UnixMillis)
    );
    assert_eq!(UnixMillis(-2).to_system_time(), Some(UNIX_EPOCH - Duration::from_millis(2)));
    assert_eq!(UnixMillis(1).saturating_duration_since(UnixMillis(2)), Duration::ZERO);
}

#[test]
fn text_and_numbers_are_stored_as_set_stores_them() {
    let mut db = Db::new();
    db.insert("big", 5_000_000_000);
    db.insert("small", Number::from(7_u8));
    db.insert("whole", Number::from(2.0));
    db.insert("text", b"12");
    assert!(db.iter().all(|(_, object)| object.encoding() == Encoding::Int));
    for float in [0.1, -1e300, 5e-324, f64::INFINITY] {
        assert_eq!(Str::from(Number::from(float)).value().parse(), Some(float));
    }
    assert_eq!(Value::Int(-1).parse::<u8>(), None);
    assert_eq!(Str::try_from(db.remove("text").unwrap()), Ok(Str::from(12)));
    assert!(matches!(Hash::try_from(Object::from("a")), Err(Error::WrongType { .. })));
}

#[test]
fn nothing_printed_controls_the_terminal() {
    let bytes = ["é\x1b[2J\u{9b}\u{202e}\\\n".as_bytes(), b"\xff"].concat();
    let shown = r"é\x1b[2J\xc2\x9b\xe2\x80\xae\\\n\xff";
    assert_eq!(Object::from(&bytes).to_string(), shown);
    assert_eq!(format!("{:>4}", Value::Int(12)), "  12");
    let list = Object::from(List::from_iter([&bytes]));
    let error = Db::new().execute(&[&bytes]);
    for text in [list.to_string(), error.to_string(), Reply::Bulk(bytes.into()).to_string()] {
        assert!(
            text.contains("[2J") && !text.contains(|c: char| c.is_control() || c == '\u{202e}'),
            "{text:?}"
        );
    }
}

#[test]
fn an_edit_fails_with_the_callers_error_and_creates_nothing() {
    #[derive(Debug, PartialEq)]
    enum Mine {
        Refused,
        Store(Error),
    }
    impl From<Error> for Mine {
        fn from(error: Error) -> Self {
            Self::Store(error)
        }
    }
    let mut db = Db::new();
    let refuse = |hash: &mut Hash, config: &Config| {
        hash.insert("f", 1, config);
        Err::<(), _>(Mine::Refused)
    };
    assert_eq!(db.try_upsert("k", Hash::new, refuse), Err(Mine::Refused));
    assert_eq!(db.try_update("k", refuse), Ok(None));
    db.insert("k", "text");
    assert!(matches!(db.try_update("k", refuse), Err(Mine::Store(Error::WrongType { .. }))));
    assert_eq!(db.modify("k", |text: &mut Str, _| text.len()), Ok(Some(4)));
}

#[test]
fn scores_are_incremented_and_ranked_from_the_top() {
    let (mut board, config) = (ZSet::new(), Config::default());
    let scores = [("a", 1.0), ("b", 2.0), ("a", 1.5), ("a", 0.0)]
        .map(|(member, delta)| board.incr_by(member, delta, &config));
    assert_eq!(scores, [1.0, 2.0, 2.5, 2.5].map(Ok));
    assert_eq!(["a", "b", "c"].map(|member| board.rev_rank(member)), [Some(0), Some(1), None]);
    assert_eq!(board.incr_by("a", f64::NAN, &config), Err(Error::NanScore));
}
