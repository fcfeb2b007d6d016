//! What the host's own shaders read and write.

use glam::Vec2;

use super::shader::Shader;
use super::store::Store;
use super::{Gpu, GpuEngine};
use crate::Instance;
use crate::error::Result;

impl GpuEngine {
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Records what fills the instance buffer, and returns that.
    pub fn record_instances(&mut self, encoder: &mut wgpu::CommandEncoder) -> &wgpu::Buffer {
        let size = self.memory.globals.slot_count as usize * size_of::<Instance>();
        self.memory.reserve(Store::Instances, size as u64, encoder);
        self.record(&[(Shader::Show, "show", self.each_slot())], encoder, None);
        self.memory.buffer(Store::Instances)
    }

    /// Waits for the same.
    pub fn instances(&mut self) -> Result<Vec<Instance>> {
        let mut encoder = self.gpu.encoder();
        self.record_instances(&mut encoder);
        self.gpu.submit(encoder);
        self.read(Store::Instances, self.memory.globals.slot_count as usize)
    }

    pub fn record_steering(&mut self, wishes: &wgpu::Buffer, encoder: &mut wgpu::CommandEncoder) {
        self.memory.set_wishes(wishes);
        self.record(&[(Shader::Heed, "heed", self.each_slot())], encoder, None);
    }

    pub fn steer(&mut self, wishes: &[Vec2]) {
        let mut encoder = self.gpu.encoder();
        self.record_steering(
            &self.gpu.filled(bytemuck::cast_slice(wishes), wgpu::BufferUsages::STORAGE),
            &mut encoder,
        );
        self.gpu.submit(encoder);
    }
}
