const LIMIT: u32 = 7;

fn rate(steps: u32) -> f64 {
    f64::from(steps) * 0.5
}

fn one() -> usize {
    format!("{LIMIT}").len()
}

impl Stats {
    fn of(job: &Job) -> Self {
        let rate = Some(job.weight.n).map(self::rate).unwrap_or(job.rate);
        Stats { count: rate as u64, size: Size::Large }
    }
}
