//! The two forms in which the same shader files are run. They give the same results.

use crate::error::{Error, Result};
use crate::host::arrays::{ArrayEntry, Storage};

/// The kind of driver that the shaders are composed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tuning {
    /// Each dispatch has a fixed cost, so parts are joined. Records are in buffers.
    Hardware,
    /// Mesa's llvmpipe runs both sides of every branch, so nothing is joined, and threads without work
    /// are sifted out. It reads a texture several times as fast as a buffer, so records are in textures.
    Software,
}

impl Tuning {
    /// The one that suits `adapter`, unless the environment variable `THRONG_TUNING` names another.
    pub fn of(adapter: &wgpu::AdapterInfo) -> Result<Self> {
        let is_llvmpipe =
            adapter.backend == wgpu::Backend::Vulkan && adapter.name.starts_with("llvmpipe");
        let suited = if is_llvmpipe { Self::Software } else { Self::Hardware };
        suited
            .unless_named(&std::env::var_os("THRONG_TUNING").unwrap_or_default().to_string_lossy())
    }

    fn unless_named(self, name: &str) -> Result<Self> {
        match name {
            "" => Ok(self),
            "hardware" => Ok(Self::Hardware),
            "software" => Ok(Self::Software),
            _ => Err(Error::Invalid(format!(
                "the environment variable THRONG_TUNING is `{name}`, and must be `hardware` or `software`"
            ))),
        }
    }

    /// Whether `array` is in a texture of single words.
    pub fn keeps_in_words(self, array: &ArrayEntry) -> bool {
        self == Self::Software && array.storage == Storage::Records
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_overrules_the_adapter_and_a_misspelt_one_is_refused() {
        assert_eq!(Tuning::Software.unless_named("").unwrap(), Tuning::Software);
        assert_eq!(Tuning::Software.unless_named("hardware").unwrap(), Tuning::Hardware);
        let error = Tuning::Software.unless_named("hardwear").unwrap_err().to_string();
        assert!(error.contains("THRONG_TUNING is `hardwear`"), "{error}");
    }
}
