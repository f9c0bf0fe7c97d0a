//! The `turnaj` command.

mod cli;
#[cfg(feature = "server")]
mod server;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os().collect()).into()
}
