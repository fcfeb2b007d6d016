//! Replaces a file whole, or not at all.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

/// A new file beside `target`, which takes its place when it is committed and is removed if not.
#[derive(Debug)]
pub(crate) struct Replacement {
    target: PathBuf,
    /// `None` for a pipe or a device, which is written as it is.
    part: Option<PathBuf>,
    pub file: File,
}

impl Replacement {
    pub fn new(target: &Path) -> io::Result<Self> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        // A link stays, and what it points to is replaced.
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        let old = target.metadata().ok();
        if let Some(old) = &old {
            let file = OpenOptions::new().write(true).open(&target)?;
            if !old.is_file() {
                return Ok(Self { target, part: None, file });
            }
        }
        let part = target.with_file_name(format!(
            ".throng-{}-{}.part",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        ));
        let replacement = Self { file: File::create(&part)?, part: Some(part), target };
        old.into_iter().try_for_each(|old| replacement.file.set_permissions(old.permissions()))?;
        Ok(replacement)
    }

    /// Where it is being written.
    #[cfg(feature = "output")]
    pub fn path(&self) -> &Path {
        self.part.as_ref().unwrap_or(&self.target)
    }

    pub fn commit(mut self) -> io::Result<()> {
        let Some(part) = &self.part else { return Ok(()) };
        self.file.sync_all()?;
        std::fs::rename(part, &self.target)?;
        self.part = None;
        Ok(())
    }

    /// Replaces `target` by `bytes`.
    pub fn write(target: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut replacement = Self::new(target)?;
        replacement.file.write_all(bytes)?;
        replacement.commit()
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        self.part.iter().for_each(|part| drop(std::fs::remove_file(part)));
    }
}
