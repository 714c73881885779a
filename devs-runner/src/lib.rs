//! The command line of a simulation binary.
