//! A prompt that takes and prints commands as `redis-cli` does, against a keyspace in this process.
//! It is `robj shell`, whose code is in `crates/cli/src/shell`.
//!
//! Run it with `cargo run --release --example shell -- --help`.

fn main() -> std::process::ExitCode {
    robj_cli::shell_main()
}
