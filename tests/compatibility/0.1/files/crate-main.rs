//! The simulation's command line. This file is yours: `devs generate` writes it only once.

// The compiler's own checks follow a hierarchy of models to its full depth.
#![recursion_limit = "16384"]

#[rustfmt::skip]
mod model;

fn main() -> std::process::ExitCode {
    devs_runner::main(model::setup)
}
