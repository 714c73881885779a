//! Greedy geographic forwarding.

impl Beacon {
    const MAIN: Self = Self { node: usize::MAX, place: Point::ORIGIN, expires: f64::MAX };

    /// The running neighbour nearest to the main sensor, unless none is nearer than this node.
    fn next_hop(&self, neighbours: &BTreeMap<usize, Beacon>, now: f64) -> Option<usize> {
        let way_left = |beacon: &Beacon| beacon.place.distance(Self::MAIN.place);
        let running = neighbours.values().filter(|neighbour| neighbour.expires > now);
        let nearest = running.min_by(|a, b| way_left(a).total_cmp(&way_left(b)))?;
        (way_left(nearest) < way_left(self)).then_some(nearest.node)
    }
}
