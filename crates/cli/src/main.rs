//! The `robj` command.

fn main() -> std::process::ExitCode {
    robj_cli::main()
}
