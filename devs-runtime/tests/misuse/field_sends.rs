use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Bell {
    ring: Output<u8>,
}

impl Behavior for Bell {
    fn output(&self, _: &Context, _: &mut impl Outbox<Self>) {
        self.ring.send(1);
    }
}

fn main() {}
