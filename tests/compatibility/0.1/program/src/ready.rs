use devs_runtime::models::{
    Delay, Job, Meter, Quantiles, Queue, Router, Server, Sink, Source, Tally, TimeWeighted,
};
use devs_runtime::prelude::*;

#[coupled(
    source.out -> queue.r#in,
    queue.out -> server.r#in,
    server.ready -> queue.ready,
    server.out -> router.r#in,
    router.out0 -> sink.r#in,
    router.out7 -> delay.r#in,
    delay.out -> sink.r#in,
    queue.dropped -> meter.r#in => |job| job.born,
    server.dropped -> meter.r#in => |job| job.born,
)]
struct Shop {
    #[devs(default = Source::default().with_period(1.0).with_variation(0.0).with_limit(4))]
    source: Source,
    #[devs(default = Queue::default().with_capacity(1).with_lifo(false))]
    queue: Queue<Job>,
    #[devs(default = Server::default().with_service(2.5).with_variation(0.0).with_servers(1))]
    server: Server,
    #[devs(default = Router::default().with_weights(vec![1., 0., 0., 0., 0., 0., 0., 1.]).with_random(false))]
    router: Router,
    #[devs(default = Delay::default().with_by(0.5).with_variation(0.0))]
    delay: Delay,
    sink: Sink,
    meter: Meter,
}

kinds! {
    enum Model { atomic: Source, Queue<Job>, Server, Router, Delay, Sink, Meter; coupled: Shop; messages: Job, (), f64; }
}

const _: [Port<Router, Job, Out>; 6] =
    [Router::OUT1, Router::OUT2, Router::OUT3, Router::OUT4, Router::OUT5, Router::OUT6];

#[test]
fn a_queueing_network() -> Result<(), devs_runtime::Error> {
    let mut shop = Setup::<Model>::new(Shop::default()).build()?;
    shop.run()?;
    // Jobs come at 1, 2, 3 and 4. The third is dropped; the others are served from 1, 3.5 and 6.
    let (queue, server) = (shop.model::<Queue>("queue")?, shop.model::<Server>("server")?);
    assert_eq!(
        (shop.model::<Source>("source")?.count(), queue.lost(), server.lost(), server.served()),
        (4, 1, 0, 3)
    );
    assert_eq!(
        (queue.wait().max(), queue.occupancy().mean(10.0), server.utilisation().mean(10.0)),
        (2.0, 0.35, 0.75)
    );
    assert_eq!(shop.model::<Router>("router")?.counts(), [2, 0, 0, 0, 0, 0, 0, 1]);
    let (sink, meter) = (shop.model::<Sink>("sink")?, shop.model::<Meter>("meter")?);
    assert_eq!((sink.time().min(), sink.quantiles().quantile(1.0)), (2.5, 4.5));
    assert_eq!((meter.tally().mean(), meter.quantiles().count(), meter.level().value()), (3.0, 1, 3.0));
    Ok(())
}

#[test]
fn random_times() {
    let times = [0.5, 1.0, 2.0].map(|variation| {
        let mut source = Harness::new(Source::default().with_variation(variation).with_limit(1000));
        format!("{:.6}", source.run_until(1e6).take(Source::OUT)[999].0)
    });
    assert_eq!(times, ["990.480474", "1003.055202", "991.928228"]);
}

#[test]
fn statistics() {
    let (mut tally, mut quantiles, mut level) =
        (Tally::default(), Quantiles::default(), TimeWeighted::starting(1.0, 2.0));
    for number in [1.0, 3.0, 5.0] {
        tally.add(number);
        quantiles.add(number);
    }
    level.set(2.0, 4.0);
    assert_eq!((tally.count(), tally.mean(), tally.deviation(), quantiles.quantile(0.0)), (3, 3.0, 2.0, 1.0));
    assert_eq!((level.mean(3.0), level.min(), level.max()), (3.0, 2.0, 4.0));
}
