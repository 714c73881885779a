//! A model in C inside a coupled model that is written in Rust. The XML declares only its interface.

use devs_runtime::prelude::*;

mod c {
    include!(concat!(env!("OUT_DIR"), "/smoother.rs"));
}

use c::{Reading, Smoother};

#[coupled(
    self.value -> smoother.r#in => |value| Reading { sensor: "boiler".to_owned(), value },
    smoother.level -> self.level,
)]
struct Bench {
    value: Input<f64>,
    level: Output<f64>,
    smoother: Smoother,
}

kinds! { enum Model { atomic: Smoother; coupled: Bench; messages: Reading, f64; } }

fn levels(weight: f64) -> Result<Vec<(f64, f64)>, devs_runtime::Error> {
    let bench = Bench { smoother: Smoother::default().with_weight(weight), ..Bench::default() };
    let mut bench = Setup::<Model>::new(bench).until(4.0).build()?;
    bench.inject(1.0, Bench::VALUE, 8.0)?;
    bench.inject(3.0, Bench::VALUE, 6.0)?;
    bench.run()?;
    Ok(bench.take(Bench::LEVEL))
}

fn main() -> Result<(), devs_runtime::Error> {
    println!("{:?}", levels(0.25)?);
    Ok(())
}

#[test]
fn the_model_in_c_smooths() {
    assert_eq!(levels(0.25), Ok(vec![(2.0, 2.0), (4.0, 3.0)]));
}

#[test]
fn its_failure_is_an_error_of_the_run() {
    let error = levels(2.0).unwrap_err().to_string();
    assert_eq!(error, "at time 0, in model `smoother`: the weight must be above 0, and at most 1");
}
