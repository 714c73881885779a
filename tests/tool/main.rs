//! The `devs` command, from a model file to its results.

mod cache;
mod cases;
mod commands;
mod examples;
mod generate;
mod inspect;
mod numbers;
mod overwriting;
mod repository;
mod round_trip;
#[allow(dead_code, reason = "other tests use the rest")]
mod support;
