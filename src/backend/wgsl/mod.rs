//! The shader composer, which makes one WGSL module of a file in `shaders/` and all that it imports.
//!
//! A file says what it uses in lines at its top:
//!
//! | line | means |
//! | --- | --- |
//! | `#import grid/search` | the functions of `shaders/grid/search.wgsl`, or of generated WGSL |
//! | `#read profiles, bodies` | it reads these arrays |
//! | `#write states` | it writes them, and may read those that are buffers |
//! | `#write counts as array<vec4u>` | the same, for a buffer that it sees as another type |
//!
//! Every module also has `globals`, and all the records, constants and switches that systems declare.

mod declarations;
mod loops;
pub(crate) mod textures;

use std::fmt::Write;

use crate::host::arrays::Storage;
use crate::host::registry::Registry;

/// The name and the text of every file in `shaders/`, as `build.rs` found them.
pub(crate) const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shader_files.rs"));

/// A shader file with all that it imports.
pub(crate) struct Module<'a> {
    registry: &'a Registry,
    /// The names of the files and of the generated parts. The shader's own is first.
    pub imports: Vec<&'static str>,
    /// Binding 0 is `globals`, and these follow in order.
    pub bindings: Vec<Binding>,
}

pub(crate) struct Binding {
    /// Its index in the registry.
    pub array: usize,
    pub written: bool,
    /// The WGSL type that the shader gives it, in place of its own.
    seen_as: Option<&'static str>,
}

fn text_of(name: &str) -> Option<&'static str> {
    FILES.iter().find(|it| it.0 == name).map(|it| it.1)
}

/// The word after each `#` in `text`, with each item of the list that follows it.
pub(crate) fn directives(text: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = text.lines().filter_map(|line| line.strip_prefix('#')?.split_once(' '));
    lines.flat_map(|(word, list)| list.split(',').map(move |item| (word, item.trim())))
}

impl<'a> Module<'a> {
    /// Panics if a file names what does not exist, which the shader tests rule out.
    pub fn new(registry: &'a Registry, shader: &'static str) -> Self {
        let mut module = Self { registry, imports: Vec::new(), bindings: Vec::new() };
        module.import(shader);
        module
    }

    fn import(&mut self, name: &'static str) {
        if self.imports.contains(&name) {
            return;
        }
        self.imports.push(name);
        if self.registry.generated.iter().any(|it| it.0 == name) {
            return;
        }
        let text = text_of(name).unwrap_or_else(|| panic!("there is no file shaders/{name}.wgsl"));
        for (word, item) in directives(text) {
            match word {
                "import" => self.import(item),
                "read" | "write" => self.bind(item, word == "write"),
                _ => panic!("shaders/{name}.wgsl: #{word} is not #import, #read or #write"),
            }
        }
    }

    fn bind(&mut self, item: &'static str, written: bool) {
        let (name, seen_as) = item.split_once(" as ").map_or((item, None), |it| (it.0, Some(it.1)));
        let array = self.registry.index_of(name);
        // WGSL has no read-only atomics.
        let written =
            written || matches!(self.registry.arrays[array].storage, Storage::BufferOf(_));
        match self.bindings.iter_mut().find(|it| it.array == array) {
            Some(binding) => binding.written |= written,
            None => self.bindings.push(Binding { array, written, seen_as }),
        }
    }

    fn texts(&self) -> impl Iterator<Item = &'static str> {
        self.imports.iter().filter_map(|name| text_of(name))
    }

    /// A bit for each switch of the registry that its files name.
    pub fn named_switches(&self) -> u64 {
        let is_named = |name| self.texts().any(|text| text.contains(name));
        self.registry
            .switches
            .iter()
            .rev()
            .fold(0, |bits, it| bits << 1 | u64::from(is_named(it.name)))
    }

    pub fn entry_points(&self) -> impl Iterator<Item = &'static str> {
        let after_marks = self.texts().flat_map(|text| text.split("@compute").skip(1));
        after_marks.filter_map(|rest| rest.split_once("fn ")?.1.split('(').next())
    }

    /// The whole module, for a scene in which the switches with these bits are on.
    pub fn wgsl(&self, switches: u64) -> String {
        let mut wgsl = declarations::shared(self.registry, switches);
        wgsl += "@group(0) @binding(0) var<uniform> globals: Globals;\n";
        for (number, &Binding { array, written, seen_as }) in (1..).zip(&self.bindings) {
            let declaration = declarations::array(&self.registry.arrays[array], written, seen_as);
            let _ = write!(wgsl, "@group(0) @binding({number}) {declaration}");
        }
        for (_, generate) in
            self.registry.generated.iter().filter(|it| self.imports.contains(&it.0))
        {
            wgsl += &generate();
        }
        for text in self.texts() {
            let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
            loops::rewrite(&self.registry.constants, &lines, &mut wgsl);
        }
        wgsl
    }
}
