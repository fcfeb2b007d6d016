//! Tests of the public API and of the command line. They are one program, so that they share one
//! device and compile its shaders once.

mod agents;
mod analysis;
mod behaviours;
mod blocks;
mod calls;
mod cli;
mod common;
mod compare_gpu_cpu;
mod deadlocks;
mod embedding;
mod events;
mod failures;
mod forces;
mod fuzz;
mod groups;
mod herds;
mod inputs;
mod inspection;
mod mistakes;
mod orders;
mod outputs;
mod places;
mod plans;
mod property;
mod proxies;
mod relations;
mod rendering;
mod repeatability;
mod routes;
mod scenarios;
mod snapshots;
mod social;
mod sources;
mod validation;
mod worlds;
