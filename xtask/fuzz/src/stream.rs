//! The `stream` target: decoding a stream and editing it, or running the model test.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../../crates/robj/tests/robj/streams/model.rs"]
mod model;

use robj::{Db, Object, Profile, Reply, Stream, UnixMillis};
use testkit::model::steps_from_bytes;

static CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_REDIS);

/// Each is run for each group. `$ID` is an ID in the stream, and `$GROUP` the group's name.
const EDITS: &[&str] = &[
    "xinfo stream s full count 0",
    "xreadgroup group $GROUP reader count 2 streams s >",
    "xreadgroup group $GROUP ada streams s 0",
    "xadd s * f v",
    "xautoclaim s $GROUP thief 1 0 count 2",
    "xclaim s $GROUP thief 0 $ID force",
    "xpending s $GROUP idle 1 - + 9",
    "xinfo consumers s $GROUP",
    "xackdel s $GROUP acked ids 1 $ID",
    "xrevrange s $ID -",
    "xtrim s minid $ID delref",
    "xsetid s $ID",
    "xadd s maxlen 2 acked * other fields",
    "xgroup delconsumer s $GROUP ada",
    "xinfo groups s",
];

/// The first byte chooses a profile. If it is below 224, a payload without its footer follows.
/// Otherwise steps of the model do.
pub(crate) fn run(bytes: &[u8]) {
    match bytes {
        [224..=255, steps @ ..] => model::run(&steps_from_bytes(steps)),
        [choice, value @ ..] => decode_and_edit(usize::from(*choice), value),
        [] => {}
    }
}

fn decode_and_edit(choice: usize, value: &[u8]) {
    let mut db = Db::with_config(robj::Config::new(Profile::ALL[choice % Profile::ALL.len()]));
    db.set_clock(|| UnixMillis(1_000_000));
    db.config_mut().stream_node_max_entries = choice / Profile::ALL.len() % 4;
    let body = [value, &[15, 0]].concat();
    let payload = [&body[..], &CRC.checksum(&body).to_le_bytes()].concat();
    if db.execute(&[&b"restore"[..], b"s", b"0", &payload]) != Reply::OK
        || db.execute(&["type", "s"]) != Reply::Status("stream".into())
    {
        return;
    }
    let stream: &Stream = db.get_as("s").expect("what RESTORE takes can be decoded").unwrap();
    check(stream);
    let groups =
        Vec::from_iter(stream.groups().map(|(name, _)| name.to_vec()).chain([Vec::new()]).take(3));
    for group in groups {
        for edit in EDITS {
            let stream: &Stream = db.get_as("s").unwrap().unwrap();
            let id = stream.iter().nth(choice / 16).map_or(stream.last_id(), |entry| entry.id());
            let fill = |word: &str| match word {
                "$ID" => id.to_string().into_bytes(),
                "$GROUP" => group.clone(),
                _ => word.into(),
            };
            db.execute(&Vec::from_iter(edit.split(' ').map(fill)));
        }
        check(db.get_as("s").unwrap().unwrap());
    }
}

/// Checks that `stream` reads the same both ways, and survives every layout.
fn check(stream: &Stream) {
    stream.check_invariants();
    assert!(stream.iter().rev().eq(Vec::from_iter(stream).into_iter().rev()));
    for &profile in Profile::ALL {
        let config = robj::Config::new(profile);
        let payload = Object::from(stream.clone()).dump(&config).unwrap();
        let Ok(Object::Opaque(opaque)) = Object::restore(&payload, &config) else { panic!() };
        let Ok(Object::Stream(copy)) = opaque.decode(&config) else { panic!("{profile}") };
        assert!(copy.iter().eq(stream) && copy.groups().len() == stream.groups().len());
    }
}
