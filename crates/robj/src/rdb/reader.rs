//! The streaming reader.

use std::fmt;
use std::io::Read;

use sds::Sds;

use super::pull::{self, Step, Unread};
use super::slot::{SLOTS, slot_of};
use super::{Extra, Flavor, KeyInfo, KeyMetadata, LoadOptions, Record, Stored, header, opcode};
use crate::config::Version;
use crate::dump::input::{BUFFER_SIZE, DynInput, Head, Input};
use crate::dump::skip::skip;
use crate::dump::template::read_template;
use crate::dump::{Cause, ReadError};
use crate::types::layout::Layout;
use crate::types::string::MAX_EMBSTR;
use crate::{Config, Encoding, Profile, UnixMillis};

/// Files have a checksum from this version on.
const FIRST_WITH_CHECKSUM: u16 = 5;

/// Servers take this time to mean that a key does not expire.
const NO_EXPIRY: UnixMillis = UnixMillis(-1);

/// Reads the records of an RDB file from Redis (versions 1 to 15) or Valkey (80), holding one value
/// at a time. It does its own buffering.
///
/// As an iterator it builds every value; [`next_filtered`](Self::next_filtered) can skip them. The
/// checksum comes last, so the records can be trusted only once the end has been reached without an
/// error. After an error there are no more.
///
/// See the [module](super) for an example.
pub struct Reader<R> {
    pub(super) state: State,
    pub(super) input: Input<R>,
}

/// All but the source, so that the work is compiled once for every kind of source.
pub(super) struct State {
    pub(super) config: Config,
    version: Version,
    db: u32,
    /// Where the last record began.
    start: u64,
    role: Role,
    /// The caller will read whatever follows the file.
    is_replayed: bool,
    /// For each cluster slot, whether it is being imported. It is empty if none is.
    importing: Vec<bool>,
    /// The file has had an opcode that none of the profiles' servers reads.
    is_foreign: bool,
    done: bool,
}

/// What a file is part of.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Snapshot,
    /// It says that it starts a log, so commands may follow its end.
    Preamble,
    /// It says that it is the first of a log's several files.
    Base,
}

impl<R: Read> Reader<R> {
    /// Reads the header. Values will be encoded and limited as `config` says.
    ///
    /// # Errors
    ///
    /// If this is not an RDB file, or its version is unknown.
    pub fn new(source: R, config: &Config) -> Result<Self, ReadError> {
        Self::with_options(source, config, LoadOptions::default())
    }

    /// As [`new`](Self::new), but takes a newer version too. Reading then goes on until the first
    /// type or opcode that this release does not know, which is an error.
    ///
    /// # Errors
    ///
    /// If this is not an RDB file.
    pub fn with_any_version(source: R, config: &Config) -> Result<Self, ReadError> {
        Self::start(Input::new(source, BUFFER_SIZE, config.limits), config)
    }

    pub(super) fn with_options(
        source: R,
        config: &Config,
        options: LoadOptions,
    ) -> Result<Self, ReadError> {
        Self::with_any_version(source, config)?.checked(options)
    }

    /// Reads the file at the start of a log.
    #[cfg(feature = "command")]
    pub(crate) fn of_preamble(
        input: Input<R>,
        config: &Config,
        options: LoadOptions,
    ) -> Result<Self, ReadError> {
        let mut reader = Self::start(input, config)?.checked(options)?;
        reader.state.is_replayed = true;
        // The commands that follow must mean what they did to the server that wrote them.
        let is_writer = |profile: &&Profile| reader.is_loadable_by(**profile);
        let writers = Profile::ALL.iter().filter(is_writer);
        if let Some(&profile) = writers.min_by_key(|profile| profile.rules().version.number) {
            reader.state.config.profile = profile;
        }
        Ok(reader)
    }

    #[cfg(feature = "command")]
    pub(crate) fn into_input(self) -> Input<R> {
        self.input
    }

    fn start(mut input: Input<R>, config: &Config) -> Result<Self, ReadError> {
        let state = State {
            config: config.clone(),
            version: header::read(&mut input)?,
            db: 0,
            start: 0,
            role: Role::Snapshot,
            is_replayed: false,
            importing: Vec::new(),
            is_foreign: false,
            done: false,
        };
        Ok(Self { state, input })
    }

    fn checked(self, options: LoadOptions) -> Result<Self, ReadError> {
        if options.any_version || self.state.version.is_known() {
            return Ok(self);
        }
        Err(Cause::UnsupportedVersion { version: self.version() }.at(0))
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

    /// Where the last record began. For a key, that is before its expiry and its hints.
    pub fn record_offset(&self) -> u64 {
        self.state.start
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
        let record = self.read_record(&mut wanted).transpose();
        self.state.done = !matches!(record, Some(Ok(_)));
        record
    }

    fn read_record(
        &mut self,
        wanted: impl FnOnce(&KeyInfo) -> bool,
    ) -> Result<Option<Record>, ReadError> {
        let mut info = KeyInfo::new(0, "");
        Ok(Some(match pull::step(self, &mut info)? {
            Step::Key(value) if wanted(&info) => {
                let object = value.build(self, &info)?;
                Record::Value(info, object)
            }
            Step::Key(value) => {
                let stored = value.skip(self, &info)?;
                Record::Skipped(info, stored)
            }
            Step::Other(record) => *record,
            Step::End => return Ok(None),
        }))
    }

    pub(crate) fn config(&self) -> &Config {
        &self.state.config
    }

    pub(super) fn is_base_of_log(&self) -> bool {
        self.state.role == Role::Base
    }

    /// Whether `profile`'s server knows the version, and every opcode so far.
    pub(super) fn is_loadable_by(&self, profile: Profile) -> bool {
        let (file, server) = (self.state.version, profile.rules().version);
        let is_same_line = file.flavor == Flavor::Shared || file.flavor == server.flavor;
        is_same_line && file.number <= server.number && !self.state.is_foreign
    }

    pub(super) fn is_used(&self) -> bool {
        self.state.done || self.offset() > header::SIZE as u64
    }
}

impl State {
    pub(super) fn step(
        &mut self,
        input: &mut DynInput<'_>,
        info: &mut KeyInfo,
    ) -> Result<Step, ReadError> {
        (info.db, info.expires_at, info.metadata) = (self.db, None, None);
        (info.idle_seconds, info.frequency) = (None, None);
        let other = |record| Step::Other(Box::new(record));
        self.start = input.offset();
        loop {
            input.start_record();
            let (offset, byte) = (input.offset(), input.byte()?);
            match byte {
                opcode::AUX | opcode::FUNCTION | opcode::DRAFT_FUNCTION | opcode::MODULE_AUX
                    if info.expires_at.is_some() || info.metadata.is_some() =>
                {
                    return Err(Cause::Invalid("record between a key and its expiry or metadata")
                        .at(offset));
                }
                opcode::EXPIRY_MILLIS => {
                    let time = UnixMillis(i64::from_le_bytes(input.array()?));
                    info.expires_at = Some(time).filter(|&time| time != NO_EXPIRY);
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
                opcode::SLOT_IMPORT if self.version.flavor == Flavor::Valkey => {
                    self.read_import(input)?;
                }
                opcode::KEY_METADATA if KeyMetadata::exists_in(self.version) => {
                    info.metadata = Some(KeyMetadata::read(input)?);
                }
                opcode::TEMPLATE if self.version.flavor == Flavor::Redis => read_template(input)?,
                _ if opcode::ENTERPRISE_HINTS.contains(&byte) => {
                    input.length()?;
                    self.is_foreign = true;
                }
                opcode::AUX => {
                    let (name, value) =
                        (Sds::from(&*input.string()?), Sds::from(&*input.string()?));
                    match (&name[..], &value[..], self.role) {
                        (b"aof-preamble", b"1", Role::Snapshot) => self.role = Role::Preamble,
                        (b"aof-base", b"1", Role::Snapshot) => self.role = Role::Base,
                        _ => {}
                    }
                    return Ok(other(Record::Aux(name, value)));
                }
                opcode::FUNCTION => {
                    return Ok(other(Record::Extra(Extra::new(
                        opcode::FUNCTION,
                        &input.string()?,
                    ))));
                }
                opcode::DRAFT_FUNCTION => {
                    self.is_foreign = true;
                    return draft_function(input).map(|extra| other(Record::Extra(extra)));
                }
                opcode::MODULE_AUX => {
                    let bytes = input.record(|input| skip(input, Layout::Module))?;
                    return Ok(other(Record::Extra(Extra::new(opcode::MODULE_AUX, &bytes))));
                }
                opcode::END => return self.end(input).map(|()| Step::End),
                _ => {
                    let layout = Layout::of_byte(byte, self.version.flavor);
                    let layout = layout.ok_or_else(|| Cause::UnknownType { byte }.at(offset))?;
                    let key = input.string()?;
                    if key.len() <= info.key.capacity() && !info.key.is_empty() {
                        info.key.clear();
                        info.key.extend_from_slice(&key);
                    } else {
                        info.key = Sds::from(&*key);
                    }
                    info.is_importing =
                        !self.importing.is_empty() && self.importing[slot_of(&info.key)];
                    input.start_record();
                    return Ok(Step::Key(Unread(layout)));
                }
            }
            if opcode::OF_NO_KEY.contains(&byte) {
                self.start = input.offset();
            }
        }
    }

    /// Reads the name of an import, and its ranges of slots.
    fn read_import(&mut self, input: &mut DynInput<'_>) -> Result<(), ReadError> {
        input.skip_string()?;
        self.importing.resize(SLOTS, false);
        for _ in 0..input.count()? {
            let offset = input.offset();
            let [first, last] =
                [input.length()?, input.length()?].map(|slot| slot.min(SLOTS as u64) as usize);
            let slots = self.importing.get_mut(first..=last);
            slots.ok_or_else(|| Cause::Invalid("range of slots").at(offset))?.fill(true);
        }
        Ok(())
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
        if self.role != Role::Snapshot && !self.is_replayed && !input.peek(1)?.is_empty() {
            return Err(Cause::AppendOnlyLog.at(input.offset()));
        }
        Ok(())
    }
}

pub(super) fn skip_value(input: &mut DynInput<'_>, layout: Layout) -> Result<Stored, ReadError> {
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
