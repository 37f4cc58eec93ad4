//! Payloads and files. Whatever is accepted must iterate both ways, take edits and dump again.

use robj::dump::WriteError;
use robj::list::End;
use robj::rdb::pull::{self, Flat, Step};
use robj::rdb::{Checker, KeyInfo, Reader, Record, SaveOptions};
use robj::{Config, Db, Object, Profile};

static CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_REDIS);

/// A profile, with default or small limits, chosen by one byte.
pub(crate) fn config(choice: u8) -> Config {
    let mut config = Config::new(Profile::ALL[usize::from(choice) % Profile::ALL.len()]);
    if choice & 64 != 0 {
        config
            .names()
            .filter(|name| !name.starts_with("maxmemory"))
            .for_each(|name| _ = config.set(&name, if name.contains("depth") { "1" } else { "3" }));
    }
    config.rdb_compression = choice & 128 != 0;
    config
}

/// The input is a choice of configurations, then a payload without its checksum.
pub(crate) fn payload(bytes: &[u8]) {
    let Some((&choice, body)) = bytes.split_first() else { return };
    let (ours, theirs) = (config(choice), config(choice.wrapping_mul(37).rotate_left(3)));
    let payload = [body, &CRC.checksum(body).to_le_bytes()].concat();
    let Ok(mut object) = Object::restore(&payload, &ours) else { return };
    round_trip(&object, &theirs);
    edit(&mut object, &ours);
    round_trip(&object, &theirs);
}

pub(crate) fn zipmap(bytes: &[u8]) {
    let Some((&choice, zipmap)) = bytes.split_first() else { return };
    payload(
        &[&[choice, 9, 0x80][..], &(zipmap.len() as u32).to_be_bytes(), zipmap, &[9, 0]].concat(),
    );
}

fn round_trip(object: &Object, config: &Config) {
    object.check_invariants();
    match (object.dump(config).map(|payload| Object::restore(&payload, config).unwrap()), object) {
        (Err(WriteError::Unsupported(_)), Object::Opaque(_)) => {}
        // Converting these between flavours changes their bytes.
        (Ok(copy), Object::Opaque(_)) => assert_eq!(copy.type_of(), object.type_of()),
        (copy, _) => assert_eq!(copy.unwrap(), *object),
    }
}

fn edit(object: &mut Object, config: &Config) {
    match object {
        Object::Str(string) => {
            _ = string.incr_by_float(0.5.into());
            string.append("x").unwrap();
        }
        Object::List(list) => {
            assert!(list.iter().rev().eq(list.iter().collect::<Vec<_>>().into_iter().rev()));
            list.insert(list.len() / 2, &[b'x'; 300], config).unwrap();
            list.replace(0, 7, config).unwrap();
            list.pop(End::Back, config).unwrap();
        }
        Object::Set(set) => {
            let first = set.iter().next().unwrap().to_vec();
            assert!(set.remove(&first) && set.insert(&first, config));
            set.insert_all(["70000", "x"], config);
        }
        Object::ZSet(zset) => {
            assert!(zset.iter().rev().eq(zset.iter().collect::<Vec<_>>().into_iter().rev()));
            let (first, _) = zset.pop_first().unwrap();
            assert!(zset.insert(&first, 1.5, config).unwrap() && zset.rank(&first).is_some());
        }
        Object::Hash(hash) => {
            let first = hash.keys().next().unwrap().to_vec();
            _ = hash.incr_by_float(&first, 0.5.into(), config);
            assert!(hash.remove(&first) && hash.insert(&first, "x", config));
        }
        _ => {}
    }
}

/// A value that is read as its elements must be refused, or not, as its object is.
fn compare_flat(mut flattening: Reader<&[u8]>, mut building: Reader<&[u8]>) {
    let (mut info, mut flat) = (KeyInfo::new(0, ""), Flat::default());
    while let Ok(step @ (Step::Key(_) | Step::Other(_))) = pull::step(&mut flattening, &mut info) {
        let (built, Step::Key(value)) = (building.next().unwrap(), step) else { continue };
        match (value.flatten(&mut flattening, &info, &mut flat), built) {
            (Ok(Some(elements)), Ok(Record::Value(_, Object::ZSet(zset)))) => {
                let members = flat.get(elements).map(|(member, score)| (member.into(), score));
                assert!(zset.iter().eq(members));
            }
            (Ok(Some(_)), Ok(_)) => {}
            (Ok(None), Ok(_)) => _ = value.skip(&mut flattening, &info).unwrap(),
            (Ok(None) | Err(_), Err(_)) => return,
            (flattened, built) => panic!("{flattened:?} against {built:?}"),
        }
    }
}

/// The input is a choice of configurations, then a file without its checksum.
pub(crate) fn rdb(bytes: &[u8]) {
    let Some((&choice, body)) = bytes.split_first() else { return };
    let (file, ours) = ([body, &[0; 8]].concat(), config(choice));
    let open = || Reader::with_any_version(&file[..], &ours);
    let (Ok(mut building), Ok(mut skipping)) = (open(), open()) else { return };
    let mut checker = Checker::new();
    while let Some(Ok(record)) = building.next() {
        _ = checker.add(&record, building.record_offset());
        skipping.next_filtered(|_| false).unwrap().unwrap();
        assert_eq!(skipping.offset(), building.offset());
    }
    while skipping.next_filtered(|_| false).is_some() {}
    compare_flat(open().unwrap(), open().unwrap());

    let mut db = Db::with_config(ours.clone());
    db.set_clock(|| robj::UnixMillis(1));
    if db.load_from(open().unwrap()).is_err() {
        return assert_eq!(db.databases().count(), 0);
    }
    db.check_invariants();
    db.iter().for_each(|(_, object)| edit(&mut object.clone(), &ours));
    let (mut saved, options) = (
        Vec::new(),
        SaveOptions::default().profile(config(choice >> 4).profile).drop_unsupported(),
    );
    let keys = db.save_to(&mut saved, options).unwrap().keys;
    let piped = db.write_commands(std::io::sink(), options);
    assert!(matches!(piped, Ok(_) | Err(WriteError::NoSuchDatabase { .. })));
    if choice == u8::MAX {
        // Finding a tag for a slot is slow, so this runs for few inputs.
        _ = db.write_commands(std::io::sink(), options.max_payload(40).split_large_values());
    }
    db.load_from(Reader::new(&saved[..], &ours).unwrap()).unwrap();
    let numbers: Vec<u32> = db.databases().collect();
    assert_eq!(
        numbers
            .into_iter()
            .map(|number| db.select(number).map(|()| db.len()).unwrap())
            .sum::<usize>(),
        keys
    );
}
