//! The `devs` command, from a model file to its results.

mod cases;
mod commands;
mod examples;
mod generate;
mod inspect;
mod repository;
mod support;
