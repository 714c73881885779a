//! Estimates the truck's place from the readings of one instant.

/// Sensors that span less than this, in square metres, count as standing in a line.
const SMALLEST_TRIANGLE: f64 = 0.01;

/// Keeps readings by time and then by sensor, so no estimate depends on their order of arrival.
fn file_reading(pending: &mut VecDeque<Reading>, reading: Reading) {
    let rank = pending.partition_point(|other| (other.time, other.sensor) < (reading.time, reading.sensor));
    pending.insert(rank, reading);
}

fn count_oldest(pending: &VecDeque<Reading>) -> usize {
    pending.partition_point(|reading| reading.time == pending[0].time)
}

impl Detection {
    fn of_oldest(pending: &VecDeque<Reading>, sensing_range: f64) -> Self {
        let circles: Vec<Circle> = pending
            .range(..count_oldest(pending))
            .map(|reading| Circle { centre: reading.place, radius: (1.0 - reading.strength) * sensing_range })
            .collect();
        let Point { x, y } = locate(&circles);
        let place = Point { x: round_to_thousandths(x), y: round_to_thousandths(y) };
        Self { time: pending[0].time, place, sensors: circles.len() }
    }
}

/// The places at which one reading allows the truck to be.
#[derive(Clone, Copy)]
struct Circle {
    centre: Point,
    radius: f64,
}

/// Uses the nearest sensor, the one farthest from that, and the third that spans most with them.
fn locate(circles: &[Circle]) -> Point {
    let best = |merit: &dyn Fn(&Circle) -> f64| {
        *circles.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).expect("a detection has a reading")
    };
    let first = best(&|circle| -circle.radius);
    if circles.len() == 1 {
        return first.centre;
    }
    let second = best(&|circle| circle.centre.distance(first.centre));
    let area = |third: &Circle| signed_area(first.centre, second.centre, third.centre).abs();
    let third = best(&area);
    if area(&third) < SMALLEST_TRIANGLE {
        return first.centre.towards(second.centre, first.radius / (first.radius + second.radius));
    }
    trilaterate(first, second, third)
}

fn signed_area(a: Point, b: Point, c: Point) -> f64 {
    ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) / 2.0
}

/// Subtracting the first circle's equation from the others' leaves two lines, which cross at the truck.
fn trilaterate(first: Circle, second: Circle, third: Circle) -> Point {
    let line = |other: Circle| {
        let (dx, dy) = (other.centre.x - first.centre.x, other.centre.y - first.centre.y);
        (dx, dy, (first.radius.powi(2) - other.radius.powi(2) + dx * dx + dy * dy) / 2.0)
    };
    let ((a, b, e), (c, d, f)) = (line(second), line(third));
    let determinant = a * d - b * c;
    Point {
        x: first.centre.x + (e * d - b * f) / determinant,
        y: first.centre.y + (a * f - e * c) / determinant,
    }
}
