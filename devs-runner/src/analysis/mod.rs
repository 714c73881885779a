//! Output analysis: the statistics of a series of numbers, which know nothing of runs or files.

pub mod histogram;
pub mod steady_state;
pub mod student;
