//! Writes the WGSL functions by which shaders read and write an array that is kept in a texture.
//!
//! What a pass only reads, it reads from a texture. That keeps every pass well within eight storage
//! buffers, and on Mesa's software driver a texel costs a tenth of the same bytes from a buffer.

use std::fmt::Write;

use super::declarations::type_of;
use super::{Access, Form};
use crate::common::layout::{Field, Layout};

/// Texels in a row. With the 8,192 rows of the default limits, that holds 128 MiB of single words.
pub(crate) const TEXTURE_WIDTH: u32 = 4096;

/// The format of the texture for such elements, its name in WGSL, and the bytes in one texel.
pub(crate) fn texel_format(layout: &Layout) -> (wgpu::TextureFormat, &'static str, u32) {
    match layout.size {
        4 => (wgpu::TextureFormat::R32Uint, "r32uint", 4),
        8 => (wgpu::TextureFormat::Rg32Uint, "rg32uint", 8),
        size if size.is_multiple_of(16) => (wgpu::TextureFormat::Rgba32Uint, "rgba32uint", 16),
        size => panic!("{} has {size} bytes; pad it to a multiple of 16", layout.name),
    }
}

pub(super) fn addressing() -> String {
    format!(
        "fn texel_at(index: u32) -> vec2u {{ return vec2u(index % {TEXTURE_WIDTH}u, index / {TEXTURE_WIDTH}u); }}\n"
    )
}

/// The WGSL type of a texture in `format`, and the last argument of a `textureLoad` from it, if any.
pub(super) fn texture_type(format: &str, form: Form) -> (String, &'static str) {
    let access = match form {
        Form::StorageTexture(Access::ReadOnly) => "read",
        Form::StorageTexture(Access::WriteOnly) => "write",
        Form::StorageTexture(_) => "read_write",
        _ => return ("texture_2d<u32>".into(), ", 0"),
    };
    (format!("texture_storage_2d<{format}, {access}>"), "")
}

fn path_of(field: &Field) -> String {
    if field.name.is_empty() { "value".into() } else { format!("value.{}", field.name) }
}

/// Declares the texture, and `fn NAME(index)` that reads an element.
pub(super) fn reader(name: &str, layout: &Layout, form: Form) -> String {
    let (texture, level) = texture_type(texel_format(layout).1, form);
    let (kind, texels) = (layout.name, layout.size.div_ceil(16));
    let mut wgsl = format!(
        "var {name}_texture: {texture};\nfn {name}(index: u32) -> {kind} {{\n    var value: {kind};\n"
    );
    for texel in 0..texels {
        let _ = writeln!(
            wgsl,
            "    let t{texel} = textureLoad({name}_texture, texel_at({texels}u * index + {texel}u){level});"
        );
    }
    for field in layout.fields {
        let (texel, lanes) =
            (field.offset / 16, &"xyzw"[field.offset % 16 / 4..][..field.size / 4]);
        let _ = writeln!(
            wgsl,
            "    {} = bitcast<{}>(t{texel}.{lanes});",
            path_of(field),
            type_of(field)
        );
    }
    wgsl + "    return value;\n}\n"
}

/// Declares the texture, and `fn set_NAME(index, value)` that writes an element.
pub(super) fn writer(name: &str, layout: &Layout) -> String {
    let (kind, texels, format) = (layout.name, layout.size.div_ceil(16), texel_format(layout).1);
    let mut words = vec!["0u".to_owned(); 4 * texels];
    for field in layout.fields {
        let components: &[&str] = if field.size == 8 { &[".x", ".y"] } else { &[""] };
        for (word, component) in words[field.offset / 4..].iter_mut().zip(components) {
            *word = format!("bitcast<u32>({}{component})", path_of(field));
        }
    }
    let mut wgsl = format!(
        "var {name}_texture: texture_storage_2d<{format}, write>;\nfn set_{name}(index: u32, value: {kind}) {{\n"
    );
    for (texel, words) in words.chunks(4).map(|it| it.join(", ")).enumerate() {
        let _ = writeln!(
            wgsl,
            "    textureStore({name}_texture, texel_at({texels}u * index + {texel}u), vec4u({words}));"
        );
    }
    wgsl + "}\n"
}
