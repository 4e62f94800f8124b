//! The command line alone, for the window's tests. Cargo gives a test only the programs of its own
//! package, so these tests cannot run `roost` itself.

fn main() -> std::process::ExitCode {
    roost_cli::run(None)
}
