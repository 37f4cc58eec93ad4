//! Summarises an RDB file. It is `robj inspect`, whose code is in `crates/cli/src/inspect`.
//!
//! Run it with `cargo run --release --example inspect -- FILE`.

fn main() -> std::process::ExitCode {
    robj_cli::inspect_main()
}
