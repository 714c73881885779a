use super::*;

impl devs::Behavior for Lamp {
    const FIRST: devs::Next = devs::Next::after(1.0);

    fn output(&self, _: &devs::Context, out: &mut impl devs::Outbox<Self>) {
        out.send(Self::FLASH, self.count);
    }

    fn internal(&mut self, _: &devs::Context) -> devs::Next {
        self.count += 1;
        devs::Next::after(self.period)
    }
}
