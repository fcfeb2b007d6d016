//! The composer, which makes each shader one WGSL module.

mod catalogue;
mod loops;

use std::fmt::Write;
use std::sync::LazyLock;

pub(super) use self::catalogue::Shader;
use super::store::{Kind, Store};
use super::texels::WIDTH;
use crate::model::{constants, patterns};
use crate::world::scene::Scene;

/// Threads in a workgroup of every pass but the scan.
pub(super) const WORKGROUP: u32 = 64;
/// Buckets that one workgroup scans.
pub(super) const SCAN_BLOCK: u32 = 2048;

/// What a scene uses. Shaders are compiled without the rest, so that a crowd pays only for its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Features([bool; Self::NAMES.len()]);

impl Features {
    /// What the shaders call each.
    const NAMES: [&str; 9] = [
        "HAS_GROUPS",
        "HAS_LARGE_GROUPS",
        "HAS_TIES",
        "HAS_WALLS",
        "HAS_POLYGONS",
        "HAS_ALOOF",
        "HAS_FORMATIONS",
        "HAS_ORCA",
        "HAS_BEHAVIOURS",
    ];

    pub const ALL: Self = Self([true; Self::NAMES.len()]);

    pub fn of(scene: &Scene) -> Self {
        let walls = !scene.terrain.mesh.is_empty();
        Self([
            scene.connection_count > 0,
            scene.has_large_groups,
            scene.has_ties,
            walls,
            !scene.corners.is_empty(),
            scene.has_aloof,
            !scene.duties.is_empty(),
            scene.has_orca,
            !scene.lore.phases.is_empty(),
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
        let named = self.0.iter().zip(NAMED[shader as usize]).filter(|it| it.1);
        named.fold(0, |bits, (&has, _)| 2 * bits + usize::from(has))
    }
}

impl Shader {
    /// Each store that it binds, and whether for writing. Atomics count as written.
    pub fn bindings(self) -> impl Iterator<Item = (Store, bool)> {
        let (read, written) = self.stores();
        read.iter().map(|&store| (store, false)).chain(written.iter().map(|&store| (store, true)))
    }

    /// The whole module.
    pub fn wgsl(self, features: Features) -> String {
        let mut text = constants::wgsl() + &patterns::wgsl() + crate::Instance::WGSL;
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
        for source in catalogue::COMMON.iter().chain(self.sources()) {
            loops::rewrite(&source.lines().collect::<Vec<_>>(), &mut text);
        }
        text
    }
}

#[cfg(test)]
mod tests;
