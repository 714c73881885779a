//! Memory follows the model, and not the length of the run.

use allocation_counter::measure;
use devs_runtime::controls::Delay;
use devs_runtime::prelude::*;

use crate::parts::*;

#[coupled(self.input -> echoes[*].input)]
struct Choir {
    input: Input<i64>,
    echoes: Vec<Echo>,
}

#[coupled(tickers[*].out -> choir.input => |value| value % 7)]
#[devs(configure)]
struct Crowd {
    #[devs(param, default = 6)]
    size: usize,
    tickers: Vec<Ticker>,
    choir: Choir,
}

impl Configure for Crowd {
    fn configure(&mut self, _: &Context) {
        self.tickers.resize_with(self.size, || ticker(1.0, i64::MAX));
        self.choir.echoes.resize_with(self.size, Echo::default);
    }
}

kinds! { enum Model { atomic: Ticker, Echo; coupled: Crowd, Choir, Line; controls: Delay; messages: i64; } }

#[test]
fn steps_allocate_nothing_once_warm() {
    let delay = Delay::default().with_from("tickers[0].out".into()).with_by(0.5);
    let mut run = Setup::<Model>::new(Crowd::default()).control(delay).build().unwrap();
    run.run_until(10.0).unwrap();
    assert_eq!(measure(|| drop(run.run_until(1000.0))).count_total, 0);
    assert!(run.statistics().messages > 35_000);
}

#[test]
fn memory_stays_flat_under_churn() {
    let mut run = Setup::<Model>::new(Crowd::default()).build().unwrap();
    let mut churn = |turns: std::ops::Range<u32>| {
        for turn in turns {
            let mut request = Request::new();
            let guest = request.add_model(Name::indexed("guest", turn + 1), line(1e6, 1));
            request.add_coupling("tickers[*].out", guest.port(Line::INPUT));
            if turn > 0 {
                request.remove_model(Name::indexed("guest", turn));
            }
            run.apply(request).unwrap();
            run.run_until(turn.into()).unwrap();
        }
    };
    // The schedule's buckets take a while to reach their sizes.
    churn(0..5000);
    let growth = measure(|| churn(5000..15_000)).bytes_current;
    assert!(growth < 10_000, "{growth} bytes are lost in 10,000 changes");
}

#[test]
fn many_sources_and_many_sinks_share_their_junction() {
    let peak = |size| {
        measure(|| drop(Setup::<Model>::new(Crowd::default().with_size(size)).build().unwrap())).bytes_max
    };
    assert!(peak(2048) < 5 * peak(512), "memory must follow the couplings, not their product");
}

#[derive(Atomic)]
struct Archive {
    pages: [[u64; 32]; 32],
    input: Input<i64>,
}

impl Behavior for Archive {
    fn external(&mut self, _: &Context) -> Next {
        self.input.drain().for_each(|page| self.pages[31][page as usize % 32] += 1);
        Next::KEEP
    }
}

kinds! { enum WithArchive { atomic: Ticker, Echo, Archive; coupled: Crowd, Choir; messages: i64; } }

#[test]
fn a_large_kind_costs_only_its_own_instances() {
    let crowd = || Crowd::default().with_size(1000);
    let without = measure(|| drop(Setup::<Model>::new(crowd()).build().unwrap())).bytes_max;
    let with = measure(|| {
        let mut run = Setup::<WithArchive>::new(crowd()).build().unwrap();
        let mut request = Request::new();
        let archive = request.add_model("archive", Archive::default());
        request.add_coupling("tickers[0].out", archive.port(Archive::INPUT));
        run.apply(request).unwrap();
        assert_eq!(run.model::<Archive>("archive").unwrap().pages, [[0; 32]; 32]);
    });
    assert!(
        with.bytes_max < without + 4 * size_of::<Archive>() as u64,
        "{} against {without}",
        with.bytes_max
    );
}

#[derive(Atomic)]
struct Host {
    out: Output<i64>,
    executive: Executive<Hosting>,
    has_guest: bool,
}

impl Behavior for Host {
    const FIRST: Next = Next::after(1.0);

    fn internal(&mut self, _: &Context) -> Next {
        let mut request = Request::new();
        if self.has_guest {
            request.remove_model("guest[0]");
        } else {
            let guest = request.add_model("guest[0]", Echo::default());
            request.add_coupling("self.out", guest.port(Echo::INPUT));
        }
        self.executive.request(request);
        self.has_guest = !self.has_guest;
        Self::FIRST
    }
}

#[coupled]
struct Inn {
    host: Host,
}

kinds! { enum Hosting { atomic: Host, Echo; coupled: Inn; messages: i64; } }

#[test]
fn requests_use_the_memory_of_earlier_ones() {
    let mut run = Setup::<Hosting>::new(Inn::default()).build().unwrap();
    run.run_until(10.0).unwrap();
    assert_eq!(measure(|| drop(run.run_until(1010.0))).count_total, 0);
    assert_eq!(run.statistics().changes, 1515);
}
