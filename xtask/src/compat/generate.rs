//! Random commands.

use std::sync::LazyLock;

use robj::Db;
use testkit::Draw;

use super::Command;
use super::families::{BEFORE_SORT, FAMILIES};
use super::templates::{RARE, TEMPLATES};

/// A placeholder, and the keys that it usually stands for.
pub(super) type KeyGroup = (&'static str, &'static [&'static str]);

const COMMON_KEYS: [KeyGroup; 6] = [
    ("string", &["key:string:1", "key:string:2", "key:string:3"]),
    ("hash", &["key:hash:1", "key:hash:2"]),
    ("list", &["key:list:1", "key:list:2"]),
    ("set", &["key:set:1", "key:set:2", "key:set:3"]),
    ("zset", &["key:zset:1", "key:zset:2", "key:zset:3"]),
    ("lex", &["key:lex"]),
];

static KEY_GROUPS: LazyLock<Vec<KeyGroup>> = LazyLock::new(|| {
    let others = FAMILIES.iter().flat_map(|family| family.key_groups());
    COMMON_KEYS.iter().chain(others).copied().collect()
});

/// Every key.
pub(super) static KEYS: LazyLock<Vec<&str>> =
    LazyLock::new(|| KEY_GROUPS.iter().flat_map(|&(_, keys)| keys).copied().collect());

static ALL_TEMPLATES: LazyLock<Vec<(usize, &str)>> = LazyLock::new(|| {
    TEMPLATES.iter().chain(FAMILIES.iter().flat_map(|family| family.templates())).copied().collect()
});

pub(super) const DATABASES: [&str; 3] = ["0", "1", "15"];

/// Absolute expiry times start here, in the year 2096. Relative ones end long before.
pub(super) const FIXED_TIMES: std::ops::Range<i64> = 4_000_000_000_000..4_000_000_004_000;

const FLOATS: &[&str] = &[
    "0",
    "-0",
    "1",
    "-1",
    "0.1",
    "0.2",
    "1.5",
    "10.5",
    "1.8",
    "1e17",
    "1e-7",
    "123456789012345678",
    "4611686018427387904",
    "5e18",
    "1e21",
    "1e308",
    "-1e308",
    "5e-324",
    "inf",
    "-inf",
    "+inf",
    "infinity",
    "3.0e3",
    ".5",
    "5.",
    "1e-5",
    "0x1p-2",
];

const JUNK: &[&str] = &[
    "",
    "x",
    "-1",
    "0",
    "1",
    "2",
    "007",
    "+1",
    " 1",
    "1 ",
    "1.5",
    "nan",
    "1e400",
    "1e-400",
    "1e5000",
    "0x10",
    "(",
    "[",
    "-",
    "+",
    "(1",
    "4294967296",
    "-4294967297",
    "9223372036854775807",
    "-9223372036854775808",
    "9223372036854775808",
    "nx",
    "xx",
    "gt",
    "ex",
    "get",
    "count",
    "limit",
    "rev",
    "withscores",
    "withvalues",
    "match",
    "weights",
    "replace",
    "left",
    "a\r\nb",
];

const SETTINGS: &[&str] = &[
    "hash-max-ziplist-entries",
    "hash-max-listpack-entries",
    "hash-max-ziplist-value",
    "hash-max-listpack-value",
    "zset-max-ziplist-entries",
    "zset-max-listpack-entries",
    "zset-max-ziplist-value",
    "zset-max-listpack-value",
    "list-max-ziplist-size",
    "list-max-listpack-size",
    "set-max-listpack-value",
    "set-max-listpack-entries",
    "set-max-intset-entries",
    "list-compress-depth",
    "rdbcompression",
];

/// The commands of one episode. Each episode has its own mix, so that some grow large packed objects
/// and others convert at once.
pub(crate) struct Generator {
    pub(super) draw: Draw,
    /// How many different members there are.
    pub(super) members: usize,
    /// One member in this many is text rather than an integer.
    text_rarity: usize,
    /// One member or value in this many is near a length limit.
    long_rarity: usize,
    /// The most repetitions in a burst.
    burst: usize,
    /// The number of keys in the last list of keys.
    numkeys: usize,
    /// The placeholder that this episode favours, so that some go deep into one type.
    focus: String,
    /// A command that has been made, and waits for the one that must go before it.
    waiting: Option<Command>,
}

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        let mut draw = Draw::new(seed);
        Self {
            members: draw.pick(&[6, 12, 30, 200, 900]),
            text_rarity: draw.pick(&[1, 2, 20, 3000]),
            long_rarity: draw.pick(&[4, 30, 3000]),
            burst: draw.pick(&[8, 8, 150, 600]),
            numkeys: 1,
            focus: format!("${}", if draw.one_in(4) { "" } else { draw.pick(&KEY_GROUPS).0 }),
            waiting: None,
            draw,
        }
    }

    /// The settings of the episode: the defaults half of the time, else small limits.
    pub(super) fn settings(&mut self) -> Vec<Command> {
        let mut settings = vec![("rdbcompression", "no")];
        if self.draw.one_in(2) {
            let (entries, value) =
                (self.draw.pick(&["0", "1", "4", "8"]), self.draw.pick(&["0", "8", "8", "300"]));
            settings.extend(
                [
                    "hash-max-ziplist-entries",
                    "zset-max-ziplist-entries",
                    "set-max-listpack-entries",
                ]
                .map(|name| (name, entries)),
            );
            settings.extend(
                ["hash-max-ziplist-value", "zset-max-ziplist-value", "set-max-listpack-value"]
                    .map(|name| (name, value)),
            );
            settings.push(("set-max-intset-entries", self.draw.pick(&[entries, "12"])));
            settings.push(("list-max-ziplist-size", self.draw.pick(&["0", "1", "4", "7", "-1"])));
        }
        settings.extend(FAMILIES.iter().flat_map(|family| family.settings(&mut self.draw)));
        settings
            .into_iter()
            .map(|(name, value)| ["config", "set", name, value].map(Vec::from).into())
            .collect()
    }

    /// The next command. One in twenty is damaged on purpose.
    pub(crate) fn command(&mut self, db: &mut Db) -> Command {
        if let Some(waiting) = self.waiting.take() {
            return waiting;
        }
        let command = self.draw_command(db);
        if !command[0].to_ascii_lowercase().starts_with(b"sort") {
            return command;
        }
        self.waiting = Some(command);
        BEFORE_SORT.map(Vec::from).into()
    }

    fn draw_command(&mut self, db: &mut Db) -> Command {
        let template = loop {
            let (weight, template) = self.draw.pick(&ALL_TEMPLATES);
            if self.draw.below(14) < weight
                && (template.contains(&self.focus) || self.draw.one_in(6))
            {
                break template;
            }
        };
        let mut argv = Vec::new();
        self.expand(&template.split_whitespace().collect::<Vec<_>>(), db, &mut argv);
        if self.draw.one_in(20) {
            let (at, junk) = (1 + self.draw.below(argv.len()), self.draw.pick(JUNK).into());
            match self.draw.below(4) {
                0 => argv.truncate(at),
                1 => argv.insert(at, junk),
                _ if at == argv.len() => argv.push(junk),
                2 => argv[at] = junk,
                _ => drop(argv.remove(at)),
            }
        }
        argv
    }

    fn expand(&mut self, mut tokens: &[&str], db: &mut Db, argv: &mut Command) {
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            if matches!(*token, "[" | "(" | "{") {
                let (choices, after) = split_group(rest);
                let times = match *token {
                    "[" => usize::from(self.draw.one_in(2)),
                    "{" if self.draw.one_in(25) => 1 + self.draw.below(self.burst),
                    "{" => 1 + self.draw.below(3),
                    _ => 1,
                };
                for _ in 0..times {
                    let choice = self.draw.pick(&choices);
                    self.expand(choice, db, argv);
                }
                tokens = after;
            } else if let Some(name) = token.strip_prefix('$') {
                self.fill(name, db, argv);
            } else {
                argv.push(if self.draw.one_in(4) {
                    token.to_uppercase().into()
                } else {
                    (*token).into()
                });
            }
        }
    }

    /// Fills a placeholder that stands for any number of arguments.
    fn fill(&mut self, name: &str, db: &mut Db, argv: &mut Command) {
        match name {
            "lists" | "sets" | "zsets" => {
                self.numkeys = 1 + self.draw.below(4);
                argv.push(self.numkeys.to_string().into());
                for _ in 0..self.numkeys {
                    let group = if name == "zsets" && self.draw.one_in(5) {
                        "set"
                    } else {
                        name.trim_end_matches('s')
                    };
                    argv.push(self.one(group));
                }
            }
            "weights" => (0..self.numkeys).for_each(|_| argv.push(self.one("score"))),
            "same_type" => {
                let group = self.draw.pick(&KEY_GROUPS).0;
                argv.extend([self.one(group), self.one(group)]);
            }
            "payload" => {
                let group = self.draw.pick(&KEY_GROUPS).0;
                let config = db.config().clone();
                let mut payload = db
                    .get(self.one(group))
                    .and_then(|object| object.dump(&config).ok())
                    .unwrap_or_default();
                if self.draw.one_in(10) {
                    payload.reverse();
                }
                let ttl = if self.draw.one_in(2) { b"0".to_vec() } else { self.one("millis") };
                argv.extend([self.one(group), ttl, payload]);
            }
            "change" => {
                // The rest must keep their order or stay as they are for packed bytes to be comparable.
                let setting = self.draw.pick(&SETTINGS[..11]);
                let value = self.draw.pick(&["0", "3", "5", "64", "1kb", "-1", "x"]);
                argv.extend([setting.into(), value.into()]);
            }
            "rarely" if !self.draw.one_in(4) => {
                self.expand(&RARE.split_whitespace().collect::<Vec<_>>(), db, argv)
            }
            "rarely" => argv.push(b"ping".to_vec()),
            _ => match FAMILIES.iter().find_map(|family| family.fill(name, self, db)) {
                Some(args) => argv.extend(args),
                None => argv.push(self.one(name)),
            },
        }
    }

    /// Fills a placeholder that stands for one argument.
    pub(super) fn one(&mut self, name: &str) -> Vec<u8> {
        let draw = &mut self.draw;
        let group = KEY_GROUPS.iter().find(|&&(group, _)| group == name);
        let text = match name {
            _ if let Some((_, keys)) = group.filter(|_| !draw.one_in(40)) => draw.pick(keys).into(),
            _ if group.is_some() || name == "key" => draw.pick(&KEYS).into(),
            "member" | "value" | "item" if draw.one_in(self.long_rarity) => {
                let len =
                    draw.pick(&[7, 8, 9, 22, 23, 44, 45, 63, 64, 65, 248, 250, 250, 251, 253, 300]);
                let len = if name == "item" && draw.one_in(12) {
                    draw.pick(&[2000, 4090, 4097, 8185, 8193, 16_378])
                } else {
                    len
                };
                return vec![draw.pick(&[b'a', 0xff]); len];
            }
            "member" | "value" | "item" if draw.one_in(30) => return self.one("int"),
            "member" if draw.one_in(self.text_rarity) => format!("m{}", draw.below(self.members)),
            "member" => (draw.below(self.members) as i64 - 3).to_string(),
            "value" if draw.one_in(4) => return self.one("float"),
            "value" | "item" if draw.one_in(20) => {
                draw.pick(&["", "007", "-0", "+1", "a\0b", "\r\n"]).into()
            }
            "value" | "item" => return self.one("member"),
            "int" if draw.one_in(2) => draw.int().to_string(),
            "int" | "index" if draw.one_in(8) => {
                (draw.below(2 * self.members) as i64 - self.members as i64).to_string()
            }
            "int" | "index" => (draw.below(13) as i64 - 6).to_string(),
            "count" if draw.one_in(8) => draw.below(self.members).to_string(),
            "count" => draw.below(5).to_string(),
            "score" if draw.one_in(2) => draw.below(8).to_string(),
            "score" | "float" if draw.one_in(2) => draw.pick(FLOATS).into(),
            "score" | "float" if draw.one_in(8) => {
                format!("{:e}", f64::from_bits(draw.below(0x7fef << 48) as u64))
            }
            "score" | "float" => {
                (draw.below(2_000_000) as f64 / draw.pick(&[-7.0, 100.0, 1e9, 3e-15])).to_string()
            }
            "bound" if draw.one_in(3) => draw.pick(&["-inf", "+inf"]).into(),
            "bound" => return [draw.pick(&["", "("]).into(), self.one("score")].concat(),
            "lex_bound" if draw.one_in(3) => draw.pick(&["-", "+"]).into(),
            "lex_bound" => return [draw.pick(&["[", "("]).into(), self.one("member")].concat(),
            "secs" | "millis" | "at" | "at_millis" if draw.one_in(8) => {
                draw.pick(&["0", "-5"]).into()
            }
            "at" | "at_millis" if draw.one_in(8) => "1000".into(),
            "secs" => (10_000_000 + draw.below(90_000_000)).to_string(),
            "millis" => (10_000_000 + draw.below(90_000_000_000)).to_string(),
            "at" => (FIXED_TIMES.start / 1000 + draw.below(3) as i64).to_string(),
            "at_millis" => (FIXED_TIMES.start + draw.pick(&[0, 499, 500, 1000])).to_string(),
            "glob" => {
                let pieces = [
                    "*", "*", "?", "m", "1", "key:", "set", "[1-3]", "[^m]", "[3-1k]", "\\1", "[",
                    "[a-]", "\\", "[\\]1]",
                ];
                (0..=draw.below(4)).map(|_| draw.pick(&pieces)).collect()
            }
            "type" => draw.pick(&["string", "hash", "LIST", "set", "zset", "stream"]).into(),
            "db" if draw.one_in(6) => draw.pick(&["16", "-1"]).into(),
            "db" => draw.pick(&DATABASES).into(),
            "setting" => draw.pick(SETTINGS).into(),
            "setting_glob" => draw
                .pick(&[
                    "hash-max-*",
                    "ZSET*",
                    "*set-max-*",
                    "list-*",
                    "rdbcomp*",
                    "*-max-ziplist-[ev]*",
                ])
                .into(),
            "junk" => draw.pick(&["nosuch", "", "ge"]).into(),
            _ => unreachable!("no placeholder is called {name}"),
        };
        String::into_bytes(text)
    }
}

/// Given what follows an opening bracket, the group's choices and what follows the group.
fn split_group<'a, 'b>(tokens: &'a [&'b str]) -> (Vec<&'a [&'b str]>, &'a [&'b str]) {
    let (mut depth, mut start, mut choices) = (0, 0, Vec::new());
    for (index, &token) in tokens.iter().enumerate() {
        match (token, depth) {
            ("[" | "(" | "{", _) => depth += 1,
            ("]" | ")" | "}" | "|", 0) => {
                choices.push(&tokens[start..index]);
                start = index + 1;
                if token != "|" {
                    break;
                }
            }
            ("]" | ")" | "}", _) => depth -= 1,
            _ => {}
        }
    }
    (choices, &tokens[start..])
}
