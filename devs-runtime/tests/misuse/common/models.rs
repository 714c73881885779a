use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Source {
    out: Output<u64>,
}

impl Behavior for Source {}

#[derive(Atomic)]
struct Server {
    job: Input<u64>,
    note: Input<String>,
    done: Output<u64>,
}

impl Behavior for Server {}

fn main() {}
