//! Copies from the device to the host.

use std::sync::{Arc, OnceLock};

use super::device::Gpu;
use crate::error::{Error, Result};

/// A buffer that the host can map. Record a copy into it, call [`Self::start`], and poll the device.
#[derive(Debug)]
pub(super) struct Download {
    pub buffer: wgpu::Buffer,
    outcome: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
    submission: Option<wgpu::SubmissionIndex>,
}

impl Download {
    pub fn new(gpu: &Gpu, size: u64) -> Result<Self> {
        let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
        let buffer = gpu.buffer("throng download", size.max(16), usage);
        gpu.check().map(|()| Self { buffer, outcome: Arc::default(), submission: None })
    }

    pub fn start(&mut self, gpu: &Gpu, encoder: wgpu::CommandEncoder) {
        let submission = gpu.submit(encoder);
        (self.outcome, self.submission) = (Arc::default(), Some(submission));
        let outcome = self.outcome.clone();
        gpu.allocate(|_| {
            self.buffer.map_async(wgpu::MapMode::Read, .., move |result| drop(outcome.set(result)))
        });
    }

    pub fn is_ready(&self) -> bool {
        self.outcome.get().is_some()
    }

    pub fn wait(&self, gpu: &Gpu) -> Result<()> {
        // Another thread that polls the same device may be the one that runs the callback.
        while !self.is_ready() {
            gpu.wait(self.submission.clone())?;
            std::thread::yield_now();
        }
        Ok(())
    }

    /// Reads the bytes that have come, and frees the buffer for another copy.
    pub fn finish<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        if !matches!(self.outcome.get(), Some(Ok(()))) {
            return Err(Error::Device(
                "a buffer could not be read back; it may have been lost".into(),
            ));
        }
        let view =
            self.buffer.get_mapped_range(..).map_err(|cause| Error::Device(cause.to_string()))?;
        let result = read(&view);
        drop(view);
        self.buffer.unmap();
        Ok(result)
    }
}

/// Waits for all work so far, and returns the first `size` bytes of `buffer`.
pub(super) fn read_now(gpu: &Gpu, buffer: &wgpu::Buffer, size: u64) -> Result<Vec<u8>> {
    read_copy(gpu, size, |to, encoder| encoder.copy_buffer_to_buffer(buffer, 0, to, 0, size))
}

/// The same for the `size` bytes that `copy` puts into the buffer which it is given.
pub(super) fn read_copy(
    gpu: &Gpu,
    size: u64,
    copy: impl FnOnce(&wgpu::Buffer, &mut wgpu::CommandEncoder),
) -> Result<Vec<u8>> {
    let mut download = Download::new(gpu, size)?;
    let mut encoder = gpu.encoder();
    copy(&download.buffer, &mut encoder);
    download.start(gpu, encoder);
    download.wait(gpu)?;
    download.finish(|bytes| bytes[..size as usize].to_vec())
}
