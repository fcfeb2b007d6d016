//! Defines a record or a constant once, in Rust, for both languages.
//!
//! The shader composer writes the WGSL declarations from what these macros collect, and a test has
//! naga check that each struct has the same layout as Rust's.

#![cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only shaders need all of it"))]

use bytemuck::Pod;
use glam::{UVec2, Vec2};

/// A `u32` that shaders change by atomics.
pub(crate) type Atomic = u32;

/// A constant for the two ends of a ramp: the value that gives 0, and the value that gives 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp(pub f32, pub f32);

/// How one element of an array lies in memory.
#[derive(Debug)]
pub(crate) struct Layout {
    /// Its type in WGSL.
    pub name: &'static str,
    pub size: usize,
    pub fields: &'static [Field],
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Empty for the one field of a plain value, such as a `u32`.
    pub name: &'static str,
    /// Its type in Rust.
    pub kind: &'static str,
    pub offset: usize,
    pub size: usize,
    /// Its name in a snapshot. Padding has none, and nor have the fields of a record that is never stored.
    #[cfg_attr(not(feature = "snapshot"), allow(dead_code))]
    pub stored: Option<&'static str>,
}

#[cfg(feature = "snapshot")]
impl Layout {
    pub fn stored(&self) -> crate::storage::packed::Shape {
        let fields = self.fields.iter().map(|field| (field.stored, field.offset));
        crate::storage::packed::Shape::new(self.size, fields)
    }

    /// Refuses records with a real number that is not finite, or is larger than any should be.
    pub fn check_numbers(&self, bytes: &[u8]) -> Result<(), String> {
        let real: Vec<_> =
            self.fields.iter().filter(|it| matches!(it.kind, "f32" | "Vec2")).collect();
        let is_absurd =
            |it: &f32| it.is_nan() || f64::from(it.abs()) > crate::storage::checks::LARGEST_NUMBER;
        for (index, record) in bytes.chunks_exact(self.size).enumerate() {
            for field in &real {
                if let Some(number) =
                    elements_in(&record[field.offset..][..field.size]).find(is_absurd)
                {
                    let name = field.stored.unwrap_or(field.name);
                    return Err(format!("`{name}` of entry {index} is {number:?}"));
                }
            }
        }
        Ok(())
    }
}

/// What an array that the passes use can hold.
pub(crate) trait Element: Pod + Default + Send + Sync + std::fmt::Debug {
    const LAYOUT: Layout;
}

macro_rules! plain_elements {
    ($($kind:ident => $name:literal),*) => {$(
        impl Element for $kind {
            const LAYOUT: Layout = Layout {
                name: $name,
                size: size_of::<Self>(),
                fields: &[Field { name: "", kind: stringify!($kind), offset: 0, size: size_of::<Self>(), stored: Some("value") }],
            };
        }
    )*};
}
plain_elements!(u32 => "u32", Vec2 => "vec2f", UVec2 => "vec2u");

/// A constant that shaders see too.
#[derive(Debug)]
pub(crate) struct Constant {
    pub name: &'static str,
    pub kind: &'static str,
    pub value: &'static (dyn std::fmt::Debug + Sync),
}

/// Defines records, and lists their layouts in `RECORDS`. Use it once in a file.
///
/// A record that snapshots hold gives each field a stored name, as in `radius: f32 = "radius",`.
/// That name never changes. A record that is kept in a texture is padded to a multiple of 16 bytes.
macro_rules! records {
    ($($(#[$meta:meta])* struct $name:ident {
        $($(#[$doc:meta])* $field:ident: $kind:ty $(= $stored:literal)?,)*
    })*) => {
        $(
            $(#[$meta])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            #[allow(dead_code, reason = "some fields are for the shaders alone")]
            pub(crate) struct $name { $($(#[$doc])* pub $field: $kind,)* }

            impl $crate::common::layout::Element for $name {
                const LAYOUT: $crate::common::layout::Layout = $crate::common::layout::Layout {
                    name: stringify!($name),
                    size: size_of::<$name>(),
                    fields: &[$($crate::common::layout::Field {
                        name: stringify!($field),
                        kind: stringify!($kind),
                        offset: std::mem::offset_of!($name, $field),
                        size: size_of::<$kind>(),
                        stored: [$(Some($stored),)? None][0],
                    }),*],
                };
            }
        )*

        pub(crate) const RECORDS: &[$crate::common::layout::Layout] =
            &[$(<$name as $crate::common::layout::Element>::LAYOUT),*];
    };
}
pub(crate) use records;

/// Defines constants, and lists them in `CONSTANTS`. Use it once in a file.
macro_rules! constants {
    ($($(#[$doc:meta])* $name:ident: $kind:ident = $value:expr;)*) => {
        $($(#[$doc])* pub(crate) const $name: $kind = $value;)*

        pub(crate) const CONSTANTS: &[$crate::common::layout::Constant] = &[$(
            $crate::common::layout::Constant { name: stringify!($name), kind: stringify!($kind), value: &$name }
        ),*];
    };
}
pub(crate) use constants;

/// The elements in `bytes`, which need not be aligned.
pub(crate) fn elements_in<T: Pod>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
}
