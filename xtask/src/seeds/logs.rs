//! Logs and manifests.

use anyhow::Result;
use robj::rdb::SaveOptions;
use robj::{Db, Reply};

use crate::compat::generate::Generator;
use crate::compat::wire;

/// A choice of configuration, sometimes a preamble, and then commands that succeeded.
pub(super) fn logs() -> Result<Vec<Vec<u8>>> {
    let words = |line: &str| wire::as_array(&Vec::from_iter(line.split(',').map(Vec::from)));
    let mut logs = Vec::new();
    for seed in 0..120 {
        let (mut db, mut generator, mut log) = (Db::new(), Generator::new(seed), vec![seed as u8]);
        for step in 0..16 {
            if step == 4 && seed % 3 == 0 {
                log.truncate(1);
                db.save_to(&mut log, SaveOptions::default())?;
            }
            let command = generator.command(&mut db);
            if !matches!(db.execute(&command), Reply::Error(_)) {
                log.extend(wire::as_array(&command));
            }
        }
        log.extend(b"#TS:1\r\n");
        let library = "function,load,#!lua name=a\nserver.call('x') --[=[ y ]=]";
        for line in ["multi", library, "function,delete,b", "pexpireat,key:hash:1,5", "exec"] {
            log.extend(words(line));
        }
        logs.push(log);
    }
    Ok(logs)
}

pub(super) fn manifests() -> Vec<Vec<u8>> {
    vec![b"# note\nfile a seq 1 type b\nfile x seq 1 type h\nfile \"\\x62\" seq 2 type i startoffset 0\n".into()]
}
