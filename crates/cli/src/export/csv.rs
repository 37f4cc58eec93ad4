//! A row of facts for each key.

use std::fmt::Write as _;
use std::io::{BufWriter, Write};

use anyhow::Result;
use robj::Object;

use crate::input::{Item, Pass, Source};
use crate::text::write_escaped;

const HEADER: &str =
    "db,key,type,encoding,bytes,elements,largest_element,expires_at,idle_seconds,frequency\n";

pub(super) fn write(source: &mut Source, pass: Pass<'_>, out: &mut dyn Write) -> Result<()> {
    let (mut out, mut row) = (BufWriter::with_capacity(64 << 10, out), String::new());
    out.write_all(HEADER.as_bytes())?;
    source.scan_ahead(pass, |item, _| {
        let Item::Key(key) = item else { return Ok(()) };
        let (info, (elements, largest)) = (&key.info, measure(&*key.contents()?).unzip());
        row.clear();
        write!(row, "{},", info.db)?;
        write_key(&mut row, &info.key)?;
        write!(row, ",{},{},{}", key.type_of, key.encoding, key.bytes)?;
        write_cell(&mut row, elements);
        write_cell(&mut row, largest);
        write_cell(&mut row, info.expires_at.map(|time| time.0));
        write_cell(&mut row, info.idle_seconds);
        write_cell(&mut row, info.frequency);
        row.push('\n');
        Ok(out.write_all(row.as_bytes())?)
    })?;
    Ok(out.flush()?)
}

fn write_cell(row: &mut String, number: Option<impl itoa::Integer>) {
    row.push(',');
    if let Some(number) = number {
        row.push_str(itoa::Buffer::new().format(number));
    }
}

/// Writes a key that no spreadsheet will take for a formula.
///
/// A formula starts with one of a few signs, perhaps after spaces or quotes. Where the list
/// separator is a semicolon, a spreadsheet also starts a cell at each of those, quoted or not.
fn write_key(row: &mut String, key: &[u8]) -> std::fmt::Result {
    let mut is_at_start = true;
    row.push('"');
    write_escaped(row, key, &['\\'], |c| {
        let starts_a_formula = is_at_start && "=+-@＝＋－＠".contains(c);
        is_at_start &= c.is_whitespace();
        starts_a_formula || c == ';' || c == '"'
    })?;
    row.push('"');
    Ok(())
}

/// How many elements a value has, and the length of its longest string.
fn measure(object: &Object) -> Option<(usize, usize)> {
    let (count, longest) = match object {
        Object::Str(string) => (1, Some(string.len())),
        Object::List(list) => (list.len(), list.iter().map(|item| item.value().len()).max()),
        Object::Set(set) => (set.len(), set.iter().map(|member| member.len()).max()),
        Object::ZSet(zset) => (zset.len(), zset.iter().map(|(member, _)| member.len()).max()),
        Object::Hash(hash) => (hash.len(), hash.iter().map(|(f, v)| f.len().max(v.len())).max()),
        Object::Stream(stream) => {
            let fields = stream.iter().flat_map(|entry| entry.fields());
            (stream.len(), fields.map(|(f, v)| f.len().max(v.len())).max())
        }
        Object::Opaque(opaque) => {
            let elements = opaque.elements()?;
            (elements.len(), elements.iter().map(|(_, value)| value.len()).max())
        }
        _ => return None,
    };
    Some((count, longest.unwrap_or(0)))
}

#[test]
fn no_key_becomes_a_formula_or_another_cell() {
    let cases: [(&[u8], &str); 8] = [
        (b"user:1,a-b=c", r#""user:1,a-b=c""#),
        (b"=1+1", r#""\x3d1+1""#),
        (b"  @SUM(A1)", r#""  \x40SUM(A1)""#),
        (b"\t-2", r#""\x09\x2d2""#),
        ("＝1".as_bytes(), r#""\xef\xbc\x9d1""#),
        (b"a;=1", r#""a\x3b=1""#),
        (b"\",=1\r\n=2", r#""\x22,=1\x0d\x0a=2""#),
        (b"\\x3d\xff", r#""\\x3d\xff""#),
    ];
    for (key, expected) in cases {
        let mut row = String::new();
        write_key(&mut row, key).unwrap();
        assert_eq!(row, expected);
    }
}
