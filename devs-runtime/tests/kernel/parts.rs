//! Small models that many tests share.

use devs_runtime::prelude::*;

/// Sends `base + 1`, `base + 2`, ... one each period, `times` times.
#[derive(Atomic)]
pub struct Ticker {
    pub out: Output<i64>,
    #[devs(param, default = 1.0)]
    pub period: f64,
    #[devs(param, default = 1)]
    pub times: i64,
    #[devs(param)]
    pub base: i64,
    pub sent: i64,
}

pub fn ticker(period: f64, times: i64) -> Ticker {
    Ticker::default().with_period(period).with_times(times)
}

impl Behavior for Ticker {
    fn start(&mut self, _: &Context) -> Next {
        if self.sent < self.times { Next::after(self.period) } else { Next::NEVER }
    }

    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        out.send(Self::OUT, self.base + self.sent + 1);
    }

    fn internal(&mut self, cx: &Context) -> Next {
        self.sent += 1;
        self.start(cx)
    }
}

/// Repeats what it gets, at once, plus `add`.
#[derive(Atomic)]
pub struct Echo {
    pub input: Input<i64>,
    pub out: Output<i64>,
    #[devs(param)]
    pub add: i64,
    pub got: Vec<i64>,
}

impl Behavior for Echo {
    fn output(&self, _: &Context, out: &mut impl Outbox<Self>) {
        self.got.iter().for_each(|value| out.send(Self::OUT, value + self.add));
    }

    fn internal(&mut self, _: &Context) -> Next {
        self.got.clear();
        Next::NEVER
    }

    fn external(&mut self, _: &Context) -> Next {
        self.got.extend(self.input.drain());
        Next::after(0.0)
    }
}

/// A ticker, one level down.
#[coupled(ticker.out -> self.out)]
pub struct Boxed {
    pub out: Output<i64>,
    pub ticker: Ticker,
}

/// A ticker that speaks through an echo.
#[coupled(ticker.out -> echo.input, self.input -> echo.input, echo.out -> self.out)]
pub struct Line {
    pub input: Input<i64>,
    pub out: Output<i64>,
    pub ticker: Ticker,
    pub echo: Echo,
}

pub fn line(period: f64, times: i64) -> Line {
    Line { ticker: ticker(period, times), ..Line::default() }
}
