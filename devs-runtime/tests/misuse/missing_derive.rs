use devs_runtime::prelude::*;

struct Bell {}

impl Behavior for Bell {}

fn main() {}
