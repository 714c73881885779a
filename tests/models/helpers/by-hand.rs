use devs_runtime::prelude::*;

#[derive(Atomic)]
struct Delay {
    r#in: Input<Job>,
    out: Output<Job>,
    #[devs(param, default = 100.0)]
    by: f64,
    held: Job,
}

impl Behavior for Delay {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.held);
    }

    fn external(&mut self, _: &Context) -> Next {
        self.held = self.r#in.pop().unwrap_or_default();
        Next::after(self.by)
    }
}
