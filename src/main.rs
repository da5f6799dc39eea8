//! The `idsieve` command.

fn main() -> std::process::ExitCode {
    let program = Vec::from_iter(std::env::current_exe().map(Into::into));
    idsieve::cli::run_as(&program, std::env::args_os()).into()
}
