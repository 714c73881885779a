//! Flows against hand calculations, queueing theory and SimPy.

mod cases;
mod control_flow;
mod kernel;
mod rules;
mod script;
mod simpy;
mod theory;
