//! The buffers of one simulation, which grow with it and mirror what the host writes.
//!
//! Uploads are copies in the encoder, not writes on the queue. A write would take effect before
//! every step of a submission, also those that were recorded before the change was made.

use bytemuck::Pod;
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::device::Gpu;
use super::shader::{SCAN_BLOCK, Shader};
use crate::error::{Error, Result};
use crate::model::layout::*;
use crate::model::table::Table;
use crate::world::scene::Scene;

/// Names a storage buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Store {
    Profiles,
    Rosters,
    Members,
    Edges,
    Routes,
    RouteWords,
    WallWords,
    Edits,
    States,
    Status,
    Queues,
    Counts,
    BlockSums,
    Starts,
    Order,
    Points,
    Bodies,
    Connections,
    Choices,
    Instances,
    Found,
}

const STORE_COUNT: usize = Store::Found as usize + 1;
/// Room for one record of any kind, because a binding cannot be empty.
const LEAST_SIZE: u64 = 256;

#[derive(Debug)]
pub(super) struct Buffers {
    gpu: Gpu,
    stores: [wgpu::Buffer; STORE_COUNT],
    uniform: wgpu::Buffer,
    /// What `uniform` holds.
    pub globals: Globals,
    /// By shader. Replacing a buffer drops those that bind it.
    bind_groups: [Option<wgpu::BindGroup>; Shader::ALL.len()],
    /// Whether the tables have been uploaded whole.
    mirrored: bool,
}

fn create(gpu: &Gpu, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    gpu.device().create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
}

fn filled(gpu: &Gpu, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
    gpu.device().create_buffer_init(&wgpu::util::BufferInitDescriptor { label: Some("throng upload"), contents, usage })
}

/// The bytes that a step of `scene` needs in each store.
fn sizes(scene: &Scene) -> [(Store, usize); 18] {
    let Globals { slot_count, bucket_count, edge_count, .. } = scene.globals();
    let (slots, buckets) = (slot_count as usize, bucket_count as usize);
    [
        (Store::Profiles, size_of_val(&*scene.profiles)),
        (Store::Rosters, size_of_val(&*scene.rosters)),
        (Store::Members, size_of_val(&*scene.members)),
        (Store::Edges, size_of_val(&*scene.terrain.mesh.edges)),
        (Store::Routes, size_of_val(&*scene.routes.records)),
        (Store::RouteWords, size_of_val(&*scene.routes.words)),
        (Store::WallWords, size_of_val(&*scene.terrain.wall_grid.words)),
        (Store::States, slots * size_of::<State>()),
        (Store::Status, size_of::<Counters>() + scene.notice_capacity() * size_of::<Notice>()),
        (Store::Queues, 4 * edge_count as usize),
        (Store::Counts, 4 * buckets),
        (Store::BlockSums, 4 * buckets / SCAN_BLOCK as usize),
        (Store::Starts, 4 * (buckets + 4)),
        (Store::Order, 8 * slots),
        (Store::Points, 8 * slots),
        (Store::Bodies, slots * size_of::<Body>()),
        (Store::Connections, scene.connection_count as usize * size_of::<Connection>()),
        (Store::Choices, slots * size_of::<Choice>()),
    ]
}

impl Buffers {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            stores: std::array::from_fn(|_| create(gpu, "throng", LEAST_SIZE, BufferUsages::STORAGE)),
            uniform: create(gpu, "throng globals", LEAST_SIZE, BufferUsages::UNIFORM),
            globals: Globals::default(),
            bind_groups: Default::default(),
            mirrored: false,
        }
    }

    pub fn get(&self, store: Store) -> &wgpu::Buffer {
        &self.stores[store as usize]
    }

    fn largest_size(&self) -> u64 {
        let limits = self.gpu.device().limits();
        limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) & !15
    }

    /// Whether [`Self::mirror`] has anything to record.
    pub fn is_behind(&self, scene: &Scene) -> bool {
        let grows = sizes(scene).iter().any(|&(store, size)| size as u64 > self.get(store).size());
        grows || !self.mirrored || scene.has_changes() || scene.globals() != self.globals
    }

    /// Records what makes the buffers fit `scene` and hold its tables. On an error it records nothing.
    pub fn mirror(&mut self, scene: &Scene, encoder: &mut wgpu::CommandEncoder) -> Result<()> {
        let (sizes, largest) = (sizes(scene), self.largest_size());
        if let Some((store, size)) = sizes.iter().find(|&&(_, size)| size as u64 > largest) {
            return Err(Error::Limit(format!("the {store:?} buffer needs {size} bytes, and the device binds at most {largest}")));
        }
        for (store, size) in sizes {
            self.reserve(store, size, encoder);
        }
        self.mirror_table(Store::Profiles, &scene.profiles, encoder);
        self.mirror_table(Store::Rosters, &scene.rosters, encoder);
        self.mirror_table(Store::Members, &scene.members, encoder);
        self.mirror_table(Store::Edges, &scene.terrain.mesh.edges, encoder);
        self.mirror_table(Store::Routes, &scene.routes.records, encoder);
        self.mirror_table(Store::RouteWords, &scene.routes.words, encoder);
        self.mirror_table(Store::WallWords, &scene.terrain.wall_grid.words, encoder);
        self.mirrored = true;
        if scene.globals() != self.globals {
            self.globals = scene.globals();
            let mut block = encase::UniformBuffer::new(Vec::<u8>::new());
            block.write(&self.globals).map_err(|cause| Error::Device(cause.to_string()))?;
            let staging = filled(&self.gpu, block.as_ref(), BufferUsages::COPY_SRC);
            encoder.copy_buffer_to_buffer(&staging, 0, &self.uniform, 0, staging.size());
        }
        Ok(())
    }

    /// Makes `store` hold `size` bytes, and keeps its contents. It grows by at least a half.
    pub fn reserve(&mut self, store: Store, size: usize, encoder: &mut wgpu::CommandEncoder) {
        let old = self.get(store);
        if size as u64 > old.size() {
            let size = (size as u64).max(old.size() * 3 / 2).next_multiple_of(16).min(self.largest_size());
            let new = create(&self.gpu, &format!("throng {store:?}"), size, BufferUsages::STORAGE);
            encoder.copy_buffer_to_buffer(old, 0, &new, 0, old.size());
            self.replace(store, new);
        }
    }

    fn replace(&mut self, store: Store, buffer: wgpu::Buffer) {
        self.stores[store as usize] = buffer;
        for shader in Shader::ALL.into_iter().filter(|shader| shader.bindings().iter().any(|it| it.store == store)) {
            self.bind_groups[shader as usize] = None;
        }
    }

    fn mirror_table<T: Pod + Default>(&self, store: Store, table: &Table<T>, encoder: &mut wgpu::CommandEncoder) {
        if self.mirrored {
            self.upload(store, table, &table.changes(), encoder);
        } else {
            self.upload_all(store, table, encoder);
        }
    }

    /// Records a copy of `items` to the start of `store`.
    pub fn upload_all<T: Pod>(&self, store: Store, items: &[T], encoder: &mut wgpu::CommandEncoder) {
        self.upload(store, items, std::slice::from_ref(&(0..items.len())), encoder);
    }

    fn upload<T: Pod>(&self, store: Store, items: &[T], ranges: &[std::ops::Range<usize>], encoder: &mut wgpu::CommandEncoder) {
        let parts: Vec<&[u8]> = ranges.iter().map(|range| bytemuck::cast_slice(&items[range.clone()])).collect();
        if parts.iter().all(|part| part.is_empty()) {
            return;
        }
        let staging = filled(&self.gpu, &parts.concat(), BufferUsages::COPY_SRC);
        let mut offset = 0;
        for (range, part) in ranges.iter().zip(parts) {
            let (target, size) = ((range.start * size_of::<T>()) as u64, part.len() as u64);
            encoder.copy_buffer_to_buffer(&staging, offset, self.get(store), target, size);
            offset += size;
        }
    }

    /// Makes `edits` the whole of the edit buffer.
    pub fn set_edits(&mut self, edits: &[Edit]) {
        self.replace(Store::Edits, filled(&self.gpu, bytemuck::cast_slice(edits), BufferUsages::STORAGE));
    }

    pub fn bind_group(&mut self, shader: Shader) -> &wgpu::BindGroup {
        self.bind_groups[shader as usize].get_or_insert_with(|| {
            let stores = shader.bindings().into_iter().map(|binding| &self.stores[binding.store as usize]);
            let entries: Vec<_> = (0..)
                .zip(std::iter::once(&self.uniform).chain(stores))
                .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
                .collect();
            let layout = &self.gpu.program(shader).layout;
            self.gpu.device().create_bind_group(&wgpu::BindGroupDescriptor { label: Some("throng"), layout, entries: &entries })
        })
    }
}
