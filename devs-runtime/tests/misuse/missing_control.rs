use devs_runtime::controls::Loss;
use devs_runtime::models::{Job, Source};
use devs_runtime::prelude::*;

kinds! { enum Model { atomic: Source; messages: Job; } }

fn main() {
    let _ = Setup::<Model>::new(Source::default()).control_as("Leak", Loss::default());
}
