//! The `critcollapse` command.

fn main() -> std::process::ExitCode {
    critcollapse::command_line()
}
