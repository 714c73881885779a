//! The `devs` command, from a model file to its results.
//!
//! Most tests that compile models are in this one binary, so that they keep all cores busy to the end.

mod arrays;
mod cache;
mod cases;
mod commands;
mod compatibility;
#[path = "../cosim/mod.rs"]
mod cosim;
mod delays;
mod describe;
mod examples;
#[path = "../experiments/mod.rs"]
mod experiments;
mod flows;
mod generate;
mod inspect;
mod lean;
mod libraries;
mod numbers;
mod overwriting;
mod repository;
mod round_trip;
mod saving;
mod support;
mod tables;
mod wargame;
mod wsn;
