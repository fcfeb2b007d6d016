//! The device memory of one simulation, which grows with it and mirrors what the host writes.
//!
//! Uploads are copies in the encoder, not writes on the queue. A write would take effect before
//! every step of a submission, also those that were recorded before the change was made.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use wgpu::BufferUsages;

use super::commands::Commands;
use super::device::Gpu;
use super::download::{read_copy, read_now};
use super::programs::Program;
use super::texture_array::{TextureArray, texel_of};
use crate::backend::wgsl::entry::Entry;
use crate::common::records::Globals;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::host::arrays::{ArrayEntry, Contents, Storage};
use crate::host::registry::Registry;
use crate::host::shared_arrays::{SIEVE, WORK_LISTS};

/// Room for one record of any kind, because a binding cannot be empty.
const LEAST_SIZE: u64 = 256;
/// Direct3D 12 copies to a texture only from offsets that are multiples of this.
const STAGING_ALIGNMENT: usize = 512;

#[derive(Debug)]
enum Allocation {
    Buffer(wgpu::Buffer),
    Texture(TextureArray),
}

impl Allocation {
    fn new(gpu: &Gpu, array: &ArrayEntry, size: u64) -> Self {
        let label = format!("throng {}", array.name);
        let usage = match array.contents {
            _ if [WORK_LISTS.name, SIEVE.name].contains(&array.name) => BufferUsages::INDIRECT,
            // The host may draw from what a stage has written for it.
            Contents::Transfer => BufferUsages::VERTEX,
            _ => BufferUsages::empty(),
        };
        match texel_of(array, gpu.tuning()) {
            Some(texel) => Self::Texture(TextureArray::new(gpu, &label, texel, size)),
            None => Self::Buffer(empty(gpu, &label, size, BufferUsages::STORAGE | usage)),
        }
    }

    fn size(&self) -> u64 {
        match self {
            Self::Buffer(buffer) => buffer.size(),
            Self::Texture(texture) => texture.size(),
        }
    }
}

fn empty(gpu: &Gpu, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    gpu.buffer(label, size, usage | BufferUsages::COPY_SRC | BufferUsages::COPY_DST)
}

/// The bytes that a step needs in `array`.
pub(super) fn needed_size(array: &ArrayEntry, host: &mut Host, globals: &Globals) -> u64 {
    let size = match &array.contents {
        Contents::Table(find) => find(host).bytes().len(),
        Contents::Kept { length, .. } | Contents::Scratch(length) => {
            length(host, globals) * array.layout.size
        }
        Contents::Transfer => 0,
    };
    size as u64
}

/// A bit for each switch of the registry.
fn switches_of(host: &Host) -> u64 {
    host.registry.switches.iter().rev().fold(0, |bits, it| bits << 1 | u64::from((it.is_on)(host)))
}

#[derive(Debug)]
pub(super) struct Memory {
    gpu: Gpu,
    registry: &'static Registry,
    /// By the index of each array in the registry.
    allocations: Vec<Allocation>,
    /// Stands in for an array that was released.
    placeholder: wgpu::Buffer,
    uniform: wgpu::Buffer,
    /// What `uniform` holds.
    pub globals: Globals,
    switches: u64,
    /// By dispatch: its variant for `switches`, and its bind group until one of its arrays is replaced.
    bound: HashMap<Entry, (Arc<Program>, Option<wgpu::BindGroup>)>,
    /// Whether the tables have been uploaded whole.
    mirrored: bool,
}

impl Memory {
    pub fn new(registry: &'static Registry, gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            registry,
            allocations: registry
                .arrays
                .iter()
                .map(|it| Allocation::new(gpu, it, LEAST_SIZE))
                .collect(),
            placeholder: empty(gpu, "throng placeholder", LEAST_SIZE, BufferUsages::STORAGE),
            uniform: empty(
                gpu,
                "throng globals",
                size_of::<Globals>() as u64,
                BufferUsages::UNIFORM,
            ),
            globals: Globals::default(),
            switches: 0,
            bound: HashMap::new(),
            mirrored: false,
        }
    }

    /// The buffer of an array that is not kept in a texture.
    pub fn buffer(&self, index: usize) -> &wgpu::Buffer {
        match &self.allocations[index] {
            Allocation::Buffer(buffer) => buffer,
            Allocation::Texture(_) => panic!("`{}` is a texture", self.registry.arrays[index].name),
        }
    }

    pub fn bytes(&self) -> u64 {
        self.allocations.iter().map(Allocation::size).sum()
    }

    /// The most bytes that the device allows `array`.
    fn capacity(&self, array: &ArrayEntry) -> u64 {
        let limits = self.gpu.device().limits();
        let in_buffer = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) & !15;
        let in_texture = |texel| TextureArray::capacity(&limits, texel).min(limits.max_buffer_size);
        match texel_of(array, self.gpu.tuning()) {
            Some(texel) if array.storage == Storage::Texture => in_texture(texel),
            // So that both tunings refuse the same crowds.
            Some(word) => in_texture(word).min(in_buffer),
            None => in_buffer,
        }
    }

    /// Whether [`Self::mirror`] has anything to do.
    pub fn is_behind(&self, host: &mut Host) -> bool {
        let globals = host.globals();
        let is_behind = |(array, allocation): (&ArrayEntry, &Allocation)| match &array.contents {
            Contents::Table(find) => find(host).has_changes(),
            _ => needed_size(array, host, &globals) > allocation.size(),
        };
        !self.mirrored
            || globals != self.globals
            || self.registry.arrays.iter().zip(&self.allocations).any(is_behind)
            || switches_of(host) != self.switches
    }

    /// Records what makes the arrays fit the host and hold its tables. If one would be too large, it
    /// records nothing.
    pub fn mirror(&mut self, host: &mut Host, commands: &mut Commands) -> Result<()> {
        if !self.is_behind(host) {
            return Ok(());
        }
        let (arrays, globals) = (&self.registry.arrays, host.globals());
        let sizes: Vec<u64> = arrays.iter().map(|it| needed_size(it, host, &globals)).collect();
        for ((array, &size), allocation) in arrays.iter().zip(&sizes).zip(&self.allocations) {
            if size > allocation.size() && size > self.capacity(array) {
                let (name, capacity) = (array.name.replace('_', " "), self.capacity(array));
                return Err(Error::Limit(format!(
                    "the {name} need {size} bytes, and the device's limits allow {capacity}"
                )));
            }
        }

        for (index, (array, size)) in arrays.iter().zip(sizes).enumerate() {
            let is_empty = self.reserve(index, size, commands) || !self.mirrored;
            if let Contents::Table(find) = &array.contents {
                let table = find(host);
                match table.take_changes() {
                    _ if is_empty => self.upload_all(index, table.bytes(), commands),
                    changes => self.upload(index, table.bytes(), &changes, commands),
                }
            }
        }
        self.mirrored = true;
        if std::mem::replace(&mut self.switches, switches_of(host)) != self.switches {
            self.bound.clear();
        }
        if std::mem::replace(&mut self.globals, globals) != globals {
            let staging = self.gpu.filled(bytemuck::bytes_of(&globals), BufferUsages::COPY_SRC);
            self.gpu.check()?;
            commands.copy((&staging, 0), (&self.uniform, 0), staging.size());
        }
        self.gpu.check()
    }

    /// Makes an array hold `size` bytes, and says whether it had to grow, which is by at least a
    /// half. It keeps its contents, unless it is a `Storage::Texture`.
    pub fn reserve(&mut self, index: usize, size: u64, commands: &mut Commands) -> bool {
        let (array, old) = (&self.registry.arrays[index], &self.allocations[index]);
        if size <= old.size() {
            return false;
        }
        let size = size.max(old.size() * 3 / 2).next_multiple_of(16).min(self.capacity(array));
        let new = Allocation::new(&self.gpu, array, size);
        if self.gpu.check().is_err() {
            return false;
        }
        match (old, &new) {
            (Allocation::Buffer(old), Allocation::Buffer(new)) => {
                commands.copy((old, 0), (new, 0), old.size());
            }
            (Allocation::Texture(old), Allocation::Texture(new))
                if array.storage != Storage::Texture =>
            {
                let (old, new) = (old.clone(), new.clone());
                commands.push(move |encoder| old.copy_to(&new, encoder));
            }
            _ => {}
        }
        self.replace(index, new);
        true
    }

    /// Makes `buffer` the whole of an array.
    pub fn set_buffer(&mut self, index: usize, buffer: &wgpu::Buffer) {
        if self.buffer(index) != buffer {
            self.replace(index, Allocation::Buffer(buffer.clone()));
        }
    }

    /// Lets go of a transfer array. Commands that use it keep it until they have run.
    pub fn release(&mut self, index: usize) {
        self.set_buffer(index, &self.placeholder.clone());
    }

    /// Waits for all work so far, and returns the first `size` bytes of an array.
    pub fn read(&self, index: usize, size: u64) -> Result<Vec<u8>> {
        match &self.allocations[index] {
            Allocation::Buffer(buffer) => read_now(&self.gpu, buffer, size),
            Allocation::Texture(texture) => {
                let copy = |to: &_, encoder: &mut _| texture.copy_to_buffer(to, encoder);
                let mut bytes = read_copy(&self.gpu, texture.size(), copy)?;
                bytes.truncate(size as usize);
                Ok(bytes)
            }
        }
    }

    fn replace(&mut self, index: usize, allocation: Allocation) {
        self.allocations[index] = allocation;
        let users = self.bound.values_mut().filter(|(program, _)| program.arrays.contains(&index));
        users.for_each(|(_, bind_group)| *bind_group = None);
    }

    /// Records a copy of `bytes` to the start of an array.
    pub fn upload_all(&self, index: usize, bytes: &[u8], commands: &mut Commands) {
        self.upload(index, bytes, std::slice::from_ref(&(0..bytes.len())), commands);
    }

    fn upload(&self, index: usize, bytes: &[u8], ranges: &[Range<usize>], commands: &mut Commands) {
        let (mut packed, mut copies) = (Vec::<u8>::new(), Vec::new());
        for range in ranges.iter().filter(|range| !range.is_empty()) {
            // The copy starts at an aligned place in the array too, so that each of its rows is aligned.
            let range = range.start / STAGING_ALIGNMENT * STAGING_ALIGNMENT..range.end;
            packed.resize(packed.len().next_multiple_of(STAGING_ALIGNMENT), 0);
            copies.push((packed.len() as u64, range.clone()));
            packed.extend_from_slice(&bytes[range]);
        }
        if copies.is_empty() {
            return;
        }
        let staging = self.gpu.filled(&packed, BufferUsages::COPY_SRC);
        if self.gpu.check().is_err() {
            return;
        }
        for (offset, range) in copies {
            match &self.allocations[index] {
                Allocation::Buffer(buffer) => {
                    let (start, size) = (range.start as u64, range.len() as u64);
                    commands.copy((&staging, offset), (buffer, start), size);
                }
                Allocation::Texture(texture) => {
                    let (texture, staging) = (texture.clone(), staging.clone());
                    commands.push(move |it| texture.copy_from(&staging, offset, range.clone(), it));
                }
            }
        }
    }

    /// The variant of a dispatch that the scene needs, and its arrays.
    pub fn bind(&mut self, entry: &Entry) -> (&Program, &wgpu::BindGroup) {
        let compile = || (self.gpu.program(self.registry, entry, self.switches), None);
        let (program, bind_group) = self.bound.entry(entry.clone()).or_insert_with(compile);
        let bind_group = bind_group.get_or_insert_with(|| {
            let arrays = program.arrays.iter().map(|&index| match &self.allocations[index] {
                Allocation::Buffer(buffer) => buffer.as_entire_binding(),
                Allocation::Texture(texture) => wgpu::BindingResource::TextureView(&texture.view),
            });
            let entries: Vec<_> = (0..)
                .zip(std::iter::once(self.uniform.as_entire_binding()).chain(arrays))
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            let (label, layout) = (Some(entry.parts()[0].1), &program.layout);
            self.gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
                label,
                layout,
                entries: &entries,
            })
        });
        (program, bind_group)
    }
}
