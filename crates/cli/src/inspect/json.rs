//! The report as one JSON object.

use std::io::{self, Write};

use super::census::{Report, Tally};
use super::prefixes::Prefix;
use crate::json::Json;

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (mut json, file) = (Json::new(out), &report.file);
    report.kind.write_members(json.raw(r#"{"file":"#).bytes(&report.name).raw(","));
    json.raw(r#","file_bytes":"#).int(file.bytes).raw(r#","now":"#).int(report.now.0);
    json.raw(r#","aux":"#).array(&file.fields, |json, (name, value)| {
        json.raw("[").bytes(name).raw(",").bytes(value).raw("]")
    });
    json.raw(r#","function_libraries":"#).int(report.extras.libraries);
    json.raw(r#","module_records":"#).int(report.extras.module_records);
    json.raw(r#","expired_keys":"#).int(file.left_out.expired_keys);
    json.raw(r#","importing_keys":"#).int(file.left_out.importing_keys);
    write_tally(&mut json, report.total());
    json.raw(r#","types":"#).array(&report.types, |json, (type_of, tally)| {
        write_tally(json.raw(r#"{"type":"#).bytes(type_of.name()), *tally).raw("}")
    });
    json.raw(r#","encodings":"#).array(&report.layouts, |json, ((type_of, encoding), tally)| {
        json.raw(r#"{"type":"#).bytes(type_of.name());
        write_tally(json.raw(r#","encoding":"#).bytes(encoding.name()), *tally).raw("}")
    });
    json.raw(r#","databases":"#).array(&report.databases, |json, (db, tally)| {
        write_tally(json.raw(r#"{"db":"#).int(*db), *tally).raw("}")
    });
    json.raw(r#","expiries":"#).array(&report.expiries, |json, (band, tally)| {
        write_tally(json.raw(r#"{"expires":"#).bytes(band), *tally).raw("}")
    });
    write_prefixes(&mut json, &report.root, report.top);
    json.raw(r#","prefixes_are_exact":"#).raw(if report.has_every_prefix {
        "true"
    } else {
        "false"
    });
    json.raw(r#","largest":"#).array(&report.largest, |json, large| {
        json.raw(r#"{"db":"#).int(large.db).raw(r#","key":"#).bytes(&large.key);
        json.raw(r#","type":"#).bytes(large.type_of.name());
        json.raw(r#","encoding":"#).bytes(large.encoding.name());
        json.raw(r#","expires_at":"#).optional(large.expires_at.map(|time| time.0), Json::int);
        json.raw(r#","bytes":"#).int(large.bytes).raw("}")
    });
    json.raw("}\n");
    json.finish()
}

fn write_tally<'a, 'b>(json: &'a mut Json<'b>, tally: Tally) -> &'a mut Json<'b> {
    json.raw(r#","keys":"#).int(tally.keys).raw(r#","expiring":"#).int(tally.expiring);
    json.raw(r#","bytes":"#).int(tally.bytes)
}

fn write_prefixes<'a, 'b>(json: &'a mut Json<'b>, parent: &Prefix, top: usize) -> &'a mut Json<'b> {
    json.raw(r#","prefixes":"#).array(parent.largest(top, 0).0, |json, prefix| {
        write_tally(json.raw(r#"{"prefix":"#).bytes(&prefix.pattern), prefix.tally);
        write_prefixes(json, prefix, top).raw("}")
    })
}
