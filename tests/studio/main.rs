//! `devs studio`: its server through HTTP, and its page in a real browser.

#![cfg(target_os = "linux")]

mod browser;
mod client;
mod editing;
mod guards;
mod random_edits;
mod replays;
mod runs;
mod saving;
mod server;
#[allow(dead_code, reason = "other tests use the rest")]
#[path = "../tool/support.rs"]
mod support;
mod yard;
