//! The shader composer, which makes one WGSL module of a file in `shaders/` and all that it imports.
//!
//! A file says what it uses in lines at its top:
//!
//! | line | means |
//! | --- | --- |
//! | `#import grid/search` | the functions of `shaders/grid/search.wgsl`, or of generated WGSL |
//! | `#read profiles, bodies` | it reads these arrays |
//! | `#write states` | it writes them, and may read those that are buffers |
//! | `#write counts as array<vec4u>` | for a buffer that it sees as another type; also with `#read` |
//! | `#often points, bodies` | it reads these textures most. That is a hint, and the first file's counts first |
//!
//! Every module also has `globals`, and all the records, constants and switches that systems declare.

mod declarations;
pub(crate) mod entry;
mod loops;
pub(crate) mod textures;
pub(crate) mod tuning;
mod words;

use std::fmt::Write;

use wgpu::StorageTextureAccess as Access;

use self::entry::Entry;
use self::tuning::Tuning;
use crate::host::arrays::Storage;
use crate::host::registry::Registry;

/// The name and the text of every file in `shaders/`, as `build.rs` found them.
pub(crate) const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shader_files.rs"));

/// A shader file, or several, with all that they import.
pub(crate) struct Module<'a> {
    registry: &'a Registry,
    /// The names of the files and of the generated parts. The shader's own is first.
    pub imports: Vec<&'static str>,
    /// Binding 0 is `globals`, and these follow in order.
    pub bindings: Vec<Binding>,
    /// The arrays that its files read often, by their indices in the registry.
    often: Vec<usize>,
    entry: Entry,
    pub tuning: Tuning,
}

/// How a module binds an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Buffer,
    SampledTexture,
    StorageTexture(Access),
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
    pub fn new(registry: &'a Registry, entry: &Entry, tuning: Tuning) -> Self {
        let (imports, bindings, often) = Default::default();
        let mut module = Self { registry, imports, bindings, often, entry: entry.clone(), tuning };
        entry.files().for_each(|name| module.import(name));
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
        // Hints come before the imports, which have hints of their own.
        let (hints, others): (Vec<_>, Vec<_>) = directives(text).partition(|it| it.0 == "often");
        for (word, item) in hints.into_iter().chain(others) {
            match word {
                "import" => self.import(item),
                "read" | "write" => self.bind(item, word == "write"),
                "often" => self.often.push(self.registry.index_of(item)),
                _ => panic!("shaders/{name}.wgsl: #{word} is not #import, #often, #read or #write"),
            }
        }
    }

    fn bind(&mut self, item: &'static str, written: bool) {
        let (name, seen_as) = item.split_once(" as ").map_or((item, None), |it| (it.0, Some(it.1)));
        let array = self.registry.index_of(name);
        // WGSL has no read-only atomics.
        let has_atomics = matches!(self.registry.arrays[array].storage, Storage::BufferOf(_));
        let written = written || (has_atomics && seen_as.is_none());
        match self.bindings.iter_mut().find(|it| it.array == array) {
            Some(binding) => binding.written |= written,
            None => self.bindings.push(Binding { array, written, seen_as }),
        }
    }

    /// The form of each binding.
    ///
    /// A software driver reads a storage texture twice as fast as it samples one. So it gets as many
    /// as are allowed: first those that are read often, and then those that hold records.
    pub fn forms(&self) -> Vec<Form> {
        let is_in_words =
            |it: &Binding| self.tuning.keeps_in_words(&self.registry.arrays[it.array]);
        let form_of = |binding: &Binding| match self.registry.arrays[binding.array].storage {
            _ if is_in_words(binding) && binding.written => Form::StorageTexture(Access::ReadWrite),
            Storage::Texture if binding.written => Form::StorageTexture(Access::WriteOnly),
            storage if storage == Storage::Texture || is_in_words(binding) => Form::SampledTexture,
            _ => Form::Buffer,
        };
        let mut forms: Vec<Form> = self.bindings.iter().map(form_of).collect();
        if self.tuning == Tuning::Software {
            let allowed = wgpu::Limits::default().max_storage_textures_per_shader_stage as usize;
            let taken = forms.iter().filter(|it| matches!(it, Form::StorageTexture(_))).count();
            let mut sampled: Vec<_> = forms
                .iter_mut()
                .zip(&self.bindings)
                .filter(|it| *it.0 == Form::SampledTexture)
                .collect();
            sampled.sort_by_key(|(_, binding)| {
                let rank = self.often.iter().position(|&it| it == binding.array);
                (rank.unwrap_or(usize::MAX), !is_in_words(binding))
            });
            for (form, _) in sampled.into_iter().take(allowed.saturating_sub(taken)) {
                *form = Form::StorageTexture(Access::ReadOnly);
            }
        }
        forms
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

    #[cfg(test)]
    pub fn entry_points(&self) -> impl Iterator<Item = &'static str> {
        let after_marks = self.texts().flat_map(|text| text.split("@compute").skip(1));
        after_marks.filter_map(|rest| rest.split_once("fn ")?.1.split('(').next())
    }

    /// The whole module, for a scene in which the switches with these bits are on.
    pub fn wgsl(&self, switches: u64) -> String {
        let mut wgsl = declarations::shared(self.registry, switches);
        let _ = writeln!(wgsl, "const IS_SOFTWARE = {};", self.tuning == Tuning::Software);
        wgsl += "@group(0) @binding(0) var<uniform> globals: Globals;\n";
        for (number, (binding, form)) in (1..).zip(self.bindings.iter().zip(self.forms())) {
            let declaration = declarations::binding(self.registry, binding, form);
            let _ = write!(wgsl, "@group(0) @binding({number}) {declaration}");
        }
        for (_, generate) in
            self.registry.generated.iter().filter(|it| self.imports.contains(&it.0))
        {
            wgsl += &generate();
        }
        wgsl + &self.code()
    }

    /// The text of the files, as it is rewritten for this module.
    fn code(&self) -> String {
        let mut code = String::new();
        for text in self.texts() {
            let is_code =
                |line: &&str| !line.starts_with('#') && !line.trim_start().starts_with("//");
            let lines: Vec<&str> = text.lines().filter(is_code).collect();
            loops::rewrite(&self.registry.constants, self.tuning, &lines, &mut code);
        }
        let arrays = self.bindings.iter().map(|it| &self.registry.arrays[it.array]);
        for array in arrays.filter(|it| self.tuning.keeps_in_words(it)) {
            code = words::rewrite(array.name, &code);
        }
        self.entry.wrap(code)
    }
}
