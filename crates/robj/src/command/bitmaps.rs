//! The commands on bitmaps.

use std::ops::Range;

use super::args::{Arg, Argument, Options};
use super::facts::Access;
use super::out::Out;
use super::places::Places;
use super::quirks::Quirk;
use super::refusal::{Outcome, Refusal, SYNTAX, require};
use super::shapes::Array;
use crate::bitmap::{BitmapError, Field, MAX_BITS, Operation, Overflow, replace_bit};
use crate::db::Stored;
use crate::resp::Aggregate;
use crate::{Db, Error, Object, Str};

const BAD_OFFSET: Refusal = Refusal::new("ERR bit offset is not an integer or out of range");

impl From<BitmapError> for Refusal {
    fn from(error: BitmapError) -> Self {
        match error {
            BitmapError::OffsetTooLarge { .. } => BAD_OFFSET,
        }
    }
}

/// Reads an offset that counts in steps of `width` bits. As on the server, the product wraps round.
fn read_offset(arg: Arg<'_>, width: u32) -> Outcome<u64> {
    let offset = arg.int().ok().map(|steps| steps.wrapping_mul(width.into()).cast_unsigned());
    offset.filter(|&offset| offset < MAX_BITS).ok_or(BAD_OFFSET)
}

pub(super) fn getbit(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let offset = read_offset(args[1], 1)?;
    out.reply(db.get_as::<Str>(args[0])?.is_some_and(|bitmap| bitmap.bit(offset)))
}

pub(super) fn setbit(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let offset = read_offset(args[1], 1)?;
    let bit = args[2].find(&[("0", false), ("1", true)]);
    let bit = bit.ok_or(Refusal::new("ERR bit is not an integer or out of range"))?;
    let set = |bitmap: &mut Str, _: &_| Ok((bitmap.len(), bitmap.set_bit(offset, bit)?));
    let overwrite = |mut stored: Stored<'_, Str>| {
        Ok(stored
            .bytes_mut()
            .and_then(|bytes| Some((bytes.len(), replace_bit(bytes, offset, bit)?))))
    };
    let (old_len, old) = db.upsert_unless(args[0], overwrite, Str::new, set)?;
    let is_changed = old != bit || offset / 8 >= old_len as u64;
    db.trip_watches(args[0], is_changed || Quirk::IdleBitsTrip.applies_to(db));
    out.reply(old)
}

/// `[start [end [BYTE | BIT]]]`, whose indexes count from the end if they are negative.
struct Indexes {
    start: i64,
    end: Option<i64>,
    /// The bits in the unit.
    unit: u64,
}

fn read_unit(arg: Option<&Arg<'_>>) -> Outcome<u64> {
    arg.map_or(Ok(8), |unit| unit.find(&[("byte", 8), ("bit", 1)]).ok_or(SYNTAX))
}

impl Indexes {
    /// The bits that these name in `bitmap`. As for `GETRANGE`, an end before the beginning means
    /// the first unit.
    fn bits_of(&self, bitmap: &Str) -> Range<u64> {
        let len = 8 * bitmap.len() as u64 / self.unit;
        let place = |index: i64| u64::try_from(index).unwrap_or(len.saturating_add_signed(index));
        let end = self.end.map_or(len, |end| len.min(place(end) + 1));
        place(self.start).min(len) * self.unit..end * self.unit
    }
}

/// Looks up `key`, and reads the arguments in the order that the server does. Returns `None` if the
/// key is absent.
fn bitmap_and<'a, T>(
    db: &'a mut Db,
    key: Arg<'_>,
    is_key_first: bool,
    read: impl FnOnce() -> Outcome<T>,
) -> Outcome<Option<(&'a Str, T)>> {
    let bitmap = db.get_as::<Str>(key);
    if is_key_first {
        return bitmap?.map(|bitmap| Ok((bitmap, read()?))).transpose();
    }
    let arguments = read()?;
    Ok(bitmap?.map(|bitmap| (bitmap, arguments)))
}

pub(super) fn bitcount(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (is_end_optional, is_unit_last) =
        (Quirk::OptionalCountEnd.applies_to(db), Quirk::LateCountUnit.applies_to(db));
    // A range that runs backwards from the end is empty, even if it is all before the beginning.
    let read = || match &args[1..] {
        [] => Ok(Some(Indexes { start: 0, end: None, unit: 8 })),
        [start] if is_end_optional => Ok(Some(Indexes { start: start.int()?, end: None, unit: 8 })),
        [start, end, unit @ ..] if unit.len() <= 1 => {
            let (start, end) = (start.int()?, end.int()?);
            let is_backwards = end < start && start < 0;
            let unit = read_unit(unit.first().filter(|_| !(is_backwards && is_unit_last)))?;
            Ok((!is_backwards).then_some(Indexes { start, end: Some(end), unit }))
        }
        _ => Err(SYNTAX),
    };
    let is_key_first = Quirk::KeyBeforeBitRange.applies_to(db);
    out.reply(match bitmap_and(db, args[0], is_key_first, read)? {
        Some((bitmap, Some(indexes))) => bitmap.count_ones(indexes.bits_of(bitmap)).cast_signed(),
        _ => 0,
    })
}

pub(super) fn bitpos(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let bit = match args[1].int()? {
        bit @ (0 | 1) => bit == 1,
        _ => return Err(Refusal::new("ERR The bit argument must be 1 or 0.")),
    };
    let read = || {
        require(args.len() <= 5, SYNTAX)?;
        let int = |index: usize| args.get(index).map(|arg| arg.int()).transpose();
        Ok(Indexes { start: int(2)?.unwrap_or(0), unit: read_unit(args.get(4))?, end: int(3)? })
    };
    let is_key_first = Quirk::KeyBeforeBitRange.applies_to(db);
    let found = match bitmap_and(db, args[0], is_key_first, read)? {
        Some((bitmap, indexes)) => {
            let bits = indexes.bits_of(bitmap);
            // With no end given, the string goes on as zeros.
            let padding = (!bit && indexes.end.is_none() && !bits.is_empty()).then_some(bits.end);
            bitmap.find_bit(bit, bits).or(padding)
        }
        None => (!bit).then_some(0),
    };
    out.reply(found.map_or(-1, u64::cast_signed))
}

const OPERATIONS: &[(&str, Operation)] = &[
    ("and", Operation::And),
    ("or", Operation::Or),
    ("xor", Operation::Xor),
    ("not", Operation::Not),
    ("diff", Operation::Diff),
    ("diff1", Operation::Diff1),
    ("andor", Operation::AndOr),
    ("one", Operation::One),
];

/// `operation destination key...`
pub(super) fn bitop_keys(args: &[Arg<'_>]) -> Places {
    Places::run(1..args.len())
}

pub(super) fn bitop(db: &mut Db, args: &[Arg<'_>], out: &mut Out<'_>) -> Outcome {
    let (operation, destination, keys) =
        (args[0].find(OPERATIONS).ok_or(SYNTAX)?, args[1], &args[2..]);
    let needs = match (operation, keys.len()) {
        (Operation::Not, 2..) => Some("a single source key"),
        (Operation::Diff | Operation::Diff1 | Operation::AndOr, 1) => {
            Some("at least two source keys")
        }
        _ => None,
    };
    if let Some(needs) = needs {
        let name = String::from_utf8_lossy(args[0]).to_ascii_uppercase();
        return Err(Refusal::err(format_args!("BITOP {name} must be called with {needs}.")));
    }
    let empty = Str::new();
    let sources =
        db.get_many(keys).into_iter().map(|held| held.map_or(Ok(&empty), Object::downcast_ref));
    let result = Str::combine(operation, &sources.collect::<Result<Vec<_>, _>>()?);
    let len = result.len();
    if len == 0 {
        db.delete(destination);
    } else {
        db.store(destination, result.into(), None);
    }
    out.reply(len)
}

/// A subcommand of `BITFIELD`, and the edit that it makes unless it is `GET`.
type Step = (Field, Option<(Edit, i64, Overflow)>);

type Edit = fn(&mut Str, Field, i64, Overflow) -> Result<Option<i64>, Error>;

fn read_field(kind: Arg<'_>, offset: Arg<'_>) -> Outcome<Field> {
    const BAD_TYPE: Refusal = Refusal::new(
        "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.",
    );
    let width = |digits: Arg<'_>| u32::try_from(digits.int().ok()?).ok();
    let field = match kind {
        [b'i', digits @ ..] => width(digits).and_then(Field::signed),
        [b'u', digits @ ..] => width(digits).and_then(Field::unsigned),
        _ => None,
    };
    let field = field.ok_or(BAD_TYPE)?;
    Ok(field.at(match offset {
        [b'#', index @ ..] => read_offset(index, field.width())?,
        _ => read_offset(offset, 1)?,
    }))
}

fn read_steps(args: &[Arg<'_>]) -> Outcome<Vec<Step>> {
    const EDITS: &[(&str, Edit)] = &[("set", Str::set_field), ("incrby", Str::incr_field)];
    const OVERFLOWS: &[(&str, Overflow)] =
        &[("wrap", Overflow::Wrap), ("sat", Overflow::Saturate), ("fail", Overflow::Fail)];
    let (mut steps, mut overflow, mut options) = (Vec::new(), Overflow::Wrap, Options(args));
    while let Some(option) = options.next() {
        if option.is("overflow") {
            let named = options.value()?.find(OVERFLOWS);
            overflow = named.ok_or(Refusal::new("ERR Invalid OVERFLOW type specified"))?;
        } else if option.is("get") {
            steps.push((read_field(options.value()?, options.value()?)?, None));
        } else {
            let edit = option.find(EDITS).ok_or(SYNTAX)?;
            let (kind, offset, value) = (options.value()?, options.value()?, options.value()?);
            steps.push((read_field(kind, offset)?, Some((edit, value.int()?, overflow))));
        }
    }
    Ok(steps)
}

pub(super) fn bitfield(
    db: &mut Db,
    args: &[Arg<'_>],
    out: &mut Out<'_>,
    access: Access,
) -> Outcome {
    let steps = read_steps(&args[1..])?;
    let written = || steps.iter().filter(|(_, edit)| edit.is_some()).map(|&(field, _)| field);
    if written().next().is_none() {
        let bitmap = db.get_as::<Str>(args[0])?;
        let read = |&(field, _): &Step| bitmap.map_or(0, |bitmap| bitmap.field(field));
        return out.reply(Array(steps.iter().map(read)));
    }
    require(
        access != Access::Reads,
        Refusal::new("ERR BITFIELD_RO only supports the GET subcommand"),
    )?;
    out.try_nest(Aggregate::Array, steps.len(), |out| {
        let is_watched = db.changes.are_followed();
        let run = |bitmap: &mut Str, _: &_| {
            let (old_len, mut is_written) = (bitmap.len(), false);
            bitmap.make_room_for(written())?;
            for &(field, edit) in &steps {
                let Some((edit, value, overflow)) = edit else {
                    out.put(bitmap.field(field));
                    continue;
                };
                let old = is_watched.then(|| bitmap.field(field));
                let result = edit(bitmap, field, value, overflow)?;
                // As on a server, a step that fails does not count, even if the string has grown.
                is_written |= result.is_some()
                    && old.is_some_and(|old| old != bitmap.field(field) || bitmap.len() > old_len);
                out.put(result);
            }
            Ok(is_written)
        };
        let is_written = db.upsert(args[0], Str::new, run)?;
        db.trip_watches(args[0], is_written || Quirk::IdleBitsTrip.applies_to(db));
        Ok(())
    })
}
