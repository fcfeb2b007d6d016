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
//!
//! Every module also has `globals`, and all the records, constants and switches that systems declare.

mod declarations;
mod loops;
pub(crate) mod textures;
pub(crate) mod tuning;
mod words;

use std::fmt::Write;

use self::tuning::Tuning;
use crate::host::arrays::Storage;
use crate::host::registry::Registry;

/// The name and the text of every file in `shaders/`, as `build.rs` found them.
pub(crate) const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shader_files.rs"));

/// The entry point of a module that joins several.
pub(crate) const JOINT_ENTRY_POINT: &str = "run_parts";
/// What makes a function an entry point that can be joined with others.
const PART_MARKS: [&str; 2] =
    ["@compute @workgroup_size(WORKGROUP)", "@builtin(global_invocation_id)"];

/// The name of a shader file, and one of its entry points.
pub(crate) type Part = (&'static str, &'static str);

/// A shader file, or several, with all that they import.
pub(crate) struct Module<'a> {
    registry: &'a Registry,
    /// The names of the files and of the generated parts. The shader's own is first.
    pub imports: Vec<&'static str>,
    /// Binding 0 is `globals`, and these follow in order.
    pub bindings: Vec<Binding>,
    /// The entry points that it joins into one, if any.
    joined: Vec<&'static str>,
    tuning: Tuning,
}

/// How a module binds an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Buffer,
    SampledTexture,
    WrittenTexture,
    /// A storage texture of single words, which can be read too.
    Words {
        written: bool,
    },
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
        let mut module = Self {
            registry,
            imports: Vec::new(),
            bindings: Vec::new(),
            joined: Vec::new(),
            tuning: Tuning::Hardware,
        };
        module.import(shader);
        module
    }

    /// The module of a dispatch. If that has several parts, [`JOINT_ENTRY_POINT`] calls them in order.
    pub fn of_parts(registry: &'a Registry, parts: &[Part], tuning: Tuning) -> Self {
        let mut module = Self { tuning, ..Self::new(registry, parts[0].0) };
        if parts.len() > 1 {
            parts.iter().for_each(|(shader, _)| module.import(shader));
            module.joined = parts.iter().map(|it| it.1).collect();
        }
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
        let has_atomics = matches!(self.registry.arrays[array].storage, Storage::BufferOf(_));
        let written = written || (has_atomics && seen_as.is_none());
        match self.bindings.iter_mut().find(|it| it.array == array) {
            Some(binding) => binding.written |= written,
            None => self.bindings.push(Binding { array, written, seen_as }),
        }
    }

    /// The form of each binding. Words that are only read are sampled once no more storage textures
    /// are allowed, which takes twice as long.
    pub fn forms(&self) -> Vec<Form> {
        let form_of = |&Binding { array, written, .. }| match &self.registry.arrays[array] {
            array if self.tuning.keeps_in_words(array) => Form::Words { written },
            array if array.storage != Storage::Texture => Form::Buffer,
            _ if written => Form::WrittenTexture,
            _ => Form::SampledTexture,
        };
        let mut forms: Vec<Form> = self.bindings.iter().map(form_of).collect();
        let is_written =
            |it: &&Form| matches!(it, Form::WrittenTexture | Form::Words { written: true });
        let allowed = wgpu::Limits::default().max_storage_textures_per_shader_stage as usize;
        let room = allowed.saturating_sub(forms.iter().filter(is_written).count());
        let read = forms.iter_mut().filter(|it| **it == Form::Words { written: false });
        read.skip(room).for_each(|form| *form = Form::SampledTexture);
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
            loops::rewrite(&self.registry.constants, &lines, &mut code);
        }
        let arrays = self.bindings.iter().map(|it| &self.registry.arrays[it.array]);
        for array in arrays.filter(|it| self.tuning.keeps_in_words(it)) {
            code = words::rewrite(array.name, &code);
        }
        if self.joined.is_empty() {
            return code;
        }
        let [stage, id] = PART_MARKS;
        let calls = self.joined.iter().map(|part| format!("    {part}(thread);\n"));
        let (parts, calls) = (code.replace(stage, "").replace(id, ""), calls.collect::<String>());
        format!("{parts}{stage}\nfn {JOINT_ENTRY_POINT}({id} thread: vec3u) {{\n{calls}}}\n")
    }
}
