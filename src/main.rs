//! The `devs` command.

fn main() {}
