//! The device memory of one simulation, which grows with it and mirrors what the host writes.
//!
//! Uploads are copies in the encoder, not writes on the queue. A write would take effect before
//! every step of a submission, also those that were recorded before the change was made.

use std::ops::Range;

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::device::Gpu;
use super::shader::{Features, Shader};
use super::store::{Kind, Store};
use super::texels::Texels;
use crate::error::{Error, Result};
use crate::model::layout::{Edit, Globals};
use crate::model::table::Table;
use crate::world::scene::Scene;

/// Room for one record of any kind, because a binding cannot be empty.
const LEAST_SIZE: u64 = 256;
/// Direct3D 12 copies to a texture only from offsets that are multiples of this.
const STAGING_ALIGNMENT: usize = 512;

#[derive(Debug)]
enum Array {
    Buffer(wgpu::Buffer),
    Texture(Texels),
}

impl Array {
    fn new(gpu: &Gpu, store: Store, size: u64) -> Self {
        let label = format!("throng {}", store.name());
        let extra = match store {
            Store::ListWorkgroups => BufferUsages::INDIRECT,
            Store::Instances => BufferUsages::VERTEX,
            _ => BufferUsages::empty(),
        };
        match store.kind() {
            Kind::Buffer(_) => {
                Self::Buffer(empty(gpu, &label, size, BufferUsages::STORAGE | extra))
            }
            Kind::Texture(element) => Self::Texture(Texels::new(gpu, &label, element, size)),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::Buffer(buffer) => buffer.size(),
            Self::Texture(texels) => texels.size(),
        }
    }
}

fn empty(gpu: &Gpu, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    gpu.buffer(label, size, usage | BufferUsages::COPY_SRC | BufferUsages::COPY_DST)
}

#[derive(Debug)]
pub(super) struct Memory {
    gpu: Gpu,
    /// By store.
    arrays: Vec<Array>,
    uniform: wgpu::Buffer,
    /// What `uniform` holds.
    pub globals: Globals,
    pub needs_plans: bool,
    pub features: Features,
    /// By shader. Replacing an array drops those that bind it.
    bind_groups: [Option<wgpu::BindGroup>; Shader::ALL.len()],
    /// Whether the tables have been uploaded whole.
    mirrored: bool,
}

impl Memory {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            arrays: Store::ALL.iter().map(|&store| Array::new(gpu, store, LEAST_SIZE)).collect(),
            uniform: empty(gpu, "throng globals", LEAST_SIZE, BufferUsages::UNIFORM),
            globals: Globals::default(),
            needs_plans: false,
            features: Features::default(),
            bind_groups: Default::default(),
            mirrored: false,
        }
    }

    /// The buffer of a store whose kind is `Buffer`.
    pub fn buffer(&self, store: Store) -> &wgpu::Buffer {
        match &self.arrays[store as usize] {
            Array::Buffer(buffer) => buffer,
            Array::Texture(_) => unreachable!("{store:?} is a texture"),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.arrays.iter().map(Array::size).sum()
    }

    fn capacity(&self, store: Store) -> u64 {
        let limits = self.gpu.device().limits();
        match store.kind() {
            Kind::Buffer(_) => {
                limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) & !15
            }
            Kind::Texture(element) => element.capacity(&self.gpu).min(limits.max_buffer_size),
        }
    }

    /// Whether [`Self::mirror`] has anything to record.
    pub fn is_behind(&self, scene: &Scene) -> bool {
        !self.mirrored || scene.has_changes() || scene.globals() != self.globals
    }

    /// Records what makes the arrays fit `scene` and hold its tables. On an error it records nothing.
    pub fn mirror(&mut self, scene: &Scene, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        if !self.is_behind(scene) {
            return Ok(());
        }
        if let Some(&store) =
            Store::ALL.iter().find(|&&store| store.size(scene) > self.capacity(store))
        {
            let (name, size, capacity) = (store.name(), store.size(scene), self.capacity(store));
            return Err(Error::Limit(format!(
                "the {name} need {size} bytes, and the device's limits allow {capacity}"
            )));
        }
        self.mirror_table(Store::Profiles, &scene.profiles, encoder);
        self.mirror_table(Store::Bonds, &scene.bonds, encoder);
        self.mirror_table(Store::Ties, &scene.ties, encoder);
        self.mirror_table(Store::Corners, &scene.corners, encoder);
        self.mirror_table(Store::ProxyRules, &scene.proxy_rules, encoder);
        self.mirror_table(Store::Fences, &scene.fences, encoder);
        self.mirror_table(Store::Drills, &scene.drills, encoder);
        self.mirror_table(Store::Duties, &scene.duties, encoder);
        self.mirror_table(Store::Posts, &scene.posts, encoder);
        self.mirror_table(Store::Rosters, &scene.rosters, encoder);
        self.mirror_table(Store::Members, &scene.members, encoder);
        self.mirror_table(Store::Parts, &scene.lore.parts, encoder);
        self.mirror_table(Store::Phases, &scene.lore.phases, encoder);
        self.mirror_table(Store::Triggers, &scene.lore.triggers, encoder);
        self.mirror_table(Store::Offers, &scene.lore.offers, encoder);
        self.mirror_table(Store::Venues, &scene.lore.venues, encoder);
        self.mirror_table(Store::Channels, &scene.lore.channels, encoder);
        self.mirror_table(Store::Barriers, &scene.lore.barriers, encoder);
        self.mirror_table(Store::Spots, &scene.lore.spots, encoder);
        self.mirror_table(Store::Edges, &scene.terrain.mesh.edges, encoder);
        self.mirror_table(Store::Routes, &scene.routes.records, encoder);
        self.mirror_table(Store::RouteWords, &scene.routes.words, encoder);
        self.mirror_table(Store::WallWords, &scene.terrain.wall_grid.words, encoder);
        for &store in Store::ALL {
            self.reserve(store, store.size(scene), encoder);
        }
        (self.mirrored, self.needs_plans) = (true, scene.needs_plans());
        self.features = Features::of(scene);
        if scene.globals() != self.globals {
            self.globals = scene.globals();
            let mut block = encase::UniformBuffer::new(Vec::<u8>::new());
            block.write(&self.globals).map_err(|cause| Error::Device(cause.to_string()))?;
            let staging = self.gpu.filled(block.as_ref(), BufferUsages::COPY_SRC);
            self.gpu.check()?;
            encoder.copy_buffer_to_buffer(&staging, 0, &self.uniform, 0, staging.size());
        }
        self.gpu.check()
    }

    /// Makes `store` hold `size` bytes, and says whether it had to grow, which is by at least a
    /// half. A buffer keeps its contents, and a texture does not.
    pub fn reserve(&mut self, store: Store, size: u64, encoder: &mut wgpu::CommandEncoder) -> bool {
        let old = &self.arrays[store as usize];
        if size <= old.size() {
            return false;
        }
        let new = Array::new(
            &self.gpu,
            store,
            size.max(old.size() * 3 / 2).next_multiple_of(16).min(self.capacity(store)),
        );
        if self.gpu.check().is_err() {
            return false;
        }
        if let (Array::Buffer(old), Array::Buffer(new)) = (old, &new) {
            encoder.copy_buffer_to_buffer(old, 0, new, 0, old.size());
        }
        self.replace(store, new);
        true
    }

    fn replace(&mut self, store: Store, array: Array) {
        self.arrays[store as usize] = array;
        for shader in Shader::ALL
            .into_iter()
            .filter(|shader| shader.bindings().any(|(bound, _)| bound == store))
        {
            self.bind_groups[shader as usize] = None;
        }
    }

    fn mirror_table<T: Pod + Default>(
        &mut self,
        store: Store,
        table: &Table<T>,
        encoder: &mut wgpu::CommandEncoder,
    ) {
        if self.reserve(store, size_of_val(&**table) as u64, encoder) || !self.mirrored {
            self.upload_all(store, table, encoder);
        } else {
            self.upload(store, table, &table.changes(), encoder);
        }
    }

    /// Records a copy of `items` to the start of `store`.
    pub fn upload_all<T: Pod>(
        &self,
        store: Store,
        items: &[T],
        encoder: &mut wgpu::CommandEncoder,
    ) {
        self.upload(store, items, std::slice::from_ref(&(0..items.len())), encoder);
    }

    fn upload<T: Pod>(
        &self,
        store: Store,
        items: &[T],
        ranges: &[Range<usize>],
        encoder: &mut wgpu::CommandEncoder,
    ) {
        let (mut packed, mut copies) = (Vec::<u8>::new(), Vec::new());
        for range in ranges.iter().filter(|range| !range.is_empty()) {
            // From an aligned place in the array too, so that every row of it starts at one.
            let bytes = range.start * size_of::<T>() / STAGING_ALIGNMENT * STAGING_ALIGNMENT
                ..range.end * size_of::<T>();
            packed.resize(packed.len().next_multiple_of(STAGING_ALIGNMENT), 0);
            copies.push((packed.len() as u64, bytes.clone()));
            packed.extend_from_slice(&bytemuck::cast_slice(items)[bytes]);
        }
        if copies.is_empty() {
            return;
        }
        let staging = self.gpu.filled(&packed, BufferUsages::COPY_SRC);
        if self.gpu.check().is_err() {
            return;
        }
        for (offset, bytes) in copies {
            match &self.arrays[store as usize] {
                Array::Buffer(buffer) => encoder.copy_buffer_to_buffer(
                    &staging,
                    offset,
                    buffer,
                    bytes.start as u64,
                    bytes.len() as u64,
                ),
                Array::Texture(texels) => texels.copy_from(&staging, offset, bytes, encoder),
            }
        }
    }

    /// Makes `buffer` the host's steering.
    pub fn set_wishes(&mut self, buffer: &wgpu::Buffer) {
        if self.buffer(Store::Wishes) != buffer {
            self.replace(Store::Wishes, Array::Buffer(buffer.clone()));
        }
    }

    /// Makes `edits` the whole of the edit buffer.
    pub fn set_edits(&mut self, edits: &[Edit]) {
        self.replace(
            Store::Edits,
            Array::Buffer(self.gpu.filled(bytemuck::cast_slice(edits), BufferUsages::STORAGE)),
        );
    }

    pub fn bind_group(&mut self, shader: Shader) -> &wgpu::BindGroup {
        self.bind_groups[shader as usize].get_or_insert_with(|| {
            let arrays = shader.bindings().map(|(store, _)| match &self.arrays[store as usize] {
                Array::Buffer(buffer) => buffer.as_entire_binding(),
                Array::Texture(texels) => wgpu::BindingResource::TextureView(&texels.view),
            });
            let resources = std::iter::once(self.uniform.as_entire_binding()).chain(arrays);
            let entries: Vec<_> = (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let layout = &self.gpu.program(shader, self.features).layout;
            self.gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
                label: Some("throng"),
                layout,
                entries: &entries,
            })
        })
    }
}
