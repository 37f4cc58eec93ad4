//! A stream against plain maps. The fuzzer drives this too.

use std::collections::BTreeMap;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use robj::stream::{Claim, Entry, ReadOptions, References, Removal, StreamError, StreamId, Trim};
use robj::{Config, Error, Object, Profile, Stream, UnixMillis};
use testkit::Draw;
use testkit::model::{Step, reach};

testkit::operations!(Op {
    Add: 10,
    AddMany: 1,
    Range: 5,
    Remove: 5,
    Trim: 2,
    SetLastId: 1,
    SeekGroup: 2,
    RemoveGroup: 1,
    Read: 6,
    ReadPending: 2,
    Acknowledge: 3,
    Claim: 3,
    AutoClaim: 2,
    RemoveConsumer: 1,
    Reload: 1,
});

/// What a run must come across.
pub(crate) const STATES: [&str; 4] = ["referenced", "dropped", "too recent", "moved back"];

type Fields = Vec<(Vec<u8>, Vec<u8>)>;

#[derive(Default)]
struct Group {
    last: StreamId,
    /// The consumer, the time and the number of deliveries.
    pending: BTreeMap<StreamId, (&'static str, i64, u64)>,
}

#[derive(Default)]
struct Model {
    entries: BTreeMap<StreamId, Fields>,
    last_id: StreamId,
    greatest_added: StreamId,
    /// The greatest removed ID that the last ID was then moved back past.
    overtaken: Option<StreamId>,
    groups: BTreeMap<&'static str, Group>,
}

impl Model {
    /// Tells whether `id` may be removed.
    fn release(&mut self, id: StreamId, references: References) -> bool {
        let mut groups = self.groups.values_mut();
        match references {
            References::Acknowledged => {
                groups.all(|it| id <= it.last && !it.pending.contains_key(&id))
            }
            References::Delete => {
                for group in groups {
                    group.pending.remove(&id);
                }
                true
            }
            _ => true,
        }
    }

    /// An ID that is usually that of an entry or a pending entry.
    fn pick_id(&self, draw: &mut Draw) -> StreamId {
        let pending = self.groups.values().flat_map(|group| group.pending.keys());
        let id =
            *draw.pick(&Vec::from_iter(self.entries.keys().chain(pending).chain([&self.last_id])));
        if draw.one_in(6) { draw.pick(&[id.next(), id.previous()]).unwrap_or(id) } else { id }
    }

    fn pick_bound(&self, draw: &mut Draw) -> Bound<StreamId> {
        let id = self.pick_id(draw);
        draw.pick(&[Included(id), Excluded(id), Unbounded])
    }
}

fn owned(entry: Entry<'_>) -> (StreamId, Fields) {
    (entry.id(), entry.fields().map(|(field, value)| (field.to_vec(), value.to_vec())).collect())
}

struct Run {
    stream: Stream,
    model: Model,
    config: Config,
    now: i64,
}

pub(crate) fn run(steps: &[Step<Op>]) {
    let mut draw = Step::setup(steps);
    let mut config = Config::new(draw.pick(Profile::ALL));
    config.stream_node_max_entries = draw.pick(&[0, 1, 3, 30, 100]);
    config.stream_node_max_bytes = draw.pick(&[0, 100, 4096]);
    let mut run = Run { stream: Stream::new(), model: Model::default(), config, now: 0 };
    for step in steps {
        let (op, mut draw) = step.begin();
        run.now += draw.below(10) as i64;
        run.step(op, &mut draw);
        run.compare();
    }
}

impl Run {
    fn step(&mut self, op: Op, draw: &mut Draw) {
        let (id, group) = (self.model.pick_id(draw), draw.pick(&["g", "g", "h"]));
        let references =
            draw.pick(&[References::Keep, References::Delete, References::Acknowledged]);
        let Self { stream, model, config, .. } = self;
        match op {
            Op::Add => self.add(draw, Draw::entry),
            Op::AddMany => {
                for _ in 0..draw.below(140) {
                    self.add(draw, |draw| draw.int().to_string().into());
                }
            }
            Op::Range => self.read_range(draw),
            Op::Remove => {
                let expected = match model.release(id, references) {
                    true => {
                        model.entries.remove(&id).map_or(Removal::Missing, |_| Removal::Removed)
                    }
                    false => Removal::Referenced,
                };
                assert_eq!(stream.remove_with(id, references), expected);
                if expected == Removal::Referenced {
                    reach("referenced");
                }
            }
            Op::Trim => self.trim(draw, id, references),
            Op::SetLastId => {
                let is_too_low = model.entries.keys().any(|&entry| entry > id);
                match stream.set_last_id(id, None, None, config) {
                    Ok(()) => {
                        assert!(!is_too_low);
                        if std::mem::replace(&mut model.last_id, id) > id {
                            reach("moved back");
                        }
                        if model.greatest_added > id {
                            model.overtaken = Some(model.greatest_added);
                        }
                    }
                    Err(_) => assert!(is_too_low || id < stream.max_deleted_id()),
                }
            }
            Op::SeekGroup => {
                let is_new = stream.create_group(group, StreamId::MIN).is_ok();
                assert_eq!(is_new, !model.groups.contains_key(group));
                stream.seek_group(group, id, None, config).unwrap();
                model.groups.entry(group).or_default().last = id;
            }
            Op::RemoveGroup => {
                assert_eq!(stream.remove_group("h"), model.groups.remove("h").is_some())
            }
            Op::Reload => {
                let payload = Object::from(stream.clone()).dump(config).unwrap();
                let Ok(Object::Opaque(opaque)) = Object::restore(&payload, config) else {
                    panic!()
                };
                let copy = opaque.decode(config).unwrap();
                assert_eq!(copy.dump(config).unwrap(), payload);
                *stream = copy.downcast_ref::<Stream>().unwrap().clone();
            }
            _ if model.groups.contains_key(group) => self.use_group(op, draw, group, id),
            _ => assert_eq!(stream.acknowledge(group, [id]), Err(StreamError::NoSuchGroup.into())),
        }
    }

    fn add(&mut self, draw: &mut Draw, value: fn(&mut Draw) -> Vec<u8>) {
        let last = self.model.last_id;
        let id = match draw.below(20) {
            0 => self.model.pick_id(draw),
            1..10 => last.next().unwrap_or(last),
            _ => StreamId::new(
                last.millis.saturating_add(draw.pick(&[1, 200, 1 << 40])),
                draw.int() as u64,
            ),
        };
        let names: &[&str] =
            draw.pick(&[&["a", "7"][..], &["a", "7"], &["a", "7"], &["7", "a"], &["a"]]);
        let fields: Fields = names.iter().map(|&name| (name.into(), value(draw))).collect();
        let added =
            self.stream.add(id, fields.iter().map(|(name, value)| (name, value)), &self.config);
        if id > last {
            assert_eq!(added, Ok(id));
            self.model.last_id = id;
            self.model.greatest_added = self.model.greatest_added.max(id);
            self.model.entries.insert(id, fields);
        } else {
            assert!(matches!(added, Err(Error::Stream(_))));
        }
    }

    /// Reads a range from both of its ends at random.
    fn read_range(&self, draw: &mut Draw) {
        let bounds = (self.model.pick_bound(draw), self.model.pick_bound(draw));
        let entries = self.model.entries.iter().filter(|(id, _)| bounds.contains(id));
        let mut expected = entries.map(|(id, fields)| (*id, fields.clone()));
        let mut range = self.stream.range(bounds);
        loop {
            let (found, wanted) = match draw.one_in(2) {
                true => (range.next(), expected.next()),
                false => (range.next_back(), expected.next_back()),
            };
            assert_eq!(found.map(owned), wanted);
            let Some((id, _)) = wanted else { break };
            assert_eq!(self.stream.get(id).map(owned), wanted);
        }
    }

    fn trim(&mut self, draw: &mut Draw, id: StreamId, references: References) {
        let Self { stream, model, config, .. } = self;
        let (before, len) = (model.entries.len(), draw.below(model.entries.len() + 2));
        let (trim, least, len) = if draw.one_in(2) {
            (Trim::max_len(len), StreamId::MAX, len)
        } else {
            (Trim::min_id(id), id, 0)
        };
        let is_exact = !draw.one_in(3);
        let removed = stream
            .trim(if is_exact { trim } else { trim.approximate() }.references(references), config);
        let mut candidates = Vec::from_iter(model.entries.keys().copied()).into_iter();
        while before - model.entries.len() < removed {
            let id =
                candidates.next().filter(|&id| id < least && model.entries.len() > len).unwrap();
            if model.release(id, references) {
                model.entries.remove(&id);
            }
        }
        // After the last ID has been moved back, a tombstone with a greater ID can end a trim by ID.
        if is_exact
            && model.entries.len() > len
            && (least == StreamId::MAX || model.overtaken < Some(least))
        {
            // A trim by length may end in a node that has referenced entries.
            let left = if least == StreamId::MAX {
                Vec::from_iter(model.entries.keys().copied().take(1))
            } else {
                Vec::from_iter(candidates.filter(|&id| id < least))
            };
            assert!(
                left.into_iter()
                    .all(|id| references == References::Acknowledged
                        && !model.release(id, references))
            );
        }
    }

    fn use_group(&mut self, op: Op, draw: &mut Draw, name: &'static str, id: StreamId) {
        let Self { stream, model: Model { entries, groups, .. }, config, now } = self;
        let (group, consumer) = (groups.get_mut(name).unwrap(), draw.pick(&["ada", "bob", "7"]));
        let (count, min_idle, time) = (1 + draw.below(5), draw.pick(&[0, 20]), UnixMillis(*now));
        let claim =
            Claim::new(consumer, time).min_idle(std::time::Duration::from_millis(min_idle as u64));
        // Returns whether the ID is claimed, or `None` if it is dropped.
        let attempt = |group: &mut Group, id| match group.pending.get_mut(&id) {
            Some(_) if !entries.contains_key(&id) && config.profile != Profile::Redis62 => {
                reach("dropped");
                group.pending.remove(&id);
                None
            }
            Some(pending) if *now - pending.1 >= min_idle => {
                *pending = (consumer, *now, pending.2 + 1);
                Some(true)
            }
            found => {
                reach(found.map_or("not pending", |_| "too recent"));
                Some(false)
            }
        };
        match op {
            Op::Read => {
                let (options, no_ack) = (ReadOptions::default().count(count), draw.one_in(5));
                let options = if no_ack { options.no_ack() } else { options };
                let mut read = stream.read_group(name, consumer, options, time, config).unwrap();
                for (&id, fields) in entries.range((Excluded(group.last), Unbounded)).take(count) {
                    assert_eq!(read.next().map(owned), Some((id, fields.clone())));
                    group.last = id;
                    if !no_ack {
                        group.pending.insert(id, (consumer, *now, 1));
                    }
                }
                assert_eq!(read.len(), 0);
            }
            Op::ReadPending => {
                let own = group
                    .pending
                    .range_mut((Excluded(id), Unbounded))
                    .filter(|(_, it)| it.0 == consumer);
                let mut expected = Vec::new();
                for (&id, pending) in own.take(count) {
                    expected.push(id);
                    if entries.contains_key(&id) {
                        *pending = (consumer, *now, pending.2 + 1);
                    }
                }
                assert_eq!(
                    stream.read_pending(name, consumer, id, count, time, config),
                    Ok(expected)
                );
            }
            Op::Acknowledge => {
                let expected = usize::from(group.pending.remove(&id).is_some());
                assert_eq!(stream.acknowledge(name, [id, id]), Ok(expected));
            }
            Op::Claim => {
                let expected = Vec::from_iter((attempt(group, id) == Some(true)).then_some(id));
                assert_eq!(stream.claim(name, claim, [id], config), Ok(expected));
            }
            Op::AutoClaim => {
                let mut ids =
                    Vec::from_iter(group.pending.range(id..).map(|(id, _)| *id)).into_iter();
                let (mut claimed, mut dropped) = (Vec::new(), Vec::new());
                for id in ids.by_ref().take(10 * count) {
                    match attempt(group, id) {
                        Some(is_claimed) => claimed.extend(is_claimed.then_some(id)),
                        None => dropped.push(id),
                    }
                    if claimed.len() + dropped.len() == count {
                        break;
                    }
                }
                let done = stream.auto_claim(name, claim, id, count, config).unwrap();
                assert_eq!((done.claimed, done.dropped, done.next), (claimed, dropped, ids.next()));
            }
            _ => {
                let before = group.pending.len();
                group.pending.retain(|_, pending| pending.0 != consumer);
                let removed = stream.remove_consumer(name, consumer).unwrap();
                assert_eq!(removed.unwrap_or(0), before - group.pending.len());
            }
        }
    }

    fn compare(&self) {
        let Self { stream, model, .. } = self;
        stream.check_invariants();
        assert_eq!((stream.len(), stream.last_id()), (model.entries.len(), model.last_id));
        assert!(stream.iter().map(|entry| entry.id()).eq(model.entries.keys().copied()));
        assert_eq!(stream.groups().len(), model.groups.len());
        for ((name, group), (expected_name, expected)) in stream.groups().zip(&model.groups) {
            assert!(name == expected_name && group.last_delivered_id() == expected.last);
            let found = group
                .pending(..)
                .map(|it| (it.id, &it.consumer[..], it.delivered_at.0, it.deliveries));
            assert!(found.eq(expected.pending.iter().map(|(id, it)| (
                *id,
                it.0.as_bytes(),
                it.1,
                it.2
            ))));
        }
    }
}
