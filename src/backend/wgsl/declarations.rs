//! Writes the WGSL of what is defined in Rust: constants, switches, records and bindings.

use std::fmt::Write;

use super::{Binding, Form};
use crate::common::layout::{Constant, Field};
use crate::host::arrays::{ArrayEntry, Storage};
use crate::host::registry::Registry;

/// What every module starts with.
pub(crate) fn shared(registry: &Registry, switches: u64) -> String {
    let mut wgsl = super::textures::addressing() + "alias Ramp = vec2f;\n";
    for Constant { name, kind, value } in &registry.constants {
        let _ = writeln!(wgsl, "const {name}: {kind} = {value:?};");
    }
    for (bit, switch) in registry.switches.iter().enumerate() {
        let _ = writeln!(wgsl, "const {} = {};", switch.name, switches >> bit & 1 != 0);
    }
    for record in &registry.records {
        let fields = record.fields.iter().map(|it| format!("    {}: {},\n", it.name, type_of(it)));
        let _ = writeln!(wgsl, "struct {} {{\n{}}}", record.name, fields.collect::<String>());
    }
    wgsl
}

pub(super) fn type_of(field: &Field) -> String {
    match field.kind {
        "Vec2" => "vec2f".into(),
        "UVec2" => "vec2u".into(),
        "Atomic" => "atomic<u32>".into(),
        words if words.starts_with("[u32;") => format!("array<u32, {}>", field.size / 4),
        // A plain number, or another record.
        same => same.into(),
    }
}

/// The declaration of `binding`, without its number.
pub(super) fn binding(registry: &Registry, binding: &Binding, form: Form) -> String {
    let &ArrayEntry { name, layout, storage, .. } = &registry.arrays[binding.array];
    let kind = match storage {
        Storage::Texture if binding.written => return super::textures::writer(name, layout),
        Storage::Texture => return super::textures::reader(name, layout, form),
        Storage::Records if form != Form::Buffer => {
            return super::words::declare(name, layout, form, &registry.records);
        }
        Storage::Buffer | Storage::Records => &format!("array<{}>", layout.name),
        Storage::BufferOf(kind) => kind,
    };
    let access = if binding.written { "read_write" } else { "read" };
    format!("var<storage, {access}> {name}: {};\n", binding.seen_as.unwrap_or(kind))
}
