//! A program that was written against release 0.1, and uses each of its public items.
#![cfg(test)]

mod atomic;
mod changes;
mod controls;
mod cosim;
mod coupled;
mod host;
mod ready;
mod xml;
