//! Points in the plane.

impl Point {
    const ORIGIN: Self = Self { x: 0.0, y: 0.0 };

    /// Any point of the square around the origin whose sides are `side` long.
    fn random(rng: &mut impl rand::Rng, side: f64) -> Self {
        Self { x: side * (rng.random::<f64>() - 0.5), y: side * (rng.random::<f64>() - 0.5) }
    }

    fn distance(self, other: Self) -> f64 {
        ((self.x - other.x).powi(2) + (self.y - other.y).powi(2)).sqrt()
    }

    /// The point that lies the fraction `share` of the way to `other`.
    fn towards(self, other: Self, share: f64) -> Self {
        Self { x: self.x + share * (other.x - self.x), y: self.y + share * (other.y - self.y) }
    }
}

fn round_to_thousandths(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 1e3).round() / 1e3 + 0.0
}
