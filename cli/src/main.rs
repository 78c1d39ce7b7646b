//! The `biphase` command.

fn main() -> std::process::ExitCode {
    biphase_cli::command::main()
}
