//! The shaders: what each is made of and binds, and the composer that makes it one WGSL module.

use std::fmt::Write;
use std::sync::LazyLock;

use super::store::{Kind, Store};
use super::texels::WIDTH;
use crate::model::{constants, patterns};
use crate::world::scene::Scene;

/// Threads in a workgroup of every pass but the scan.
pub(super) const WORKGROUP: u32 = 64;
/// Buckets that one workgroup scans.
pub(super) const SCAN_BLOCK: u32 = 2048;

macro_rules! sources {
    ($($name:literal),*) => { &[$(include_str!(concat!("shaders/", $name, ".wgsl"))),*] };
}

/// What a scene uses. Shaders are compiled without the rest, so that a crowd pays only for its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Features([bool; Self::NAMES.len()]);

impl Features {
    /// What the shaders call each.
    const NAMES: [&str; 6] =
        ["HAS_GROUPS", "HAS_WALLS", "HAS_POLYGONS", "HAS_ALOOF", "HAS_FORMATIONS", "HAS_ORCA"];
    pub const COUNT: usize = 1 << Self::NAMES.len();

    pub fn of(scene: &Scene) -> Self {
        let walls = !scene.terrain.mesh.is_empty();
        Self([
            scene.connection_count > 0,
            walls,
            !scene.corners.is_empty(),
            scene.has_aloof,
            !scene.duties.is_empty(),
            scene.has_orca,
        ])
    }

    /// Which variant of `shader` these features need: a bit for each that its source names.
    pub fn variant(self, shader: Shader) -> usize {
        static NAMED: LazyLock<[[bool; Features::NAMES.len()]; Shader::ALL.len()]> =
            LazyLock::new(|| {
                Shader::ALL.map(|shader| {
                    Features::NAMES.map(|name| shader.sources().iter().any(|it| it.contains(name)))
                })
            });
        let used = self.0.iter().zip(NAMED[shader as usize]);
        used.fold(0, |bits, (&has, named)| 2 * bits + usize::from(has && named))
    }
}

/// One WGSL module, and one bind group. Binding 0 is `globals`, and the others follow in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shader {
    Edit,
    Rally,
    March,
    Social,
    Survey,
    Enlist,
    Plan,
    Intent,
    Proxies,
    Count,
    Scatter,
    Grid,
    Shades,
    Alert,
    Defer,
    Scan,
    Subgroups,
    Connect,
    Steer,
    Advance,
    Enter,
    Publish,
    Probe,
}

impl Shader {
    pub const ALL: [Self; 23] = [
        Self::Edit,
        Self::Rally,
        Self::March,
        Self::Social,
        Self::Survey,
        Self::Enlist,
        Self::Plan,
        Self::Intent,
        Self::Proxies,
        Self::Count,
        Self::Scatter,
        Self::Grid,
        Self::Shades,
        Self::Alert,
        Self::Defer,
        Self::Scan,
        Self::Subgroups,
        Self::Connect,
        Self::Steer,
        Self::Advance,
        Self::Enter,
        Self::Publish,
        Self::Probe,
    ];

    pub fn entry_points(self) -> &'static [&'static str] {
        match self {
            Self::Edit => &["apply_edit"],
            Self::Rally => &["rally"],
            Self::March => &["clear_ranks", "claim_place", "seat", "lead_block", "swap", "march"],
            Self::Social => &["socialise"],
            Self::Survey => &["survey"],
            Self::Enlist => &["clear_list", "enlist"],
            Self::Plan => &["plan"],
            Self::Intent => &["intent"],
            Self::Count => &["count", "count_proxies"],
            Self::Scatter => &["scatter", "scatter_proxies"],
            Self::Proxies => &["update_proxy"],
            Self::Alert => &["clear_list", "alert"],
            Self::Defer => &["defer"],
            Self::Shades => &["gather_proxies", "watch"],
            Self::Grid => &["gather"],
            Self::Scan => &["reduce_blocks", "scan_blocks", "scan_buckets"],
            Self::Subgroups => &["clear_subgroups", "link", "count_subgroups"],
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
            Self::Rally => sources!["turns", "mesh", "sight", "kin", "rally"],
            Self::March => sources![
                "errand",
                "easing",
                "mesh",
                "sight",
                "walls",
                "free_space",
                "track",
                "ranks",
                "march"
            ],
            Self::Social => sources![
                "turns",
                "errand",
                "easing",
                "mesh",
                "sight",
                "outlines",
                "walls",
                "free_space",
                "party",
                "conversation",
                "social"
            ],
            Self::Survey => sources![
                "buckets",
                "cells",
                "easing",
                "mesh",
                "sight",
                "walls",
                "free_space",
                "survey"
            ],
            Self::Enlist => sources!["turns", "errand", "list", "enlist"],
            Self::Plan => {
                sources![
                    "turns", "errand", "notices", "mesh", "outlines", "funnel", "route", "plan"
                ]
            }
            Self::Intent => sources!["turns", "errand", "intent"],
            Self::Count => sources!["buckets", "count"],
            Self::Scatter => sources!["scatter"],
            Self::Grid => sources!["buckets", "cells", "order", "body", "grid"],
            Self::Proxies => sources!["claims", "proxies"],
            Self::Alert => sources!["buckets", "cells", "claims", "list", "alert"],
            Self::Defer => sources!["buckets", "cells", "claims", "body", "defer"],
            Self::Shades => sources!["buckets", "cells", "order", "claims", "shades"],
            Self::Scan => sources!["scan"],
            Self::Subgroups => sources!["buckets", "cells", "subgroups"],
            Self::Connect => {
                sources!["buckets", "cells", "turns", "mesh", "sight", "kin", "regions", "connect"]
            }
            Self::Steer => sources![
                "buckets",
                "cells",
                "neighbours",
                "walls",
                "manners",
                "errand",
                "orca",
                "preference",
                "cohesion",
                "sampling",
                "safety",
                "steer"
            ],
            Self::Advance => sources!["buckets", "cells", "body", "easing", "advance"],
            Self::Enter => sources!["notices", "buckets", "cells", "enter"],
            Self::Publish => sources!["publish"],
            Self::Probe => sources!["buckets", "cells", "neighbours", "probe"],
        }
    }

    /// The stores that it reads, and those that it writes.
    fn stores(self) -> (&'static [Store], &'static [Store]) {
        use Store::*;
        match self {
            Self::Edit => (&[Profiles, Edits], &[States]),
            Self::Rally => {
                (&[Profiles, Bonds, Rosters, Members, Ties, Corners, Edges, States], &[Cues])
            }
            Self::March => (
                &[Profiles, Drills, Duties, Posts, Edges, WallWords],
                &[States, Status, Stances, Vans, Crumbs, Holders, Tallies, Cues],
            ),
            Self::Social => (
                &[Profiles, Drills, Duties, Rosters, Members, Edges, Routes, RouteWords, WallWords],
                &[States, Stances],
            ),
            Self::Survey => (
                &[Profiles, Drills, States, Vans, Edges, Starts, Points, Minds, Shades, WallWords],
                &[Status, Stances],
            ),
            Self::Enlist => (&[Profiles, Duties, States], &[Status, List, ListWorkgroups]),
            Self::Plan => (
                &[Profiles, Drills, Duties, Edges, Routes, RouteWords, Cues],
                &[States, Status, List, Queues],
            ),
            Self::Intent => (&[Profiles, Duties, Cues], &[States, Status]),
            Self::Proxies => (&[Profiles, ProxyRules, Fences, Edges, Stances], &[States, Proxies]),
            Self::Shades => (
                &[Profiles, ProxyRules, States, Starts, Order, Bodies, Minds],
                &[Status, Proxies, Shades],
            ),
            Self::Alert => {
                (&[Starts, Points, Minds, Shades], &[Status, List, ListWorkgroups, Alerted])
            }
            Self::Defer => (
                &[Profiles, Bonds, Starts, Shades],
                &[States, Status, List, Alerted, Bodies, Minds],
            ),
            Self::Count => (&[States, Proxies], &[Counts, Tickets]),
            Self::Scatter => (&[Profiles, ProxyRules, Starts, Tickets], &[Order]),
            Self::Grid => (&[States, Starts, Order], &[Status, Points, Bodies, Minds]),
            Self::Scan => (&[], &[Status, Counts, BlockSums, Starts]),
            Self::Subgroups => {
                (&[Profiles, Bonds, Rosters, Starts, Points, Bodies, Minds], &[Status, Parents])
            }
            Self::Connect => (
                &[
                    Profiles, Bonds, Rosters, Members, Ties, Corners, Edges, States, Starts,
                    Points, Minds,
                ],
                &[Status, Parents, Picks, Connections],
            ),
            Self::Steer => (
                &[
                    Profiles,
                    Bonds,
                    Corners,
                    Starts,
                    Points,
                    Bodies,
                    Minds,
                    Connections,
                    WallWords,
                    Duties,
                    Cues,
                    States,
                ],
                &[Choices],
            ),
            Self::Advance => (&[Starts, Bodies, Minds, Choices], &[States, Status, Queues]),
            Self::Enter => (&[Profiles, Starts, Bodies, Minds], &[States, Status]),
            Self::Publish => (&[Profiles, States], &[Instances]),
            Self::Probe => (&[Profiles, Starts, Points, Bodies, Minds, Choices], &[Sightings]),
        }
    }

    /// Each store that it binds, and whether for writing. Atomics count as written.
    pub fn bindings(self) -> impl Iterator<Item = (Store, bool)> {
        let (read, written) = self.stores();
        read.iter().map(|&store| (store, false)).chain(written.iter().map(|&store| (store, true)))
    }

    /// The whole module.
    pub fn wgsl(self, features: Features) -> String {
        let mut text = constants::wgsl() + &patterns::wgsl();
        let _ =
            writeln!(text, "const WORKGROUP = {WORKGROUP}u;\nconst SCAN_BLOCK = {SCAN_BLOCK}u;");
        let _ = writeln!(
            text,
            "fn texel_at(index: u32) -> vec2u {{ return vec2u(index % {WIDTH}u, index / {WIDTH}u); }}"
        );
        for (name, has) in Features::NAMES.iter().zip(features.0) {
            let _ = writeln!(text, "const {name} = {has};");
        }
        text += "@group(0) @binding(0) var<uniform> globals: Globals;\n";
        for (number, (store, written)) in (1..).zip(self.bindings()) {
            let (name, access) = (store.name(), if written { "read_write" } else { "read" });
            let declaration = match store.kind() {
                // The scan has the counts to itself, and takes them four at a time.
                _ if (self, store) == (Self::Scan, Store::Counts) => {
                    "var<storage, read_write> count_quads: array<vec4u>;\n".into()
                }
                Kind::Buffer(kind) => format!("var<storage, {access}> {name}: {kind};\n"),
                Kind::Texture(element) if written => element.wgsl_writer(name),
                Kind::Texture(element) => element.wgsl_reader(name),
            };
            let _ = write!(text, "@group(0) @binding({number}) {declaration}");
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
            "for (var k = 0u; k < PROXIES; k++) { // unrolled" => constants::PROXIES,
            _ => {
                let _ = writeln!(text, "{line}");
                continue;
            }
        };
        let body: Vec<&str> =
            lines.by_ref().take_while(|line| line.strip_prefix(indent) != Some("}")).collect();
        for k in 0..count {
            let _ = writeln!(text, "{indent}{{ const k = {k}u;\n{}\n{indent}}}", body.join("\n"));
        }
    }
}

#[cfg(test)]
mod tests;
