//! Derive and attribute macros of `devs`.
