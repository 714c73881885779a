use devs_runtime::prelude::*;

struct Patient {
    _id: u64,
}

#[derive(Atomic)]
struct Door {
    patient: Output<Patient>,
}

impl Behavior for Door {}

kinds! { enum Model { atomic: Door; messages: Patient; } }

fn main() {}
