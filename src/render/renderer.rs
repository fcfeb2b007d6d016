//! A ready renderer.

use std::fmt::Write;
use std::sync::Arc;

use glam::{Mat4, Vec4};
use wgpu::BufferUsages;

use super::instances::{Instances, record_write};
use super::scenery;
use super::scenery::Vertex;
use crate::backend::gpu::device::Gpu;
use crate::error::{Error, Result};
use crate::model::instance::Instance;
use crate::model::palette::{ALONE, GROUPS};
use crate::simulation::Simulation;

/// The vertices of a disc, and of a figure: five bands of eight quads.
const DISC: u32 = 6;
const FIGURE: u32 = 5 * 8 * 6;

/// The attachments of the pass that a [`Renderer`] draws into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    format: wgpu::TextureFormat,
    depth: Option<(wgpu::TextureFormat, wgpu::CompareFunction)>,
    samples: u32,
}

impl Target {
    /// One colour attachment, with no depth and no multisampling.
    pub fn new(format: wgpu::TextureFormat) -> Self {
        Self { format, depth: None, samples: 1 }
    }

    /// A depth attachment, and the test that the nearer passes: `Less`, or `Greater` for reversed depth.
    #[must_use]
    pub fn depth(mut self, format: wgpu::TextureFormat, compare: wgpu::CompareFunction) -> Self {
        self.depth = Some((format, compare));
        self
    }

    /// The samples of each pixel.
    #[must_use]
    pub fn samples(mut self, samples: u32) -> Self {
        self.samples = samples;
        self
    }
}

/// Which axis of the caller's world points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Up {
    /// The simulation's (x, y) is the world's (x, 0, −y).
    Y,
    /// It is the world's (x, y, 0).
    Z,
}

/// How the caller sees its world, whose (0, 0, 0) is the simulation's [origin](Simulation::origin).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    matrix: Mat4,
    lag: f32,
}

impl Camera {
    /// `view_projection` takes the world to wgpu's clip space; its columns come first, as glam's
    /// `to_cols_array_2d` gives them.
    pub fn new(view_projection: [[f32; 4]; 4], up: Up) -> Self {
        let to_world = match up {
            Up::Y => Mat4::from_cols(Vec4::X, -Vec4::Z, Vec4::Y, Vec4::W),
            Up::Z => Mat4::IDENTITY,
        };
        Self { matrix: Mat4::from_cols_array_2d(&view_projection) * to_world, lag: 0.0 }
    }

    /// Draws agents where they were this many seconds before the last step ended: [`Clock::lag`](crate::Clock::lag).
    #[must_use]
    pub fn lag(mut self, seconds: f64) -> Self {
        self.lag = seconds as f32;
        self
    }
}

/// What decides an agent's colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colouring {
    /// Its group; grey without one.
    #[default]
    Group,
    /// The state of its behaviour; grey without one.
    State,
    /// From red at rest to blue at 1.5 m/s.
    Speed,
}

/// What a [`Renderer`] draws.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    figures: bool,
    scenery: bool,
    colouring: Colouring,
    least_radius: f32,
}

impl Style {
    /// Flat discs, for a view from above.
    pub fn discs() -> Self {
        Self { figures: false, scenery: true, colouring: Colouring::Group, least_radius: 0.0 }
    }

    /// Upright figures, nine times as tall as their radius, and walls of 1.2 m. They need depth.
    pub fn figures() -> Self {
        Self { figures: true, ..Self::discs() }
    }

    /// Whether the ground and the walls are drawn too. Default `true`.
    #[must_use]
    pub fn scenery(mut self, scenery: bool) -> Self {
        self.scenery = scenery;
        self
    }

    /// What decides an agent's colour.
    #[must_use]
    pub fn colouring(mut self, colouring: Colouring) -> Self {
        self.colouring = colouring;
        self
    }

    /// No agent is drawn with a smaller radius, in metres, and no wall thinner than that. About a
    /// pixel keeps them in sight from afar.
    #[must_use]
    pub fn least_radius(mut self, metres: f32) -> Self {
        self.least_radius = metres;
        self
    }
}

#[derive(encase::ShaderType)]
struct View {
    matrix: Mat4,
    lag: f32,
    least_radius: f32,
    wall_height: f32,
    colouring: u32,
}

/// Draws the agents, the walls and the ground of a simulation into the caller's pass.
///
/// ```
/// use throng::render::{Camera, Renderer, Style};
/// use throng::{Simulation, wgpu};
///
/// fn frame(
///     (simulation, renderer): (&mut Simulation, &mut Renderer),
///     camera: &Camera,
///     encoder: &mut wgpu::CommandEncoder,
///     pass: &wgpu::RenderPassDescriptor,
/// ) -> throng::Result<()> {
///     simulation.record_step(encoder)?;
///     renderer.prepare(simulation, encoder, camera, Style::figures())?;
///     renderer.draw(&mut encoder.begin_render_pass(pass));
///     Ok(())
/// }
/// ```
#[derive(Debug)]
pub struct Renderer {
    gpu: Gpu,
    instances: Instances,
    view: wgpu::Buffer,
    bind_group: wgpu::BindGroup,
    /// For the scenery, for discs, and for figures.
    pipelines: [wgpu::RenderPipeline; 3],
    /// The token of the terrain that it shows, and its vertices.
    scenery: Option<(Arc<()>, wgpu::Buffer)>,
    style: Style,
}

/// The shader, for a target that takes linear colours or that takes them in sRGB.
fn wgsl(linear: bool) -> String {
    let colour = |[red, green, blue]: [u8; 3]| format!("vec3f({red}, {green}, {blue}) / 255.0");
    let mut text = format!("const LINEAR = {linear};\nconst ALONE = {};\n", colour(ALONE));
    let _ = writeln!(text, "const HUES = array({});", GROUPS.map(colour).join(", "));
    text + Instance::WGSL + include_str!("../../shaders/render/renderer.wgsl")
}

impl Renderer {
    /// Compiles its pipelines for `target`.
    pub fn new(gpu: &Gpu, target: Target) -> Self {
        use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
        let (device, label) = (gpu.device(), Some("throng renderer"));
        let linear = target.format.is_srgb()
            || matches!(target.format, Rgba16Float | Rgba32Float | Rg11b10Ufloat);
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label,
            source: wgpu::ShaderSource::Wgsl(wgsl(linear).into()),
        });
        let ty = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let entries = &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::VERTEX,
            ty,
            count: None,
        }];
        let layout =
            &device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
        let view = gpu.filled(&[0; 80], BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: view.as_entire_binding() }];
        let bind_group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(layout)],
            immediate_size: 0,
        });

        let buffer = |array_stride: usize, step_mode, attributes| wgpu::VertexBufferLayout {
            array_stride: array_stride as u64,
            step_mode,
            attributes,
        };
        let agents = buffer(
            size_of::<Instance>(),
            wgpu::VertexStepMode::Instance,
            const { &Instance::attributes(0) },
        );
        let vertices =
            buffer(size_of::<Vertex>(), wgpu::VertexStepMode::Vertex, &Vertex::ATTRIBUTES);
        let blendable = target
            .format
            .guaranteed_format_features(device.features())
            .flags
            .contains(wgpu::TextureFormatFeatureFlags::BLENDABLE);
        let pipelines = [
            ("scenery", "plain", &vertices),
            ("disc", "rounded", &agents),
            ("figure", "plain", &agents),
        ]
        .map(|(vertex, fragment, buffer)| {
            let blend =
                (blendable && fragment == "rounded").then_some(wgpu::BlendState::ALPHA_BLENDING);
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label,
                layout: Some(&layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers: &[Some(buffer.clone())],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(wgpu::ColorTargetState { blend, ..target.format.into() })],
                }),
                primitive: Default::default(),
                depth_stencil: target.depth.map(|(format, compare)| wgpu::DepthStencilState {
                    format,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(compare),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState { count: target.samples, ..Default::default() },
                multiview_mask: None,
                cache: None,
            })
        });
        Self {
            gpu: gpu.clone(),
            instances: Instances::new(gpu, DISC),
            view,
            bind_group,
            pipelines,
            scenery: None,
            style: Style::discs(),
        }
    }

    /// Records what [`Self::draw`] needs, after the steps of this frame and before its pass.
    ///
    /// The simulation may be on this device or on the CPU, and may be another in each call.
    pub fn prepare(
        &mut self,
        simulation: &mut Simulation,
        encoder: &mut wgpu::CommandEncoder,
        camera: &Camera,
        style: Style,
    ) -> Result<()> {
        self.instances.update(simulation, encoder)?;
        let terrain = simulation.terrain();
        if style.scenery
            && self.scenery.as_ref().is_none_or(|(token, _)| !Arc::ptr_eq(token, &terrain.token))
        {
            let vertices = self
                .gpu
                .filled(bytemuck::cast_slice(&scenery::triangles(terrain)), BufferUsages::VERTEX);
            self.scenery = Some((terrain.token.clone(), vertices));
        }
        let wall_height = if style.figures { 1.2 } else { 0.01 };
        let view = View {
            matrix: camera.matrix,
            lag: camera.lag,
            least_radius: style.least_radius,
            wall_height,
            colouring: style.colouring as u32,
        };
        let mut block = encase::UniformBuffer::new(Vec::<u8>::new());
        block.write(&view).map_err(|cause| Error::Device(cause.to_string()))?;
        record_write(&self.gpu, encoder, &self.view, 0, block.as_ref())?;
        self.style = style;
        Ok(())
    }

    /// Draws what was last prepared. It sets the pass's pipeline, bind group 0 and vertex buffer 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        let [scenery, discs, figures] = &self.pipelines;
        pass.set_bind_group(0, &self.bind_group, &[]);
        if let Some((_, vertices)) =
            self.scenery.as_ref().filter(|(_, it)| self.style.scenery && it.size() > 0)
        {
            pass.set_pipeline(scenery);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.draw(0..(vertices.size() / size_of::<Vertex>() as u64) as u32, 0..1);
        }
        let (pipeline, vertices) =
            if self.style.figures { (figures, FIGURE) } else { (discs, DISC) };
        pass.set_pipeline(pipeline);
        pass.set_vertex_buffer(0, self.instances.buffer().slice(..));
        pass.draw(0..vertices, 0..self.instances.count());
    }
}
