//! How an outcome becomes a message and an exit status.

use std::io;
use std::process::ExitCode;

use anyhow::{Error, Result};
use robj::OpaqueKind;
use robj::dump::{Cause, ReadError, WriteError};

use crate::diff::Comparison;
use crate::terminal::{self, say};

/// What a shell reports for a program that SIGPIPE ended.
const CLOSED_PIPE: u8 = 141;

pub(crate) fn status(outcome: Result<()>) -> ExitCode {
    terminal::clear_progress();
    outcome.map_or_else(|error| report(&error, 1), |()| ExitCode::SUCCESS)
}

/// The statuses of `diff`.
pub(crate) fn status_of_comparison(outcome: Result<Comparison>) -> ExitCode {
    terminal::clear_progress();
    match outcome {
        Ok(Comparison::Same) => ExitCode::SUCCESS,
        Ok(Comparison::Different) => ExitCode::from(1),
        Err(error) => report(&error, 2),
    }
}

fn report(error: &Error, status: u8) -> ExitCode {
    if error.chain().any(is_closed_pipe) {
        return ExitCode::from(CLOSED_PIPE);
    }
    explain(error);
    ExitCode::from(status)
}

/// Prints an error, and the option that gets past it if there is one.
pub(crate) fn explain(error: &Error) {
    say!("{error:#}");
    let read = error.downcast_ref().and_then(remedy_for_reading);
    if let Some(remedy) = read.or_else(|| error.downcast_ref().and_then(remedy_for_writing)) {
        say!("{remedy}");
    }
}

fn is_closed_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    let error = match error.downcast_ref() {
        Some(WriteError::Io(error)) => Some(error),
        _ => error.downcast_ref::<io::Error>(),
    };
    error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn remedy_for_reading(error: &ReadError) -> Option<String> {
    match error.cause() {
        Cause::UnsupportedVersion { .. } => Some("--newer tries to read it anyway".into()),
        Cause::OverLimit { limit, .. } => {
            Some(format!("--{} raises that limit", limit.replace('_', "-")))
        }
        _ => None,
    }
}

fn remedy_for_writing(error: &WriteError) -> Option<String> {
    let remedy = match error {
        WriteError::Unsupported(what) => match what.kind {
            OpaqueKind::FunctionLibrary => "--drop-functions leaves function libraries out",
            OpaqueKind::ModuleValue | OpaqueKind::ModuleAux | OpaqueKind::KeyMetadata => {
                "--drop-modules leaves modules' data out"
            }
            OpaqueKind::HashWithFieldExpiry => {
                "--drop-field-expiry keeps such hashes without their times, and \
                 --drop-unsupported leaves them out"
            }
            _ => "--drop-unsupported leaves out what the server cannot hold",
        },
        WriteError::NoSuchDatabase { .. } => {
            "--databases says how many the server has, and --db picks the ones to take"
        }
        WriteError::PayloadTooLong { .. } => {
            "raise the server's proto-max-bulk-len, and give that size as --max-payload"
        }
        _ => return None,
    };
    Some(remedy.into())
}
