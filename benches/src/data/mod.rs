//! A seeded generator of data that is shaped like applications'.
//!
//! A [`Stream`] makes commands from a template, one at a time and into the same buffers, so it
//! holds next to no memory in a process whose memory is being measured.

pub mod applications;
mod subjects;
mod template;
mod text;

use anyhow::{Result, bail};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use robj::{Db, Reply};

pub use self::subjects::Order;
use self::subjects::Subjects;
use self::template::Template;

/// The seed of every value, id and order.
const SEED: u64 = 0x726f_626a;

/// An endless, repeatable series of commands.
///
/// The template is a command whose arguments are separated by spaces. `(a b)*3` repeats arguments,
/// and these parts in braces are filled in. `A-B` is a range to draw from, and may be one number.
///
/// | part | becomes |
/// | --- | --- |
/// | `{id:N}`, `{hex:N}`, `{uuid}` | the id of the next subject: `N` decimal or hexadecimal digits, or a UUID |
/// | `{n}`, `{last:N}` | the next subject's own number, or the last one's plus `N` |
/// | `{i}` | the number of the repeat, from 0 |
/// | `{int:A-B}`, `{decimal:A-B}` | an integer, or a number with up to three decimal places |
/// | `{words:A-B}`, `{json:A-B}`, `{token:A-B}`, `{url:A-B}` | text of that many bytes |
/// | `{one:a,b,c}` | one of the choices |
///
/// A subject is one of the things that the data is about, such as a user. It has the same id in
/// every stream, so one stream can read the keys that another has written.
#[derive(Clone, Debug)]
pub struct Stream {
    template: Template,
    subjects: Subjects,
    rng: SmallRng,
    argv: Vec<Vec<u8>>,
}

impl Stream {
    /// Commands about `subjects` subjects, which are taken in `order`.
    pub fn new(template: &str, order: Order, subjects: usize) -> Result<Self> {
        let seed = template.bytes().fold(SEED, |seed, byte| seed.rotate_left(5) ^ u64::from(byte));
        let template = Template::parse(template)?;
        Ok(Self {
            argv: vec![Vec::new(); template.len()],
            template,
            subjects: Subjects::new(order, subjects as u64),
            rng: SmallRng::seed_from_u64(seed),
        })
    }

    /// The number of words in each command.
    pub fn arity(&self) -> usize {
        self.argv.len()
    }

    /// The next command.
    pub fn command(&mut self) -> &[Vec<u8>] {
        self.template.fill(&mut self.argv, &mut self.subjects, &mut self.rng);
        &self.argv
    }

    /// Appends the next command to `wire`, as RESP.
    pub fn encode(&mut self, wire: &mut Vec<u8>) {
        oracle::encode(self.command(), wire);
    }
}

/// Something that runs commands: a `Db` or a server.
pub trait Store {
    /// Runs the next `count` commands of `stream`, and fails if one is refused.
    fn run(&mut self, stream: &mut Stream, count: usize) -> Result<()>;
}

/// Passes `reply` on, unless it is an error.
pub fn accepted(reply: Reply) -> Result<Reply> {
    match reply {
        Reply::Error(text) => bail!("robj refused a command: {text}"),
        reply => Ok(reply),
    }
}

impl Store for Db {
    fn run(&mut self, stream: &mut Stream, count: usize) -> Result<()> {
        for _ in 0..count {
            accepted(self.execute(stream.command()))?;
        }
        Ok(())
    }
}

impl Store for oracle::Server {
    fn run(&mut self, stream: &mut Stream, mut count: usize) -> Result<()> {
        /// Batches of this many bytes keep the server's buffers small.
        const BATCH: usize = 48 << 10;
        let (mut wire, mut awaited) = (Vec::new(), 0);
        // Each batch is made while the server works on the one before.
        while count > 0 || awaited > 0 {
            let mut commands = 0;
            wire.clear();
            while commands < count && wire.len() < BATCH {
                stream.encode(&mut wire);
                commands += 1;
            }
            self.client.discard(awaited)?;
            self.client.send_encoded(&wire)?;
            (count, awaited) = (count - commands, commands);
        }
        Ok(())
    }
}

#[test]
fn a_stream_repeats_itself_and_fills_every_part() {
    let template = "set k:{id:4}:{hex:20} ({uuid} {json:30-40})*2 {one:a,b}{int:7} {url:50}";
    let mut streams = [(); 2].map(|()| Stream::new(template, Order::Random, 100).unwrap());
    for _ in 0..100 {
        let [first, second] = streams.each_mut().map(Stream::command);
        assert_eq!(first, second);
        let lengths: Vec<usize> = first.iter().map(Vec::len).collect();
        assert!(matches!(lengths[..], [3, 27, 36, 30..=40, 36, 30..=40, 2, 50]), "{lengths:?}");
    }
    assert!(Stream::new("get {nothing}", Order::InTurn, 1).is_err());
}
