//! The `headland` command.

fn main() -> std::process::ExitCode {
    headland::run()
}
