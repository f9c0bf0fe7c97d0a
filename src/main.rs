//! The `turnaj` command.

mod cli;
mod inert;
#[cfg(feature = "server")]
mod server;

fn main() -> std::process::ExitCode {
    cli::main()
}
