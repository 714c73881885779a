//! Draws a random deployment.

const SMALLEST_SIDE: f64 = 100.0;
const SENSORS_IN_SMALLEST_FIELD: f64 = 40.0;
const SHARE_PRESENT_AT_START: f64 = 0.25;
const BATTERY_LIFE: std::ops::Range<f64> = 15.0..35.0;

/// Beyond 40 sensors the field grows, so that a sensor's neighbours stay as many.
fn field_side(sensors: usize) -> f64 {
    SMALLEST_SIDE * (sensors as f64 / SENSORS_IN_SMALLEST_FIELD).max(1.0).sqrt()
}

impl Plan {
    fn draw(
        rng: &mut impl rand::Rng,
        sensors: usize,
        duration: f64,
        radio_range: f64,
        sensing_range: f64,
    ) -> Self {
        assert!(radio_range > 0.0 && sensing_range > 0.0, "the ranges must be positive");
        let mut sites: Vec<Site> = (0..sensors)
            .map(|drawn| {
                // The first watches the truck set off, so even a sparse field detects something.
                let is_first = drawn == 0;
                let side = if is_first { sensing_range.min(radio_range) } else { field_side(sensors) };
                let place = Point::random(rng, side);
                let is_early = is_first || rng.random_bool(SHARE_PRESENT_AT_START);
                // Whole milliseconds compare here exactly as they do on the clock.
                let arrives =
                    if is_early { 0.0 } else { round_to_thousandths(duration * rng.random::<f64>()) };
                let expires = round_to_thousandths(arrives + rng.random_range(BATTERY_LIFE));
                let hears_main = place.distance(Point::ORIGIN) <= radio_range;
                Site { sensor: drawn, place, sensing_range, arrives, expires, hears_main }
            })
            .collect();
        sites.sort_by(|a, b| a.arrives.total_cmp(&b.arrives));
        sites.iter_mut().enumerate().for_each(|(sensor, site)| site.sensor = sensor);
        Self { in_range: sites_in_range(&sites, radio_range), sites, sensing_range }
    }

    /// The sensors in range that came before `newcomer` and still run when it arrives.
    fn running_neighbours(&self, newcomer: usize) -> Vec<usize> {
        let is_running = |&other: &usize| self.sites[other].expires > self.sites[newcomer].arrives;
        self.in_range[newcomer].iter().copied().filter(|&other| other < newcomer).filter(is_running).collect()
    }
}

/// Sweeps from west to east, so that only sites within one strip are compared.
fn sites_in_range(sites: &[Site], range: f64) -> Vec<Vec<usize>> {
    let mut eastwards = sites.to_vec();
    eastwards.sort_by(|a, b| a.place.x.total_cmp(&b.place.x));
    let mut in_range = vec![Vec::new(); sites.len()];
    for (rank, site) in eastwards.iter().enumerate() {
        let strip = eastwards[rank + 1..].iter().take_while(|other| other.place.x - site.place.x <= range);
        for other in strip.filter(|other| site.place.distance(other.place) <= range) {
            in_range[site.sensor].push(other.sensor);
            in_range[other.sensor].push(site.sensor);
        }
    }
    in_range
}
