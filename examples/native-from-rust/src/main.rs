//! A model in C inside a coupled model that is written in Rust. The XML declares only its interface.

use devs_runtime::prelude::*;

mod c {
    include!(concat!(env!("OUT_DIR"), "/peak.rs"));
}

use c::Peak;

#[coupled(
    self.swing -> peak.r#in => |swing| swing.abs(),
    peak.highest -> self.amplitude,
)]
struct Bench {
    swing: Input<f64>,
    amplitude: Output<f64>,
    peak: Peak,
}

kinds! { enum Model { atomic: Peak; coupled: Bench; messages: f64; } }

fn amplitudes(window: f64) -> Result<Vec<(f64, f64)>, devs_runtime::Error> {
    let bench = Bench { peak: Peak::default().with_window(window), ..Bench::default() };
    let mut bench = Setup::<Model>::new(bench).build()?;
    for (time, swing) in [(1.0, 6.0), (2.0, -8.0), (4.0, 5.0)] {
        bench.inject(time, Bench::SWING, swing)?;
    }
    bench.run()?;
    Ok(bench.take(Bench::AMPLITUDE))
}

fn main() -> Result<(), devs_runtime::Error> {
    println!("{:?}", amplitudes(2.0)?);
    Ok(())
}

#[test]
fn the_model_in_c_finds_each_peak() {
    assert_eq!(amplitudes(2.0), Ok(vec![(3.0, 8.0), (6.0, 5.0)]));
}

#[test]
fn its_failure_is_an_error_of_the_run() {
    let error = amplitudes(0.0).unwrap_err().to_string();
    assert_eq!(error, "at time 0, in model `peak`: the window must be above 0");
}
