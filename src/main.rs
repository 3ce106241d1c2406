//! The `stencilfit` command.

fn main() -> std::process::ExitCode {
    for (name, value) in stencilfit::bindings::environment() {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var(name, value) };
    }
    stencilfit::cli::run(std::env::args_os()).into()
}
