//! What naga can say of the shaders without a device.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::*;
use crate::model::layout::{Globals, Layout, layouts};

fn validated(shader: Shader) -> (naga::Module, ModuleInfo) {
    let source = shader.wgsl(Features::ALL);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{shader:?}: {}", error.emit_to_string(&source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{shader:?}: {}", error.emit_to_string(&source)));
    (module, info)
}

#[test]
fn every_shader_is_valid_without_optional_capabilities_and_has_its_entry_points() {
    for shader in Shader::ALL {
        let (module, _) = validated(shader);
        let names: Vec<&str> =
            module.entry_points.iter().map(|entry| entry.name.as_str()).collect();
        assert_eq!(names, shader.entry_points());
        assert!(
            !shader.wgsl(Features::ALL).contains("// unrolled"),
            "{shader:?} has a loop that was not unrolled"
        );
    }
}

#[test]
fn every_shader_keeps_to_the_default_limits() {
    let limits = wgpu::Limits::default();
    for shader in Shader::ALL {
        let textures = |written| {
            shader
                .bindings()
                .filter(|it| matches!(it.0.kind(), Kind::Texture(_)) && it.1 == written)
                .count() as u32
        };
        assert!(
            shader.bindings().count() as u32 - textures(true) - textures(false)
                <= limits.max_storage_buffers_per_shader_stage
        );
        assert!(textures(true) <= limits.max_storage_textures_per_shader_stage);
        assert!(textures(false) <= limits.max_sampled_textures_per_shader_stage);
        for entry in validated(shader).0.entry_points {
            assert!(entry.workgroup_size[0] <= limits.max_compute_invocations_per_workgroup);
        }
    }
    let in_arrays = layouts().filter(|layout| layout.name != Globals::LAYOUT.name);
    let largest_record = in_arrays.map(|layout| layout.size).max().unwrap();
    assert!(
        (largest_record * crate::limits::MAX_AGENTS) as u64
            <= limits.max_storage_buffer_binding_size
    );
}

#[test]
fn every_record_has_the_same_layout_in_wgsl_and_in_rust() {
    let (module, _) = validated(Shader::Edit);
    for &Layout { name, size, fields } in layouts() {
        let fields: Vec<_> = fields.iter().map(|field| (field.name, field.offset)).collect();
        let declared = module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some(name));
        let Some(naga::TypeInner::Struct { members, span }) = declared.map(|(_, kind)| &kind.inner)
        else {
            panic!("layout.wgsl has no struct {name}");
        };
        let offsets: Vec<_> =
            members.iter().map(|it| (it.name.as_deref().unwrap(), it.offset as usize)).collect();
        assert_eq!((*span as usize, offsets), (size, fields), "{name}");
    }
    assert_eq!(<Globals as encase::ShaderType>::min_size().get(), size_of::<Globals>() as u64);
}

#[test]
fn every_record_in_a_texture_fills_whole_texels() {
    for store in Store::ALL {
        if let Kind::Texture(crate::gpu::texels::Element::Record(layout)) = store.kind() {
            assert_eq!(layout.size % 16, 0, "{}", layout.name);
        }
    }
}

#[test]
fn every_shader_translates_to_spirv_msl_and_hlsl() {
    for shader in Shader::ALL {
        let (module, info) = validated(shader);
        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
        assert_eq!(words[0], 0x0723_0203, "SPIR-V starts with its magic number");

        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let (metal, translated) =
            msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(translated.entry_point_names.iter().all(Result::is_ok));
        assert_eq!(metal.matches("kernel void").count(), shader.entry_points().len());

        let (mut direct3d, options, pipeline) =
            (String::new(), Default::default(), Default::default());
        let reflection = hlsl::Writer::new(&mut direct3d, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert!(reflection.entry_point_names.iter().all(Result::is_ok));
        assert_eq!(direct3d.matches("[numthreads").count(), shader.entry_points().len());
    }
}
