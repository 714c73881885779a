//! The `devs` command, from a model file to its results.

mod cases;
mod commands;
mod examples;
mod generate;
mod inspect;
mod repository;
#[allow(dead_code, reason = "other tests use the rest")]
mod support;
