//! `INFO` and `CLIENT INFO`. They have only the fields that are true of a keyspace in a process.

use super::greeting::number_of;
use super::replies::Outcome;
use super::session::Turn;

/// Gives the `field:value` lines of a section.
type Section = fn(&Turn<'_, '_>) -> Vec<String>;

const SECTIONS: [(&str, Section); 7] = [
    ("Server", server),
    ("Memory", memory),
    ("Persistence", |_| vec!["loading:0".into(), "aof_enabled:0".into()]),
    ("Stats", |turn| vec![format!("evicted_keys:{}", turn.db.evicted_keys())]),
    ("Replication", |_| vec!["role:master".into(), "connected_slaves:0".into()]),
    ("Cluster", |_| vec!["cluster_enabled:0".into()]),
    ("Keyspace", keyspace),
];

/// `INFO [section ...]`
pub(super) fn info(turn: &mut Turn<'_, '_>, args: &[&[u8]]) -> Outcome {
    let is_named = |name: &str| args.iter().any(|arg| arg.eq_ignore_ascii_case(name.as_bytes()));
    let wants_all = args.is_empty() || ["default", "all", "everything"].into_iter().any(is_named);
    let sections = SECTIONS.iter().filter(|(title, _)| wants_all || is_named(title));
    let texts = sections.map(|(title, lines)| {
        lines(turn).iter().fold(format!("# {title}\r\n"), |text, line| text + line + "\r\n")
    });
    let text = Vec::from_iter(texts).join("\r\n");
    turn.text(&text)
}

fn server(turn: &Turn<'_, '_>) -> Vec<String> {
    let habits = turn.habits();
    let mut lines = vec![format!("redis_version:{}", habits.redis_version)];
    if habits.server != "redis" {
        lines.push(format!("server_name:{}", habits.server));
        lines.push(format!("{}_version:{}", habits.server, habits.version));
    }
    lines.extend([
        format!("robj_version:{}", env!("CARGO_PKG_VERSION")),
        "redis_mode:standalone".into(),
        format!("arch_bits:{}", usize::BITS),
    ]);
    lines
}

fn memory(turn: &Turn<'_, '_>) -> Vec<String> {
    let config = turn.db.config();
    vec![
        format!("used_memory:{}", turn.db.heap_bytes()),
        format!("maxmemory:{}", config.maxmemory),
        format!("maxmemory_policy:{}", config.get("maxmemory-policy").unwrap_or_default()),
    ]
}

fn keyspace(turn: &Turn<'_, '_>) -> Vec<String> {
    let used = turn.db.databases.all().iter().filter(|(_, keyspace)| !keyspace.is_empty());
    used.map(|(number, keyspace)| {
        let (keys, timed) = (keyspace.objects.len(), keyspace.objects.timed_len());
        format!("db{number}:keys={keys},expires={timed},avg_ttl=0")
    })
    .collect()
}

/// `CLIENT INFO`
pub(super) fn client(turn: &mut Turn<'_, '_>, _: &[&[u8]]) -> Outcome {
    let session = &*turn.session;
    let text = format!(
        "id={} name={} db={} sub=0 psub=0 watch={} user=default resp={} lib-name={} lib-ver={}\n",
        session.id,
        session.name,
        turn.db.selected(),
        session.watches.len(),
        number_of(session.protocol),
        session.library,
        session.library_version,
    );
    turn.text(&text)
}
