//! The shaders: what each is made of and binds, and the composer that makes it one WGSL module.

use std::fmt::Write;

use super::buffers::Store;
use crate::model::{constants, patterns};

/// Threads in a workgroup of every pass but the scan.
pub(super) const WORKGROUP: u32 = constants::PLAN_BLOCK;
/// Buckets that one workgroup scans.
pub(super) const SCAN_BLOCK: u32 = 2048;

/// A storage buffer as one shader declares it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub store: Store,
    pub written: bool,
    declaration: &'static str,
}

impl Binding {
    const fn new(store: Store, declaration: &'static str) -> Self {
        Self { store, written: false, declaration }
    }

    const fn written(self) -> Self {
        Self { written: true, ..self }
    }
}

const PROFILES: Binding = Binding::new(Store::Profiles, "profiles: array<Profile>");
const STATES: Binding = Binding::new(Store::States, "states: array<State>");
const STATUS: Binding = Binding::new(Store::Status, "status: Status").written();
const EDGES: Binding = Binding::new(Store::Edges, "edges: array<Edge>");
const STARTS: Binding = Binding::new(Store::Starts, "starts: array<u32>");
const POINTS: Binding = Binding::new(Store::Points, "points: array<vec2f>");
const BODIES: Binding = Binding::new(Store::Bodies, "bodies: array<Body>");
const CONNECTIONS: Binding = Binding::new(Store::Connections, "connections: array<Connection>");
const CHOICES: Binding = Binding::new(Store::Choices, "choices: array<Choice>");

macro_rules! sources {
    ($($name:literal),*) => { &[$(include_str!(concat!("shaders/", $name, ".wgsl"))),*] };
}

/// One WGSL module, and one bind group. Binding 0 is `globals`, and the others follow in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shader {
    Edit,
    Intent,
    Grid,
    Scan,
    Connect,
    Steer,
    Advance,
    Enter,
    Publish,
    Probe,
}

impl Shader {
    pub const ALL: [Self; 10] = [
        Self::Edit, Self::Intent, Self::Grid, Self::Scan, Self::Connect,
        Self::Steer, Self::Advance, Self::Enter, Self::Publish, Self::Probe,
    ];

    pub fn entry_points(self) -> &'static [&'static str] {
        match self {
            Self::Edit => &["apply_edit"],
            Self::Intent => &["intent"],
            Self::Grid => &["count", "scatter", "gather"],
            Self::Scan => &["reduce_blocks", "scan_blocks", "scan_buckets"],
            Self::Connect => &["connect"],
            Self::Steer => &["steer"],
            Self::Advance => &["advance", "clear_queues", "count_queues"],
            Self::Enter => &["enter"],
            Self::Publish => &["publish"],
            Self::Probe => &["probe"],
        }
    }

    fn sources(self) -> &'static [&'static str] {
        match self {
            Self::Edit => sources!["edit"],
            Self::Intent => sources!["notices", "mesh", "outlines", "funnel", "route", "intent"],
            Self::Grid => sources!["cells", "grid"],
            Self::Scan => sources!["scan"],
            Self::Connect => sources!["cells", "mesh", "connect"],
            Self::Steer => sources!["cells", "neighbours", "walls", "manners", "preference", "sampling", "safety", "steer"],
            Self::Advance => sources!["cells", "advance"],
            Self::Enter => sources!["notices", "cells", "enter"],
            Self::Publish => sources!["publish"],
            Self::Probe => sources!["cells", "neighbours", "probe"],
        }
    }

    pub fn bindings(self) -> Vec<Binding> {
        let bind = Binding::new;
        match self {
            Self::Edit => vec![PROFILES, STATES.written(), bind(Store::Edits, "edits: array<Edit>")],
            Self::Intent => vec![
                PROFILES, STATES.written(), STATUS, EDGES,
                bind(Store::Routes, "routes: array<Route>"),
                bind(Store::RouteWords, "words: array<u32>"),
                bind(Store::Queues, "queues: array<u32>"),
            ],
            Self::Grid => vec![
                PROFILES, STATES, STATUS, STARTS, POINTS.written(), BODIES.written(),
                bind(Store::Counts, "counts: array<atomic<u32>>").written(),
                bind(Store::Order, "order: array<vec2u>").written(),
            ],
            Self::Scan => vec![
                STATUS,
                bind(Store::Counts, "count_quads: array<vec4u>"),
                bind(Store::Starts, "start_quads: array<vec4u>").written(),
                bind(Store::BlockSums, "block_sums: array<u32>").written(),
            ],
            Self::Connect => vec![
                PROFILES, STATES, EDGES, STARTS, BODIES, CONNECTIONS.written(),
                bind(Store::Rosters, "rosters: array<Roster>"),
                bind(Store::Members, "members: array<u32>"),
            ],
            Self::Steer => vec![
                PROFILES, STATES, STARTS, POINTS, BODIES, CONNECTIONS, CHOICES.written(),
                bind(Store::WallWords, "wall_words: array<u32>"),
            ],
            Self::Advance => vec![
                STATES.written(), STATUS, STARTS, BODIES, CHOICES,
                bind(Store::Queues, "queue_counts: array<atomic<u32>>").written(),
            ],
            Self::Enter => vec![PROFILES, STATES.written(), STATUS, STARTS, BODIES],
            Self::Publish => vec![PROFILES, STATES, bind(Store::Instances, "instances: array<Instance>").written()],
            Self::Probe => vec![PROFILES, STATES, STARTS, POINTS, BODIES, bind(Store::Found, "found: array<u32>").written()],
        }
    }

    /// The whole module.
    pub fn wgsl(self) -> String {
        let mut text = constants::wgsl() + &patterns::wgsl();
        let _ = writeln!(text, "const WORKGROUP = {WORKGROUP}u;\nconst SCAN_BLOCK = {SCAN_BLOCK}u;");
        text += "@group(0) @binding(0) var<uniform> globals: Globals;\n";
        for (number, Binding { written, declaration, .. }) in (1..).zip(self.bindings()) {
            let access = if written { "read_write" } else { "read" };
            let _ = writeln!(text, "@group(0) @binding({number}) var<storage, {access}> {declaration};");
        }
        let common: &[&str] = sources!["layout", "geometry", "random"];
        common.iter().chain(self.sources()).for_each(|source| unroll(source, &mut text));
        text
    }
}

/// Copies `source`, with each loop over `k` that is marked `// unrolled` written out.
///
/// WGSL has no way to ask for this, and an array that is indexed at run time leaves the registers.
/// The body ends at the next line that is as little indented as the `for`.
fn unroll(source: &str, text: &mut String) {
    let mut lines = source.lines();
    while let Some(line) = lines.next() {
        let (indent, statement) = line.split_at(line.len() - line.trim_start().len());
        let count = match statement {
            "for (var k = 0u; k < NEIGHBOURS; k++) { // unrolled" => constants::NEIGHBOURS,
            "for (var k = 0u; k < OBSTACLES; k++) { // unrolled" => constants::OBSTACLES,
            _ => {
                let _ = writeln!(text, "{line}");
                continue;
            }
        };
        let body: Vec<&str> = lines.by_ref().take_while(|line| line.strip_prefix(indent) != Some("}")).collect();
        for k in 0..count {
            let _ = writeln!(text, "{indent}{{ const k = {k}u;\n{}\n{indent}}}", body.join("\n"));
        }
    }
}

#[cfg(test)]
mod tests;
