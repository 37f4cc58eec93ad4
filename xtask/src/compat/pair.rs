//! A `Db` and a real server, stepped together.

use std::collections::BTreeSet;

use anyhow::{Context, Result, bail};
use oracle::{Binary, Server};
use robj::resp::Protocol;
use robj::{Config, Db, Encoding, Object, Profile, Reply};

use super::families::FAMILIES;
use super::generate::{DATABASES, KEYS};
use super::route::{Route, flatten_pairs};
use super::wire::Connection;
use super::{Command, Line, Tally, replies, skip};

/// A difference between the two sides, in words.
pub(super) type Mismatch = String;

pub(super) struct Pair {
    pub(super) db: Db,
    pub(super) tally: Tally,
    pub(super) route: Route,
    server: Server,
    /// Carries the commands under test. The server's own client asks about keys.
    connection: Connection,
    profile: Profile,
}

/// Why a key may rightly differ after a command.
#[derive(Clone, Copy, PartialEq)]
enum Leeway {
    None,
    /// Each side popped its own random members.
    Members,
    /// A packed object was filled from a table, in that table's order.
    Order,
    /// A list was edited in the middle.
    NodeBoundaries,
}

impl Pair {
    pub(super) fn start(binary: &Binary) -> Result<Self> {
        let server = Server::start(binary)?;
        Ok(Self {
            db: Db::new(),
            tally: Tally::default(),
            route: Route::Execute,
            connection: Connection::to(&server)?,
            server,
            profile: binary.profile,
        })
    }

    /// Empties both sides and restores the default settings.
    pub(super) fn reset(&mut self) -> Result<()> {
        let config = Config::new(self.profile);
        for name in config.names() {
            self.server.client.expect(&[
                "CONFIG",
                "SET",
                &name,
                &config.get(&name).unwrap_or_default(),
            ])?;
        }
        self.server.client.expect(&["FLUSHALL"])?;
        self.server.client.expect(&["SELECT", "0"])?;
        self.connection.call(b"SELECT 0\r\n")?;
        let in_resp3 = self.route.protocol() == Protocol::Resp3;
        self.connection.call(if in_resp3 { b"HELLO 3\r\n" } else { b"HELLO 2\r\n" })?;
        self.db = Db::with_config(config);
        self.db.set_seed(0);
        Ok(())
    }

    /// Runs `command` on both sides, then compares the reply and every key that it names.
    pub(super) fn step(&mut self, command: &Command) -> Result<Option<Mismatch>> {
        let line = Line::new(command);
        if FAMILIES.iter().any(|family| family.is_left_to_server(&line)) {
            return self.run_on_server(command).map(|()| None);
        }
        if skip::server_lacks(self.profile, &line)
            || skip::has_no_single_answer(&mut self.db, &line)
        {
            return Ok(None);
        }
        let looks_back = [
            "spop",
            "srandmember",
            "hrandfield",
            "zrandmember",
            "smembers",
            "hkeys",
            "hvals",
            "hgetall",
        ]
        .contains(&&*line.name);
        let before =
            line.args.first().filter(|_| looks_back).and_then(|key| self.db.get(key).cloned());
        // Damaged commands make keys of odd arguments, so the first is always checked.
        let named = line
            .args
            .iter()
            .enumerate()
            .filter(|(index, arg)| *index == 0 || arg.starts_with(b"key:"));
        let keys: BTreeSet<&[u8]> = named.map(|(_, key)| &key[..]).collect();
        let leeway = self.leeway(&line, &keys);

        let (ours, theirs) = match self.run_on_both(command, &line)? {
            Ok(replies) => replies,
            Err(mismatch) => return Ok(Some(mismatch)),
        };
        keys.iter().try_for_each(|key| self.ask_about(key))?;
        let states = keys.iter().map(|_| self.receive_state()).collect::<Result<Vec<_>>>()?;
        self.tally.note(&line.name, &ours);

        if line.name.ends_with("scan")
            && matches!((&ours, &theirs), (Reply::Array(_), Reply::Array(_)))
        {
            if let Some(mismatch) = self.compare_scans(command, &line)? {
                return Ok(Some(mismatch));
            }
        } else if !replies::agree(&mut self.db, &line, before.as_ref(), &ours, &theirs) {
            return Ok(Some(format!("robj replied   {ours:?}\nserver replied {theirs:?}")));
        }
        for (key, state) in keys.iter().zip(states) {
            let leeway = if line.args[0] == *key { leeway } else { Leeway::None };
            if let Some(mismatch) = self.compare_key(key, &state, leeway)? {
                return Ok(Some(mismatch));
            }
        }
        // Redis 8.2 has `ACKED` wait for a destroyed group, until another moves or it reloads the key.
        if line.name == "xgroup"
            && line.is(0, "destroy")
            && ours == Reply::Int(1)
            && let Reply::Bulk(payload) = self.db.execute(&[&b"dump"[..], &line.args[1]])
        {
            self.realign(&line.args[1], &payload)?;
        }
        Ok(None)
    }

    /// Runs `command` on the server alone, and takes over what it makes of its key.
    fn run_on_server(&mut self, command: &Command) -> Result<()> {
        if !matches!(self.server.client.call(command)?, Reply::Error(_))
            && let Reply::Bulk(payload) = self.server.client.expect(&[b"DUMP", &command[1][..]])?
        {
            self.realign(&command[1], &payload)?;
        }
        Ok(())
    }

    /// Returns our reply and the server's, unless their shapes on the wire differ.
    fn run_on_both(
        &mut self,
        command: &Command,
        line: &Line<'_>,
    ) -> Result<Result<(Reply, Reply), Mismatch>> {
        let request = self.route.request(command);
        let theirs = self.connection.call(&request)?;
        let ours = self.route.run(&mut self.db, command, &request)?;
        if line.name == "select" {
            self.server.client.call(command)?;
        }
        self.tally.in_resp3 += usize::from(self.route.protocol() == Protocol::Resp3);
        if !ours.has_shape_of(&theirs) {
            return Ok(Err(format!("robj replied   {ours:?}\nserver replied {theirs:?}")));
        }
        let (ours, theirs) = (ours.into_reply(), theirs.into_reply());
        Ok(Ok(match &*line.name {
            "hrandfield" | "zrandmember" => (flatten_pairs(ours), flatten_pairs(theirs)),
            _ => (ours, theirs),
        }))
    }

    /// Compares every key of every database that is used.
    pub(super) fn compare_everything(&mut self) -> Result<Option<Mismatch>> {
        self.db.check_invariants();
        for number in DATABASES {
            let checks = KEYS.iter().map(|&key| ["type", key]);
            for command in [["select", number], ["keys", "*"]].into_iter().chain(checks) {
                if let Some(mismatch) = self.step(&command.map(Vec::from).into())? {
                    return Ok(Some(mismatch));
                }
            }
        }
        Ok(None)
    }

    fn leeway(&mut self, line: &Line<'_>, keys: &BTreeSet<&[u8]>) -> Leeway {
        let mut any_is = |encoding| {
            keys.iter()
                .any(|key| self.db.get(key).is_some_and(|object| object.encoding() == encoding))
        };
        match &*line.name {
            "spop" => Leeway::Members,
            "sinterstore" | "sunionstore" | "sdiffstore" if any_is(Encoding::Hashtable) => {
                Leeway::Order
            }
            "linsert" | "lset" | "lrem" => Leeway::NodeBoundaries,
            _ => Leeway::None,
        }
    }

    fn ask_about(&mut self, key: &[u8]) -> Result<()> {
        self.server.client.send(&[b"OBJECT", &b"ENCODING"[..], key])?;
        self.server.client.send(&[b"DUMP", key])?;
        self.server.client.send(&[b"PTTL", key])
    }

    fn receive_state(&mut self) -> Result<[Reply; 3]> {
        Ok([
            self.server.client.receive()?,
            self.server.client.receive()?,
            self.server.client.receive()?,
        ])
    }

    fn compare_key(
        &mut self,
        key: &[u8],
        state: &[Reply; 3],
        leeway: Leeway,
    ) -> Result<Option<Mismatch>> {
        let differs = |what: String| Ok(Some(format!("key {}: {what}", key.escape_ascii())));
        let (config, our_ttl) = (self.db.config().clone(), self.db.execute(&[b"pttl", key]));
        let (ours, [Reply::Bulk(encoding), Reply::Bulk(payload), Reply::Int(ttl)]) =
            (self.db.get(key), state)
        else {
            return if self.db.contains_key(key) {
                differs("only robj has it".into())
            } else {
                Ok(None)
            };
        };
        let Some(ours) = ours else { return differs("only the server has it".into()) };
        if !matches!(our_ttl, Reply::Int(our_ttl) if replies::close_in_time(our_ttl, *ttl, 1)) {
            return differs(format!("robj's TTL is {our_ttl:?}, the server's {ttl}"));
        }
        self.tally.encodings.insert((ours.type_of(), ours.encoding()));
        let our_payload = ours.dump(&config)?;
        // A string that was copied or renamed keeps the encoding that it got under its first key.
        let key_len = KEYS.iter().map(|key| key.len()).fold(key.len(), usize::max);
        let same_encoding = *encoding == ours.encoding().name()
            || is_embstr_difference(self.profile, key_len, ours, encoding);
        if same_encoding && *payload == our_payload {
            self.tally.identical_payloads += 1;
            return Ok(None);
        }
        // A hash table must stay one. Packed afresh, it would show an order that means nothing.
        let mut reading = config.clone();
        if *encoding == "hashtable" {
            reading.hash_max_listpack_entries = 0;
        }
        let decode = |payload: &[u8]| match Object::restore(payload, &reading)? {
            Object::Opaque(opaque) => opaque.decode(&reading),
            object => Ok(object),
        };
        let theirs = decode(payload)?;
        let is_quicklist = ours.encoding() == Encoding::Quicklist || *encoding == "quicklist";
        let acceptable = match (leeway, ours, &theirs) {
            (Leeway::Members, Object::Set(ours), Object::Set(theirs)) => {
                // What is left may be rebuilt, and then its encoding follows from its members.
                let kind = |set: &robj::Set| {
                    (
                        set.iter().all(|m| m.to_int().is_some()),
                        set.iter().all(|m| m.len() <= config.set_max_listpack_value),
                    )
                };
                ours.len() == theirs.len() && (same_encoding || kind(ours) != kind(theirs))
            }
            (Leeway::Order, ..) => same_encoding && *ours == theirs,
            (Leeway::NodeBoundaries, ..) if is_quicklist => *ours == theirs,
            _ if same_encoding && ours.encoding() == Encoding::Hashtable && *ours == theirs => {
                return Ok(None);
            }
            _ => {
                // An old layout leaves things out, so ours goes through its payload as well.
                let ours = decode(&our_payload)?;
                // Redis 8.10 can dump counters and nodes that it refuses to restore, which robj never writes.
                let theirs = match theirs {
                    Object::Stream(_) if self.profile == Profile::Redis810 => {
                        decode(&theirs.dump(&config)?)?
                    }
                    other => other,
                };
                same_encoding && FAMILIES.iter().any(|family| family.are_alike(&ours, &theirs))
            }
        };
        if !acceptable {
            let (ours, theirs) = (our_payload.escape_ascii(), payload.escape_ascii());
            let encodings =
                format!("{:?} against {encoding:?}", self.db.get(key).map(Object::encoding));
            return differs(format!(
                "{encodings}\nrobj's payload   {ours}\nserver's payload {theirs}"
            ));
        }
        self.realign(key, &our_payload).map(|()| None)
    }

    /// Restores our payload on both sides, so that they go on from the same bytes.
    fn realign(&mut self, key: &[u8], payload: &[u8]) -> Result<()> {
        let time = self.db.expiry(key).map_or(0, |time| time.0).to_string();
        let restore = [b"RESTORE", key, time.as_bytes(), payload, b"REPLACE", b"ABSTTL"];
        self.tally.realigned += 1;
        self.db.execute(&restore);
        self.server
            .client
            .expect(&restore)
            .map(drop)
            .with_context(|| payload.escape_ascii().to_string())
    }

    /// Cursors differ, so each side scans to its end and the results are compared as sets.
    fn compare_scans(&mut self, command: &Command, line: &Line<'_>) -> Result<Option<Mismatch>> {
        let cursor_at = if line.name == "scan" { 1 } else { 2 };
        let width = if (line.name == "zscan" && !line.has("noscores"))
            || (line.name == "hscan" && !line.has("novalues"))
        {
            2
        } else {
            1
        };
        let scan = |call: &mut dyn FnMut(&Command) -> Result<Reply>| {
            let (mut command, mut seen) = (command.clone(), BTreeSet::new());
            command[cursor_at] = b"0".to_vec();
            loop {
                let Reply::Array(page) = call(&command)? else {
                    bail!("a scan was refused midway")
                };
                let [Reply::Bulk(cursor), Reply::Array(items)] = &page[..] else {
                    bail!("a scan replied {page:?}")
                };
                seen.extend(items.chunks(width).map(<[Reply]>::to_vec));
                if *cursor == "0" {
                    return Ok(seen);
                }
                command[cursor_at] = cursor.to_vec();
            }
        };
        let (ours, theirs) = (
            scan(&mut |command| Ok(self.db.execute(command)))?,
            scan(&mut |command| self.server.client.call(command))?,
        );
        Ok((ours != theirs).then(|| {
            format!(
                "only robj's scan has {:?}\nonly the server's    {:?}",
                &ours - &theirs,
                &theirs - &ours
            )
        }))
    }
}

/// Servers from Redis 8.2 and Valkey 8.1 on embed a string along with its key, so their boundary moves.
pub(super) fn is_embstr_difference(
    profile: Profile,
    key_len: usize,
    ours: &Object,
    theirs: &[u8],
) -> bool {
    let Object::Str(string) = ours else { return false };
    match (profile, string.encoding(), theirs) {
        (Profile::Redis62 | Profile::Redis70, ..) => false,
        (_, Encoding::Embstr, b"raw") => key_len + string.len() > 32,
        (Profile::Valkey91, Encoding::Raw, b"embstr") => (45..=128).contains(&string.len()),
        _ => false,
    }
}
