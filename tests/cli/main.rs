//! The `melon` binary, run as its users run it.

#![cfg(unix)]

mod bench;
mod compat;
mod dialects;
mod explain;
mod export;
mod families;
mod faults;
mod files;
mod http;
mod learn;
mod limits;
mod link;
mod load;
mod marginals;
mod models;
mod one_door;
mod openapi;
mod questions;
mod reading;
mod report;
mod sandbox;
mod serve;
mod solve;
mod stopping;
mod tables;
mod terminal;
