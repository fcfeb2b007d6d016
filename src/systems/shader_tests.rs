//! What naga can say of every shader without a device, and whether each file says what it uses.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::inspection::probe::PROBE;
use super::lifecycle::host_steering::TAKE_STEERING;
use super::lifecycle::instances::FILL_INSTANCES;
use super::lifecycle::{APPLY_EDITS, GATHER_FRAME};
use crate::backend::pass::joint::Joint;
use crate::backend::pass::{Dispatch, Threads};
use crate::backend::wgsl::entry::{Entry, Part};
use crate::backend::wgsl::tuning::Tuning;
use crate::backend::wgsl::{FILES, Form, Module, directives};
use crate::common::layout::{Field, Layout};
use crate::error::Result;
use crate::limits::MAX_AGENTS;
use crate::model::instance::Instance;

const ALL_SWITCHES: u64 = u64::MAX;
const SPIRV_MAGIC_NUMBER: u32 = 0x0723_0203;

/// The dispatches of a step, and those that the host asks for between steps.
fn dispatches() -> impl Iterator<Item = &'static Dispatch> {
    let others = [&APPLY_EDITS, &GATHER_FRAME, &FILL_INSTANCES, &TAKE_STEERING, &PROBE];
    super::PASSES
        .iter()
        .flat_map(|stages| stages.iter().copied())
        .chain(others)
        .flat_map(|stage| stage.gpu)
}

fn shaders() -> BTreeSet<&'static str> {
    dispatches().map(|dispatch| dispatch.shader).collect()
}

/// Every file but the renderer's, which is no compute shader.
fn files() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().copied().filter(|(name, _)| *name != "render/renderer")
}

fn module(name: &'static str) -> Module<'static> {
    Module::new(&super::REGISTRY, &Entry::Own((name, "")), Tuning::Hardware)
}

/// Every shader for each tuning, every sieve, and every joint with all its parts.
fn programs() -> Vec<Module<'static>> {
    let (mut joints, mut programs) = (BTreeMap::<Joint, Vec<Part>>::new(), Vec::new());
    let mut add = |entry, tuning| programs.push(Module::new(&super::REGISTRY, &entry, tuning));
    for &Dispatch { shader, entry_point, threads, joint, sieve } in dispatches() {
        let is_counted = matches!(threads, Threads::Count(_));
        assert!(is_counted || (joint.is_none() && sieve.is_none()), "{entry_point}");
        if let Some(joint) = joint {
            joints.entry(joint).or_default().push((shader, entry_point));
        }
        if let Some(has_work) = sieve {
            add(Entry::Sift((shader, has_work)), Tuning::Software);
            add(Entry::Sifted((shader, entry_point)), Tuning::Software);
        }
    }
    joints.into_values().for_each(|parts| add(Entry::Joined(parts), Tuning::Hardware));
    for shader in shaders() {
        add(Entry::Own((shader, "")), Tuning::Hardware);
        add(Entry::Own((shader, "")), Tuning::Software);
    }
    programs
}

fn validated(name: &'static str) -> (naga::Module, ModuleInfo) {
    validated_module(&module(name))
}

fn validated_module(module: &Module) -> (naga::Module, ModuleInfo) {
    validated_variant(module, ALL_SWITCHES)
}

fn validated_variant(module: &Module, switches: u64) -> (naga::Module, ModuleInfo) {
    let (name, source) = (module.imports[0], module.wgsl(switches));
    assert!(!source.contains("// unrolled"), "{name} has a loop that was not unrolled");
    let parsed = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&parsed)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&source)));
    (parsed, info)
}

/// The words of `text`, outside its comments and its directives.
fn words(text: &str) -> BTreeSet<&str> {
    let code =
        text.lines().filter(|line| !line.starts_with('#')).flat_map(|line| line.split("//").next());
    code.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_')).collect()
}

/// The names that `text` declares for other files.
fn declared(text: &str) -> impl Iterator<Item = &str> {
    let starts = ["fn ", "struct ", "const ", "var<private> "];
    let rests =
        text.lines().filter_map(move |line| starts.iter().find_map(|it| line.strip_prefix(it)));
    rests.filter_map(|rest| rest.split(['(', ' ', ':']).next())
}

#[test]
fn every_file_is_valid_with_its_own_imports_and_no_optional_capability() {
    assert!(files().count() > shaders().len());
    // Each failure prints its own message.
    let fails = |name: &&'static str| std::panic::catch_unwind(|| validated(name)).is_err();
    assert_eq!(files().map(|it| it.0).filter(fails).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_file_uses_what_it_names_and_is_part_of_a_shader() {
    let used: BTreeSet<&str> = programs().into_iter().flat_map(|it| it.imports).collect();
    for (name, text) in files() {
        assert!(used.contains(name), "no shader imports {name}");
        let words = words(text);
        for (directive, item) in directives(text) {
            let is_used = match (directive, files().find(|it| it.0 == item)) {
                ("import", Some((_, other))) => {
                    declared(other).any(|it| words.contains(it))
                        || other.contains("@compute")
                        || item.ends_with("_type")
                }
                ("import", None) => true,
                ("often", _) => {
                    let array = super::REGISTRY.index_of(item);
                    module(name).bindings.iter().any(|it| it.array == array)
                }
                _ => {
                    let array = item.split(' ').next().unwrap();
                    words.contains(array) || words.contains(format!("set_{array}").as_str())
                }
            };
            assert!(is_used, "{name} has no use for #{directive} {item}");
        }
    }
}

#[test]
fn every_entry_point_is_dispatched_and_every_dispatch_has_its_entry_point() {
    for shader in shaders() {
        let found: BTreeSet<&str> = module(shader).entry_points().collect();
        assert_eq!(found.len(), validated(shader).0.entry_points.len(), "{shader}");
        let mut own = dispatches().filter(|it| it.shader == shader);
        assert!(own.all(|it| found.contains(it.entry_point)), "{shader}");
        assert!(
            found.iter().all(|&name| dispatches().any(|it| it.entry_point == name)),
            "{shader}"
        );
    }
}

#[test]
fn every_shader_keeps_to_the_default_limits() {
    let (limits, arrays) = (wgpu::Limits::default(), &super::REGISTRY.arrays);
    for program in programs() {
        let (shader, forms) = (program.imports[0], program.forms());
        let count = |form| forms.iter().filter(|&&it| it == form).count() as u32;
        let (buffers, sampled) = (count(Form::Buffer), count(Form::SampledTexture));
        let stored = forms.len() as u32 - buffers - sampled;
        assert!(buffers <= limits.max_storage_buffers_per_shader_stage, "{shader}");
        assert!(stored <= limits.max_storage_textures_per_shader_stage, "{shader}");
        assert!(sampled <= limits.max_sampled_textures_per_shader_stage, "{shader}");
        for entry in validated_module(&program).0.entry_points {
            assert!(entry.workgroup_size[0] <= limits.max_compute_invocations_per_workgroup);
        }
    }
    let largest_record = arrays.iter().map(|array| array.layout.size).max().unwrap();
    assert!((largest_record * MAX_AGENTS) as u64 <= limits.max_storage_buffer_binding_size);
    assert!(super::REGISTRY.switches.len() <= u64::BITS as usize);
}

#[test]
fn every_record_has_the_same_layout_in_wgsl_and_in_rust() {
    let (module, _) = validated("lifecycle/instances");
    let layout_of = |name: &str| {
        let declared = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(name));
        let Some(naga::TypeInner::Struct { members, span }) = declared.map(|(_, kind)| &kind.inner)
        else {
            panic!("the module has no struct {name}");
        };
        (*span as usize, members.iter().map(|it| it.offset as usize).collect::<Vec<_>>())
    };
    assert!(super::REGISTRY.records.len() > 30);
    for &&Layout { name, size, fields } in &super::REGISTRY.records {
        assert_eq!(layout_of(name), (size, fields.iter().map(|it| it.offset).collect()), "{name}");
    }
    assert_eq!(layout_of("ThrongInstance").0, size_of::<Instance>());
}

#[test]
fn a_record_that_is_stored_names_every_field_but_its_padding() {
    for &&Layout { name, fields, .. } in &super::REGISTRY.records {
        let named = |field: &Field| field.stored.is_some() != field.name.ends_with("padding");
        assert!(fields.iter().all(|it| it.stored.is_none()) || fields.iter().all(named), "{name}");
    }
}

#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    for program in programs() {
        let (module, info) = validated_module(&program);
        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
        assert_eq!(words[0], SPIRV_MAGIC_NUMBER);

        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, translated) =
            msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(translated.entry_point_names.iter().all(Result::is_ok));
        assert_eq!(metal.matches("kernel void").count(), module.entry_points.len());

        let (mut direct3d, options, pipeline) =
            (String::new(), Default::default(), Default::default());
        let reflection = hlsl::Writer::new(&mut direct3d, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert!(reflection.entry_point_names.iter().all(Result::is_ok));
        assert_eq!(direct3d.matches("[numthreads").count(), module.entry_points.len());
    }
}

/// `scripts/shader-registers` runs this with `THRONG_SHADER_FOLDER` set, and compiles what it writes there.
#[test]
fn every_variant_for_hardware_that_registers_are_counted_in_translates_to_spirv() {
    let switches = |names: &[&str]| {
        let bit = |name| super::REGISTRY.switches.iter().position(|it| it.name == name).unwrap();
        names.iter().map(|&name| 1 << bit(name)).sum::<u64>()
    };
    let variants = [
        ("plain", 0),
        ("groups-and-walls", switches(&["HAS_GROUPS", "HAS_WALLS"])),
        ("every-feature", ALL_SWITCHES),
    ];
    // As wgpu has it on a device with robust access to buffers and textures.
    let mut options = spv::Options::default();
    options.bounds_check_policies.index = naga::proc::BoundsCheckPolicy::Restrict;
    let folder = std::env::var_os("THRONG_SHADER_FOLDER").map(PathBuf::from);
    for (number, program) in
        programs().iter().filter(|it| it.tuning == Tuning::Hardware).enumerate()
    {
        for (variant, switches) in variants {
            // Without the folder, the other tests cover all but the variants of steering.
            if folder.is_none() && program.imports[0] != "steering/steer" {
                continue;
            }
            let (module, info) = validated_variant(program, switches);
            let words = spv::write_vec(&module, &info, &options, None).unwrap();
            assert_eq!(words[0], SPIRV_MAGIC_NUMBER);
            if let Some(folder) = &folder {
                let name = format!("{}.{number}", program.imports[0].replace('/', "-"));
                let path = |extension| folder.join(variant).join(format!("{name}.{extension}"));
                fs::create_dir_all(folder.join(variant)).unwrap();
                fs::write(path("wgsl"), program.wgsl(switches)).unwrap();
                fs::write(path("spv"), bytemuck::cast_slice(&words)).unwrap();
            }
        }
    }
}
