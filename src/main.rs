//! The `pvas` command: arguments in, exit status out.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run().code().into()
}
