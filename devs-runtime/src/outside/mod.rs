//! Where other simulators and other processes meet the kernel. All that talks to them is in `devs-cosim`.

pub mod partner;
pub mod remote;
