//! The field is five squares by five, with a sensor in the middle of each. The base is the last node.

type Place = (f64, f64);

const SIDE: usize = 5;
const SQUARE: f64 = 20.0;
const WIDTH: f64 = SIDE as f64 * SQUARE;
const SENSORS: usize = SIDE * SIDE;
const BASE: usize = SENSORS;

fn place_of(node: usize) -> Place {
    let middle = |square: usize| (square as f64 + 0.5) * SQUARE;
    if node == BASE { (150.0, 50.0) } else { (middle(node % SIDE), middle(node / SIDE)) }
}

fn sensor_at((x, y): Place) -> usize {
    let square = |coordinate: f64| ((coordinate / SQUARE) as usize).min(SIDE - 1);
    square(y) * SIDE + square(x)
}

fn between(from: Place, to: Place, share: f64) -> Place {
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

fn distance(a: Place, b: Place) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}
