//! Scripts for two clients.

use robj::Db;

use crate::compat::generate::Generator;

/// Each `_` stands for a generated command.
const SCRIPTS: [&str; 4] = [
    "watch key:string:1 key:hash:1\n!_\nmulti\n_\n_\n!_\nexec",
    "hello 3 auth default x setname a\nmulti\n_\nselect 1\nclient info\n_\nexec\nreset",
    "_\n!multi\n!_\n!discard\nunwatch\nclient setinfo lib-name a\ninfo all\nauth a b\nquit",
    "command getkeys _\ncommand info get client|id\ncommand list filterby pattern x*",
];

pub(super) fn scripts() -> Vec<Vec<u8>> {
    let script = |seed: u8| {
        let (mut db, mut generator, mut bytes) =
            (Db::new(), Generator::new(seed.into()), vec![seed]);
        for byte in SCRIPTS[usize::from(seed) % SCRIPTS.len()].bytes() {
            match byte {
                b'_' => bytes.extend(generator.command(&mut db).join(&b' ')),
                _ => bytes.push(byte),
            }
        }
        bytes
    };
    (0..80).map(script).collect()
}
