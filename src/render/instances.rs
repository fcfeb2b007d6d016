//! The instance buffer and its draw arguments.

use wgpu::BufferUsages;

use crate::backend::gpu::device::Gpu;
use crate::error::Result;
use crate::model::instance::Instance;
use crate::simulation::Simulation;

/// The agents of a simulation as a buffer of [`Instance`]s, and the arguments that draw a mesh for each.
///
/// ```
/// use throng::render::Instances;
/// use throng::{Agent, Gpu, Simulation};
///
/// let gpu = Gpu::request()?;
/// let mut simulation = Simulation::builder().gpu(&gpu).build()?;
/// simulation.add_agent(Agent::at([0.0, 0.0]))?;
/// let mut instances = Instances::new(&gpu, 36);
///
/// let mut encoder = gpu.device().create_command_encoder(&Default::default());
/// simulation.record_step(&mut encoder)?;
/// if instances.update(&mut simulation, &mut encoder)? {
///     // Make anew any bind group that holds `instances.buffer()`.
/// }
/// // In a render pass: `draw_indirect(instances.draw_arguments(), 0)`.
/// gpu.queue().submit([encoder.finish()]);
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Debug)]
pub struct Instances {
    gpu: Gpu,
    buffer: wgpu::Buffer,
    /// Whether that is a simulation's, and not one that those on the CPU are uploaded to.
    borrowed: bool,
    arguments: wgpu::Buffer,
    count: u32,
}

fn storage(gpu: &Gpu, instances: usize) -> wgpu::Buffer {
    let usage = BufferUsages::VERTEX
        | BufferUsages::STORAGE
        | BufferUsages::COPY_DST
        | BufferUsages::COPY_SRC;
    gpu.buffer("throng instances", (instances * size_of::<Instance>()) as u64, usage)
}

/// Records a write, which keeps its order among the passes of the encoder as one on the queue would not.
pub(super) fn record_write(
    gpu: &Gpu,
    encoder: &mut wgpu::CommandEncoder,
    target: &wgpu::Buffer,
    offset: u64,
    bytes: &[u8],
) -> Result<()> {
    let staging = gpu.filled(bytes, BufferUsages::COPY_SRC);
    gpu.check()
        .map(|()| encoder.copy_buffer_to_buffer(&staging, 0, target, offset, bytes.len() as u64))
}

impl Instances {
    /// No agents yet, and the draw arguments for a mesh of this many vertices, or indices.
    pub fn new(gpu: &Gpu, vertex_count: u32) -> Self {
        let usage = BufferUsages::INDIRECT
            | BufferUsages::STORAGE
            | BufferUsages::COPY_DST
            | BufferUsages::COPY_SRC;
        let arguments = gpu.filled(bytemuck::cast_slice(&[vertex_count, 0, 0, 0, 0]), usage);
        Self { gpu: gpu.clone(), buffer: storage(gpu, 1), borrowed: false, arguments, count: 0 }
    }

    /// Records what brings the buffers up to date with the steps and changes so far. Returns whether
    /// [`Self::buffer`] is now another, as it is when the crowd outgrows it.
    ///
    /// A simulation on the CPU is uploaded. One on another device is refused.
    pub fn update(
        &mut self,
        simulation: &mut Simulation,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<bool> {
        let (before, count) = (self.buffer.clone(), simulation.slot_count());
        if let Some(buffer) = simulation.record_instances(self.gpu.device(), encoder)? {
            (self.buffer, self.borrowed) = (buffer, true);
        } else {
            if self.borrowed || self.buffer.size() < (count * size_of::<Instance>()) as u64 {
                (self.buffer, self.borrowed) = (storage(&self.gpu, count + count / 2 + 1), false);
            }
            record_write(
                &self.gpu,
                encoder,
                &self.buffer,
                0,
                bytemuck::cast_slice(&simulation.read_instances()?),
            )?;
        }
        // Written each time, because the encoder of the last call may have been dropped.
        self.count = count as u32;
        record_write(&self.gpu, encoder, &self.arguments, 4, bytemuck::bytes_of(&self.count))?;
        self.gpu.check().map(|()| self.buffer != before)
    }

    /// A vertex buffer and a storage buffer. It may be longer than [`Self::count`] instances.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.buffer
    }

    /// Five words, which serve `draw_indirect` and `draw_indexed_indirect` alike: the vertex count,
    /// the instance count, and zeros. This buffer is never replaced.
    pub fn draw_arguments(&self) -> &wgpu::Buffer {
        &self.arguments
    }

    /// The instances to draw, empty slots among them included.
    pub fn count(&self) -> u32 {
        self.count
    }
}
