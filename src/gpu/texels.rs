//! Arrays that are kept in textures.
//!
//! What a pass only reads, it reads from a texture, through a function that is generated here from
//! the record's Rust layout. That keeps every pass well within eight storage buffers, and on Mesa's
//! software driver a texel costs a tenth of the same sixteen bytes from a buffer.

use std::fmt::Write;
use std::ops::Range;

use super::device::Gpu;
use crate::model::layout::Layout;

/// Texels in a row. With the 8,192 rows of the default limits, that holds 128 MiB of single words.
pub(super) const WIDTH: u32 = 4096;

/// What one element of an array is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Element {
    Word,
    Pair,
    Point,
    /// A record whose size is a multiple of sixteen bytes.
    Record(&'static Layout),
}

impl Element {
    fn format(self) -> (wgpu::TextureFormat, &'static str) {
        match self {
            Self::Word => (wgpu::TextureFormat::R32Uint, "r32uint"),
            Self::Pair | Self::Point => (wgpu::TextureFormat::Rg32Uint, "rg32uint"),
            Self::Record(_) => (wgpu::TextureFormat::Rgba32Uint, "rgba32uint"),
        }
    }

    /// The bytes in one texel.
    fn texel_size(self) -> usize {
        match self {
            Self::Word => 4,
            Self::Pair | Self::Point => 8,
            Self::Record(_) => 16,
        }
    }

    /// The WGSL type, the texels that it takes, and the type and the first word of each part.
    fn parts(self) -> (&'static str, usize, Vec<(String, &'static str, usize)>) {
        match self {
            Self::Word => ("u32", 1, vec![(String::new(), "u32", 0)]),
            Self::Pair => ("vec2u", 1, vec![(".x".into(), "u32", 0), (".y".into(), "u32", 1)]),
            Self::Point => ("vec2f", 1, vec![(String::new(), "Vec2", 0)]),
            Self::Record(layout) => {
                let fields = layout
                    .fields
                    .iter()
                    .map(|field| (format!(".{}", field.name), field.kind, field.offset / 4));
                (layout.name, layout.size / 16, fields.collect())
            }
        }
    }

    pub fn binding_type(self, written: bool) -> wgpu::BindingType {
        let view_dimension = wgpu::TextureViewDimension::D2;
        if written {
            wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format: self.format().0,
                view_dimension,
            }
        } else {
            wgpu::BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Uint,
                view_dimension,
                multisampled: false,
            }
        }
    }

    /// Declares the texture, and `fn NAME(index)` that reads an element.
    pub fn wgsl_reader(self, name: &str) -> String {
        let (kind, texels, parts) = self.parts();
        let mut text = format!(
            "var {name}_texture: texture_2d<u32>;\nfn {name}(index: u32) -> {kind} {{\n    var value: {kind};\n"
        );
        for texel in 0..texels {
            let _ = writeln!(
                text,
                "    let t{texel} = textureLoad({name}_texture, texel_at({texels}u * index + {texel}u), 0);"
            );
        }
        for (path, kind, word) in parts {
            let (texel, lane) = (word / 4, word % 4);
            let _ = match kind {
                "Vec2" => writeln!(
                    text,
                    "    value{path} = bitcast<vec2f>(t{texel}.{});",
                    &"xyzw"[lane..lane + 2]
                ),
                _ => writeln!(text, "    value{path} = bitcast<{kind}>(t{texel}[{lane}]);"),
            };
        }
        text + "    return value;\n}\n"
    }

    /// Declares the texture, and `fn set_NAME(index, value)` that writes an element.
    pub fn wgsl_writer(self, name: &str) -> String {
        let (kind, texels, parts) = self.parts();
        let mut words = vec!["0u".to_owned(); 4 * texels];
        for (path, kind, word) in parts {
            let components: &[&str] = if kind == "Vec2" { &[".x", ".y"] } else { &[""] };
            for (word, component) in words[word..].iter_mut().zip(components) {
                *word = format!("bitcast<u32>(value{path}{component})");
            }
        }
        let mut text = format!(
            "var {name}_texture: texture_storage_2d<{}, write>;\nfn set_{name}(index: u32, value: {kind}) {{\n",
            self.format().1
        );
        for (texel, words) in words.chunks(4).enumerate() {
            let _ = writeln!(
                text,
                "    textureStore({name}_texture, texel_at({texels}u * index + {texel}u), vec4u({}));",
                words.join(", ")
            );
        }
        text + "}\n"
    }

    /// The bytes that the largest texture of `gpu` holds.
    pub fn capacity(self, gpu: &Gpu) -> u64 {
        u64::from(WIDTH * gpu.device().limits().max_texture_dimension_2d) * self.texel_size() as u64
    }
}

/// A texture that holds an array, row after row.
#[derive(Debug)]
pub(super) struct Texels {
    pub view: wgpu::TextureView,
    element: Element,
}

impl Texels {
    /// With room for `size` bytes.
    pub fn new(gpu: &Gpu, label: &str, element: Element, size: u64) -> Self {
        let height = size.div_ceil(u64::from(WIDTH) * element.texel_size() as u64) as u32;
        let descriptor = wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: WIDTH, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: element.format().0,
            usage: wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::STORAGE_BINDING
                | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        };
        Self {
            view: gpu
                .allocate(|it| it.create_texture(&descriptor).create_view(&Default::default())),
            element,
        }
    }

    /// In bytes.
    pub fn size(&self) -> u64 {
        u64::from(WIDTH * self.view.texture().height()) * self.element.texel_size() as u64
    }

    /// Records a copy from `offset` of `staging` to the bytes `target` of the array.
    pub fn copy_from(
        &self,
        staging: &wgpu::Buffer,
        mut offset: u64,
        target: Range<usize>,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let texel_size = self.element.texel_size() as u32;
        let (mut first, end) = (target.start as u32 / texel_size, target.end as u32 / texel_size);
        // The rest of a row, whole rows, and the start of a row.
        while first < end {
            let (x, y) = (first % WIDTH, first / WIDTH);
            let width = (end - first).min(WIDTH - x);
            let height = if width == WIDTH { (end - first) / WIDTH } else { 1 };
            let layout = wgpu::TexelCopyBufferLayout {
                offset,
                bytes_per_row: Some(WIDTH * texel_size),
                rows_per_image: None,
            };
            encoder.copy_buffer_to_texture(
                wgpu::TexelCopyBufferInfo { buffer: staging, layout },
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x, y, z: 0 },
                    ..self.view.texture().as_image_copy()
                },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
            first += width * height;
            offset += u64::from(width * height * texel_size);
        }
    }
}
