//! The streaming reader.

use std::fmt;
use std::io::Read;

use sds::Sds;

use super::{Extra, Flavor, KeyInfo, Record, Stored, header, opcode};
use crate::config::{Limits, Version};
use crate::dump::decode::decode;
use crate::dump::input::{BUFFER_SIZE, DynInput, Head, Input};
use crate::dump::skip::skip;
use crate::dump::{Cause, ReadError};
use crate::types::layout::Layout;
use crate::types::string::MAX_EMBSTR;
use crate::{Config, Encoding, UnixMillis};

/// Files have a checksum from this version on.
const FIRST_WITH_CHECKSUM: u16 = 5;

/// Reads the records of an RDB file from Redis (versions 1 to 12) or Valkey (80), holding one value
/// at a time. It does its own buffering.
///
/// As an iterator it builds every value; [`next_filtered`](Self::next_filtered) can skip them. The
/// checksum comes last, so the records can be trusted only once the end has been reached without an
/// error. After an error there are no more.
pub struct Reader<R> {
    state: State,
    input: Input<R>,
}

/// All but the source, so that the work is compiled once for every kind of source.
struct State {
    config: Config,
    version: Version,
    db: u32,
    /// The file says that it starts an append-only log, so commands may follow its end.
    starts_a_log: bool,
    done: bool,
}

impl<R: Read> Reader<R> {
    /// Reads the header. Values will be encoded and limited as `config` says.
    ///
    /// # Errors
    ///
    /// If this is not an RDB file, or its version is unknown.
    pub fn new(source: R, config: &Config) -> Result<Self, ReadError> {
        let reader = Self::with_any_version(source, config)?;
        if reader.state.version.is_known() {
            return Ok(reader);
        }
        Err(Cause::UnsupportedVersion { version: reader.version() }.at(0))
    }

    /// As [`new`](Self::new), but takes a newer version too. Reading then goes on until the first
    /// type or opcode that this release does not know, which is an error.
    ///
    /// # Errors
    ///
    /// If this is not an RDB file.
    pub fn with_any_version(source: R, config: &Config) -> Result<Self, ReadError> {
        let mut input = Input::new(source, BUFFER_SIZE, config.limits);
        let version = header::read(&mut input)?;
        let state =
            State { config: config.clone(), version, db: 0, starts_a_log: false, done: false };
        Ok(Self { state, input })
    }

    /// The file's RDB version.
    pub fn version(&self) -> u16 {
        self.state.version.number
    }

    /// Whose format the file is in.
    pub fn flavor(&self) -> Flavor {
        self.state.version.flavor
    }

    /// How many bytes of the file have been read.
    pub fn offset(&self) -> u64 {
        self.input.offset()
    }

    /// The next record. A key for which `wanted` is false comes as [`Record::Skipped`]; its value is
    /// passed over in constant memory, and only its framing is checked.
    pub fn next_filtered(
        &mut self,
        mut wanted: impl FnMut(&KeyInfo) -> bool,
    ) -> Option<Result<Record, ReadError>> {
        if self.state.done {
            return None;
        }
        let record = self.state.next(&mut self.input, &mut wanted).transpose();
        self.state.done = !matches!(record, Some(Ok(_)));
        record
    }

    pub(super) fn limits(&self) -> Limits {
        self.state.config.limits
    }

    pub(super) fn is_used(&self) -> bool {
        self.state.done || self.offset() > header::SIZE as u64
    }
}

impl State {
    fn next(
        &mut self,
        input: &mut DynInput<'_>,
        wanted: &mut dyn FnMut(&KeyInfo) -> bool,
    ) -> Result<Option<Record>, ReadError> {
        let mut info = KeyInfo::new(self.db, "");
        loop {
            input.start_record();
            let offset = input.offset();
            match input.byte()? {
                opcode::EXPIRY_MILLIS => {
                    info.expires_at = Some(UnixMillis(i64::from_le_bytes(input.array()?)))
                }
                opcode::EXPIRY_SECONDS => {
                    info.expires_at =
                        Some(UnixMillis(i64::from(i32::from_le_bytes(input.array()?)) * 1000));
                }
                opcode::IDLE => info.idle_seconds = Some(input.length()?),
                opcode::FREQUENCY => info.frequency = Some(input.byte()?),
                opcode::SELECT => {
                    self.db = input
                        .length()?
                        .try_into()
                        .map_err(|_| Cause::Invalid("database number").at(offset))?;
                    info.db = self.db;
                }
                // How many keys the database has, and how many of those expire.
                opcode::SIZE_HINT => (0..2).try_for_each(|_| input.length().map(drop))?,
                // The slot, its keys, and how many of those expire.
                opcode::SLOT_INFO => (0..3).try_for_each(|_| input.length().map(drop))?,
                // The job's name, and its ranges of slots.
                opcode::SLOT_IMPORT if self.version.flavor == Flavor::Valkey => {
                    input.skip_string()?;
                    (0..input.count()?)
                        .try_for_each(|_| input.length().and_then(|_| input.length()).map(drop))?;
                }
                opcode::AUX => {
                    let (name, value) =
                        (Sds::from(&*input.string()?), Sds::from(&*input.string()?));
                    self.starts_a_log |=
                        (name == "aof-preamble" || name == "aof-base") && value == "1";
                    return Ok(Some(Record::Aux(name, value)));
                }
                opcode::FUNCTION => {
                    return Ok(Some(Record::Extra(Extra::new(opcode::FUNCTION, &input.string()?))));
                }
                opcode::DRAFT_FUNCTION => {
                    return draft_function(input).map(|extra| Some(Record::Extra(extra)));
                }
                opcode::MODULE_AUX => {
                    let bytes = input.record(|input| skip(input, Layout::Module))?;
                    return Ok(Some(Record::Extra(Extra::new(opcode::MODULE_AUX, &bytes))));
                }
                opcode::END => return self.end(input).map(|()| None),
                byte => {
                    let layout = Layout::of_byte(byte, self.version.flavor);
                    let layout = layout.ok_or_else(|| Cause::UnknownType { byte }.at(offset))?;
                    info.key = Sds::from(&*input.string()?);
                    input.start_record();
                    return self.value(input, layout, info, wanted).map(Some);
                }
            }
        }
    }

    fn value(
        &self,
        input: &mut DynInput<'_>,
        layout: Layout,
        info: KeyInfo,
        wanted: &mut dyn FnMut(&KeyInfo) -> bool,
    ) -> Result<Record, ReadError> {
        if wanted(&info) {
            let object =
                decode(input, layout, &self.config).map_err(|error| error.in_key(&info.key))?;
            return Ok(Record::Value(info, object));
        }
        let stored = skip_value(input, layout).map_err(|error| error.in_key(&info.key))?;
        Ok(Record::Skipped(info, stored))
    }

    fn end(&self, input: &mut DynInput<'_>) -> Result<(), ReadError> {
        if self.version.number >= FIRST_WITH_CHECKSUM {
            let (offset, computed) = (input.offset(), input.checksum());
            // A server with checksums turned off writes zero.
            let stored = u64::from_le_bytes(input.array()?);
            if stored != 0 && stored != computed {
                return Err(Cause::Checksum { stored, computed }.at(offset));
            }
        }
        if self.starts_a_log && !input.peek(1)?.is_empty() {
            return Err(Cause::AppendOnlyLog.at(input.offset()));
        }
        Ok(())
    }
}

fn skip_value(input: &mut DynInput<'_>, layout: Layout) -> Result<Stored, ReadError> {
    let (start, (type_of, mut encoding)) = (input.offset(), layout.origin());
    if layout == Layout::Str {
        encoding = match input.head()? {
            Head::Int(_) => Encoding::Int,
            Head::Plain { len: len @ ..=MAX_EMBSTR } => {
                crate::Str::from(input.take(len)?).encoding()
            }
            Head::Plain { len } => input.skip(len).map(|()| Encoding::Raw)?,
            Head::Lzf { compressed, len } => input
                .skip(compressed)
                .map(|()| if len <= MAX_EMBSTR { Encoding::Embstr } else { Encoding::Raw })?,
        };
    } else {
        skip(input, layout)?;
    }
    Ok(Stored { type_of, encoding, file_bytes: input.offset() - start })
}

/// The draft kept name, engine, description and code apart. The release has the first two in a
/// line at the top of the code, and no description.
fn draft_function(input: &mut DynInput<'_>) -> Result<Extra, ReadError> {
    let (name, engine) = (input.string()?.into_vec(), input.string()?.into_vec());
    if input.length()? != 0 {
        input.skip_string()?;
    }
    let source = [b"#!", &engine[..], b" name=", &name, b"\n", &input.string()?[..]].concat();
    Ok(Extra::new(opcode::FUNCTION, &source))
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_filtered(|_| true)
    }
}

impl<R: Read> std::iter::FusedIterator for Reader<R> {}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Reader");
        debug
            .field("version", &self.state.version.number)
            .field("offset", &self.input.offset())
            .finish_non_exhaustive()
    }
}
