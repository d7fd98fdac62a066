//! The `kinomat` command.

fn main() -> std::process::ExitCode {
    kinomat::cli::main()
}
