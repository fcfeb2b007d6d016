//! Work for the device, written down so that it can be put into an encoder more than once.

use std::fmt::{self, Debug};

type Command = Box<dyn Fn(&mut wgpu::CommandEncoder) + Send + Sync>;

/// Copies and passes, in order. They keep the buffers, textures and pipelines that they use alive.
#[derive(Default)]
pub(super) struct Commands(Vec<Command>);

impl Commands {
    pub fn push(&mut self, command: impl Fn(&mut wgpu::CommandEncoder) + Send + Sync + 'static) {
        self.0.push(Box::new(command));
    }

    /// Adds a copy of `size` bytes, from an offset in one buffer to an offset in another.
    pub fn copy(&mut self, from: (&wgpu::Buffer, u64), to: (&wgpu::Buffer, u64), size: u64) {
        let (from, to) = ((from.0.clone(), from.1), (to.0.clone(), to.1));
        self.push(move |it| it.copy_buffer_to_buffer(&from.0, from.1, &to.0, to.1, size));
    }

    /// Adds zeroing the first `size` bytes of `buffer`.
    pub fn clear(&mut self, buffer: &wgpu::Buffer, size: u64) {
        let buffer = buffer.clone();
        self.push(move |it| it.clear_buffer(&buffer, 0, Some(size)));
    }

    pub fn encode(&self, encoder: &mut wgpu::CommandEncoder) {
        self.0.iter().for_each(|command| command(encoder));
    }
}

impl Debug for Commands {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} commands", self.0.len())
    }
}
