//! A model in XML, with one component and one function written in Rust.

mod doctor;

include!(concat!(env!("OUT_DIR"), "/model.rs"));

/// The XML calls this: its snippets see the names around the `include!`.
fn triage(id: u32) -> u32 {
    id % 3
}

fn main() -> std::process::ExitCode {
    devs_runner::main(setup)
}
