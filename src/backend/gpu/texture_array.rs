//! A texture that holds an array, row after row. `wgsl/textures.rs` writes its accessors.

use std::ops::Range;

use super::device::Gpu;
use crate::backend::wgsl::Form;
use crate::backend::wgsl::textures::{TEXTURE_WIDTH, texel_format};
use crate::backend::wgsl::tuning::Tuning;
use crate::common::layout::{Element, Layout};
use crate::host::arrays::{ArrayEntry, Storage};

#[derive(Clone, Debug)]
pub(super) struct TextureArray {
    pub view: wgpu::TextureView,
    /// The bytes in one texel.
    texel_size: u32,
}

impl TextureArray {
    /// With room for `size` bytes.
    pub fn new(gpu: &Gpu, label: &str, layout: &Layout, size: u64) -> Self {
        let (format, _, texel_size) = texel_format(layout);
        let height = size.div_ceil(u64::from(TEXTURE_WIDTH * texel_size)) as u32;
        let descriptor = wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: TEXTURE_WIDTH, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::STORAGE_BINDING
                | wgpu::TextureUsages::COPY_SRC
                | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        };
        Self {
            view: gpu
                .allocate(|it| it.create_texture(&descriptor).create_view(&Default::default())),
            texel_size,
        }
    }

    /// The bytes that the largest texture of such elements holds.
    pub fn capacity(limits: &wgpu::Limits, layout: &Layout) -> u64 {
        u64::from(TEXTURE_WIDTH * limits.max_texture_dimension_2d)
            * u64::from(texel_format(layout).2)
    }

    /// In bytes.
    pub fn size(&self) -> u64 {
        u64::from(TEXTURE_WIDTH * self.view.texture().height()) * u64::from(self.texel_size)
    }

    /// Records a copy of all of it to the start of `larger`.
    pub fn copy_to(&self, larger: &Self, encoder: &mut wgpu::CommandEncoder) {
        let (from, to) = (self.view.texture(), larger.view.texture());
        encoder.copy_texture_to_texture(from.as_image_copy(), to.as_image_copy(), from.size());
    }

    /// Records a copy of all of it to `buffer`.
    pub fn copy_to_buffer(&self, buffer: &wgpu::Buffer, encoder: &mut wgpu::CommandEncoder) {
        let (texture, bytes_per_row) = (self.view.texture(), Some(TEXTURE_WIDTH * self.texel_size));
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
        let target = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), target, texture.size());
    }

    /// Records a copy from `offset` of `staging` to the bytes `target` of the array.
    pub fn copy_from(
        &self,
        staging: &wgpu::Buffer,
        mut offset: u64,
        target: Range<usize>,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let texel_size = self.texel_size;
        let (mut first, end) = (target.start as u32 / texel_size, target.end as u32 / texel_size);
        // The rest of a row, whole rows, and the start of a row.
        while first < end {
            let (x, y) = (first % TEXTURE_WIDTH, first / TEXTURE_WIDTH);
            let width = (end - first).min(TEXTURE_WIDTH - x);
            let height = if width == TEXTURE_WIDTH { (end - first) / TEXTURE_WIDTH } else { 1 };
            let layout = wgpu::TexelCopyBufferLayout {
                offset,
                bytes_per_row: Some(TEXTURE_WIDTH * texel_size),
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

/// What the texture of `array` is an array of, if it has one.
pub(super) fn texel_of(array: &ArrayEntry, tuning: Tuning) -> Option<&'static Layout> {
    match array.storage {
        Storage::Texture => Some(array.layout),
        _ => tuning.keeps_in_words(array).then_some(&u32::LAYOUT),
    }
}

/// How a shader binds a texture of such elements.
pub(super) fn binding_type(layout: &Layout, form: Form) -> wgpu::BindingType {
    let view_dimension = wgpu::TextureViewDimension::D2;
    if let Form::StorageTexture(access) = form {
        wgpu::BindingType::StorageTexture { access, format: texel_format(layout).0, view_dimension }
    } else {
        let sample_type = wgpu::TextureSampleType::Uint;
        wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false }
    }
}
