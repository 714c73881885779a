//! An atomic model that stands for an outside simulator.

/// How far an outside simulator has got.
#[derive(Clone, Copy)]
pub enum Lead {
    /// To this time, with nothing to say.
    Silent(f64),
    /// To this time, at which its model must time out.
    Due(f64),
    /// It will never say anything again unless it is spoken to.
    Idle,
}

/// An atomic model that stands for an outside simulator.
pub trait Leader {
    /// Called before the clock leaves `now` for `limit`. If they are equal, the run ends there.
    fn advance_until(&mut self, now: f64, limit: f64) -> Result<Lead, String>;
}
