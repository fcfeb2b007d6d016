//! The two forms in which the same shader files are run. They give the same results.

use crate::host::arrays::{ArrayEntry, Storage};

/// The kind of driver that the shaders are composed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tuning {
    /// Each dispatch has a fixed cost, so parts are joined. Records are in buffers.
    Hardware,
    /// Mesa's llvmpipe runs both sides of every branch, so a thread would pay for the parts that it has
    /// no share in, and threads without work are sifted out. It takes 8 ns to read a word from a buffer and 1 ns from a storage texture, so
    /// records are in textures.
    Software,
}

impl Tuning {
    /// The one that suits `adapter`, unless the environment variable `THRONG_TUNING` names another.
    pub fn of(adapter: &wgpu::AdapterInfo) -> Self {
        let is_llvmpipe =
            adapter.backend == wgpu::Backend::Vulkan && adapter.name.starts_with("llvmpipe");
        match std::env::var("THRONG_TUNING").as_deref() {
            Ok("hardware") => Self::Hardware,
            Ok("software") => Self::Software,
            _ if is_llvmpipe => Self::Software,
            _ => Self::Hardware,
        }
    }

    /// Whether `array` is in a texture of single words.
    pub fn keeps_in_words(self, array: &ArrayEntry) -> bool {
        self == Self::Software && array.storage == Storage::Records
    }
}
