//! The arrays that the passes work on: their names, their elements, and where a GPU keeps them.

#![cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only a GPU needs all of it"))]

use std::marker::PhantomData;

use super::Host;
use crate::common::layout::Layout;
use crate::common::records::Globals;
use crate::common::table::Mirrored;

/// Names an array of `T`. A shader binds it under the same name, with `#read` or `#write`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array<T> {
    pub name: &'static str,
    pub storage: Storage,
    element: PhantomData<T>,
}

/// How a GPU keeps an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// In a texture, which no dispatch both reads and writes. That keeps a pass within eight storage
    /// buffers. A shader reads it as `name(index)`, and writes it by `set_name(index, value)`.
    Texture,
    /// In a storage buffer, as `name[index]`.
    Buffer,
    /// The same, except that a software driver gets a texture of single words, from which it reads
    /// several times as fast. A shader that writes it may then write only three more textures.
    Records,
    /// In a storage buffer that has this WGSL type.
    BufferOf(&'static str),
}

impl<T> Array<T> {
    pub const fn new(name: &'static str, storage: Storage) -> Self {
        Self { name, storage, element: PhantomData }
    }

    pub const fn texture(name: &'static str) -> Self {
        Self::new(name, Storage::Texture)
    }

    pub const fn buffer(name: &'static str) -> Self {
        Self::new(name, Storage::Buffer)
    }

    pub const fn records(name: &'static str) -> Self {
        Self::new(name, Storage::Records)
    }
}

impl Array<u32> {
    /// Words that shaders change by atomics.
    pub const fn atomic(name: &'static str) -> Self {
        Self::new(name, Storage::BufferOf("array<atomic<u32>>"))
    }
}

/// An array as a system has declared it.
pub(crate) struct ArrayEntry {
    pub name: &'static str,
    pub storage: Storage,
    pub layout: &'static Layout,
    pub contents: Contents,
}

/// How many elements an array needs.
pub(crate) type Length = fn(&Host, &Globals) -> usize;

/// Finds a table in the host.
pub(crate) type FindTable = Box<dyn (Fn(&mut Host) -> &mut dyn Mirrored) + Send + Sync>;

/// Who writes an array, and for how long it counts.
pub(crate) enum Contents {
    /// The host writes it. The CPU's passes read the table itself, and a GPU's read a copy.
    Table(FindTable),
    /// The passes write it, and it lasts from one step to the next. Forks and snapshots hold it.
    #[cfg_attr(not(feature = "snapshot"), allow(dead_code))]
    Kept { length: Length, path: &'static str },
    /// The passes make it anew in each step.
    Scratch(Length),
    /// It goes to or comes from the host in one call, and takes no memory until then.
    Transfer,
}
