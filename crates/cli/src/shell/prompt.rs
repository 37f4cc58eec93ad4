//! The prompt on a terminal, with line editing, history and completion.

use std::path::PathBuf;
use std::{env, io};

use anyhow::{Context as _, Result};
use robj::command::Command;
use robj::{Client, Db, Reply};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use super::{Next, Shell, script};
use crate::exit;
use crate::terminal::say;
use crate::text::Quoted;

const HISTORY_LINES: usize = 1000;

/// With more keys than this to choose from, none is offered.
const MOST_KEYS: usize = 1000;

/// The editor owns the shell, so that completion can see its keys.
pub(super) struct Prompt {
    shell: Option<Shell>,
    /// Every command's name, with a subcommand as `client|id`.
    names: Vec<String>,
}

/// Answers lines until the user leaves, and then hands the shell back.
pub(super) fn serve(mut shell: Shell) -> Result<Shell> {
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(HISTORY_LINES)?
        .history_ignore_space(true)
        .build();
    let mut editor = Editor::<Prompt, FileHistory>::with_config(config)?;
    editor.set_helper(Some(Prompt::new()));
    let mut history = history_path();
    if let Some(path) = &history {
        // There is none the first time.
        _ = editor.load_history(path);
    }
    loop {
        let prompt = prompt_of(&shell);
        editor.helper_mut().context("the editor has no helper")?.shell = Some(shell);
        let typed = editor.readline(&prompt);
        shell = editor.helper_mut().and_then(|helper| helper.shell.take()).context("no shell")?;
        let typed = match typed {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(shell),
            typed => typed?,
        };
        if !typed.lines().any(has_password)
            && editor.add_history_entry(&typed)?
            && let Some(Err(error)) = history.as_ref().map(|path| editor.append_history(path))
        {
            say!("cannot save the history: {error}");
            history = None;
        }
        // Text that was pasted can have several lines.
        for line in typed.lines() {
            match shell.run_line(line.as_bytes(), &mut io::stdout()) {
                Ok(Next::Continue) => {}
                Ok(Next::Quit) => return Ok(shell),
                Err(error) => {
                    exit::explain(&error);
                    break;
                }
            }
        }
    }
}

fn prompt_of(shell: &Shell) -> String {
    let profile = shell.db.config().profile;
    let queueing = if shell.client.in_transaction() { "(TX)" } else { "" };
    match shell.client.selected() {
        0 => format!("{profile}{queueing}> "),
        number => format!("{profile}[{number}]{queueing}> "),
    }
}

fn history_path() -> Option<PathBuf> {
    match env::var_os("ROBJ_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(env::home_dir()?.join(".robj_history")),
    }
}

fn has_password(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let is_auth = |word: &str| word.eq_ignore_ascii_case("auth");
    words.next().is_some_and(|first| {
        is_auth(first) || (first.eq_ignore_ascii_case("hello") && words.any(is_auth))
    })
}

impl Prompt {
    fn new() -> Self {
        let mut names = vec![String::from("save"), "exit".into()];
        if let Reply::Array(listed) = Client::new().execute(&mut Db::new(), &["COMMAND", "LIST"]) {
            names.extend(listed.iter().filter_map(|name| match name {
                Reply::Bulk(name) => String::from_utf8(name.to_vec()).ok(),
                _ => None,
            }));
        }
        names.sort();
        Self { shell: None, names }
    }

    /// Returns where the last word of `typed` starts, and what could replace it.
    fn choices(&self, typed: &str) -> (usize, Vec<String>) {
        let (before, word) = typed.split_at(typed.rfind([' ', '\t']).map_or(0, |space| space + 1));
        let Ok(argv) = script::split(before.as_bytes()) else { return (0, Vec::new()) };
        let mut choices = match &argv[..] {
            [] => self.names_after("", word),
            [command] => self.names_after(&format!("{}|", String::from_utf8_lossy(command)), word),
            _ => Vec::new(),
        };
        if choices.is_empty() && may_be_followed_by_key(argv) {
            choices = self.keys_starting_with(word).unwrap_or_default();
        }
        (before.len(), choices)
    }

    /// The names that go on from `lead` with `word`, in the case that `word` has.
    fn names_after(&self, lead: &str, word: &str) -> Vec<String> {
        let (lead, start) = (lead.to_lowercase(), word.to_lowercase());
        let names = self.names.iter().filter_map(|name| name.strip_prefix(&lead));
        let names = names.filter(|name| name.starts_with(&start) && !name.contains('|'));
        let is_lower = word.starts_with(char::is_lowercase);
        names.map(|name| if is_lower { name.into() } else { name.to_uppercase() }).collect()
    }

    fn keys_starting_with(&self, word: &str) -> Option<Vec<String>> {
        let shell = self.shell.as_ref()?;
        let keys = shell.db.view_of(shell.client.selected()).ok()?.keys();
        let start = word.strip_prefix('"').unwrap_or(word).as_bytes();
        let keys = keys.filter(|key| key.starts_with(start)).take(MOST_KEYS + 1);
        let mut choices: Vec<_> = keys.map(as_word).collect();
        choices.sort();
        (choices.len() <= MOST_KEYS).then_some(choices)
    }
}

/// Whether the next argument would be a key, in a request of some length that starts with `argv`.
fn may_be_followed_by_key(mut argv: Vec<Vec<u8>>) -> bool {
    let position = argv.len();
    (0..8).any(|_| {
        argv.push(b"1".into());
        Command::find(&argv)
            .is_some_and(|command| command.key_positions(&argv).any(|at| at == position))
    })
}

/// A key as it must be typed.
fn as_word(key: &[u8]) -> String {
    let quoted = Quoted(key).to_string();
    let inside = &quoted[1..quoted.len() - 1];
    if inside.is_empty() || inside.contains([' ', '\\', '\'']) { quoted } else { inside.into() }
}

impl Completer for Prompt {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.choices(&line[..cursor]))
    }
}

impl rustyline::Helper for Prompt {}
impl rustyline::highlight::Highlighter for Prompt {}
impl rustyline::validate::Validator for Prompt {}
impl rustyline::hint::Hinter for Prompt {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_subcommands_and_keys_are_completed() {
        let mut shell = Shell::default();
        shell.db.execute(&["mset", "user:1", "a", "user two\x1b", "b", "other", "c"]);
        let prompt = Prompt { shell: Some(shell), ..Prompt::new() };
        let choices = |typed| prompt.choices(typed).1;
        assert_eq!(choices("hgeta"), ["hgetall"]);
        assert_eq!(choices("MUL"), ["MULTI"]);
        assert_eq!(choices("OBJECT en"), ["encoding"]);
        assert_eq!(
            prompt.choices("hset us"),
            (5, vec![r#""user two\x1b""#.into(), "user:1".into()])
        );
        assert_eq!(choices("object encoding ot"), ["other"]);
        assert!(choices("set other us").is_empty());
    }

    #[test]
    fn passwords_stay_out_of_the_history() {
        assert!(has_password("AUTH secret") && has_password("hello 3 auth ada secret"));
        assert!(!has_password("get auth"));
    }
}
