//! The `idsieve` command.

fn main() -> std::process::ExitCode {
    idsieve::cli::run(std::env::args_os()).into()
}
