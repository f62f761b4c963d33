//! The `kdrop` command.

fn main() -> std::process::ExitCode {
    kdrop::command_line()
}
