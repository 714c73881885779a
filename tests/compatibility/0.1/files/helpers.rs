use devs_runtime::prelude::*;

const FIRST_ID: u32 = 1;

#[derive(Clone, Default)]
struct Secret;

#[derive(Atomic)]
struct Counter {
    r#in: Input<Parcel>,
    total: Output<u32>,
    #[devs(param)]
    step: u32,
    sum: u32,
}

impl Behavior for Counter {
    fn external(&mut self, _: &Context) -> Next {
        self.sum += self.step * self.r#in.len() as u32;
        Next::after(0.0)
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::TOTAL, self.sum);
    }
}
