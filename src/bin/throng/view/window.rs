//! The window, its surface, and the drawing of a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use throng::render::{Renderer, Target};
use throng::{Gpu, wgpu};
use winit::application::ApplicationHandler;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::Arguments;
use super::viewer::Viewer;
use crate::shared::Outcome;

const BACKGROUND: wgpu::Color = wgpu::Color { r: 0.051, g: 0.063, b: 0.09, a: 1.0 };
/// The least time between frames while the run goes on, and the most while it is paused.
const PLAYING_PERIOD: Duration = Duration::from_millis(4);
const PAUSED_PERIOD: Duration = Duration::from_millis(400);

pub fn run(events: EventLoop<()>, arguments: Arguments) -> Outcome {
    let mut application = Application { arguments, screen: None, outcome: Ok(()) };
    events.run_app(&mut application)?;
    application.outcome
}

struct Application {
    arguments: Arguments,
    screen: Option<Screen>,
    outcome: Outcome,
}

impl Application {
    fn end(&mut self, events: &ActiveEventLoop, outcome: Outcome) {
        (self.outcome, self.screen) = (outcome, None);
        events.exit();
    }
}

impl ApplicationHandler for Application {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_none() {
            match Screen::new(events, &self.arguments) {
                Ok(screen) => self.screen = Some(screen),
                Err(error) => self.end(events, Err(error)),
            }
        }
    }

    fn new_events(&mut self, _: &ActiveEventLoop, cause: StartCause) {
        if let (Some(screen), StartCause::ResumeTimeReached { .. }) = (&self.screen, cause) {
            screen.window.request_redraw();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = &mut self.screen else { return };
        match event {
            WindowEvent::CloseRequested => self.end(events, Ok(())),
            WindowEvent::RedrawRequested => match screen.draw() {
                Ok(_) if self.arguments.frames.is_some_and(|it| screen.frames >= it) => {
                    self.end(events, Ok(()))
                }
                Ok(wait) => {
                    events.set_control_flow(ControlFlow::WaitUntil(screen.last_frame + wait))
                }
                Err(error) => self.end(events, Err(error)),
            },
            _ if screen.input.on_window_event(&screen.window, &event).repaint => {
                screen.window.request_redraw()
            }
            _ => {}
        }
    }
}

struct Screen {
    viewer: Viewer,
    crowd: Renderer,
    panels: egui_wgpu::Renderer,
    input: egui_winit::State,
    gpu: Gpu,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    window: Arc<Window>,
    last_frame: Instant,
    frames: u64,
}

impl Screen {
    fn new(events: &ActiveEventLoop, arguments: &Arguments) -> Outcome<Self> {
        let attributes = Window::default_attributes()
            .with_title("throng")
            .with_inner_size(winit::dpi::LogicalSize::new(1280, 800));
        let window = Arc::new(events.create_window(attributes)?);
        let descriptor = wgpu::InstanceDescriptor::new_with_display_handle(Box::new(
            events.owned_display_handle(),
        ));
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor { flags: wgpu::InstanceFlags::empty(), ..descriptor }
                .with_env(),
        );
        let surface = instance
            .create_surface(window.clone())
            .map_err(|cause| throng::Error::NoAdapter(cause.to_string()))?;
        let (gpu, adapter) = Gpu::request_for(&instance, &surface)?;
        let mut configuration = surface
            .get_default_config(&adapter, 0, 0)
            .ok_or("the adapter cannot draw in the window")?;
        // egui blends in sRGB.
        configuration.format = configuration.format.remove_srgb_suffix();
        if !surface.get_capabilities(&adapter).formats.contains(&configuration.format) {
            configuration.format = configuration.format.add_srgb_suffix();
        }
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        Ok(Self {
            viewer: Viewer::new(arguments.source.clone(), arguments.backend.builder_beside(&gpu)?)?,
            crowd: Renderer::new(&gpu, Target::new(configuration.format)),
            panels: egui_wgpu::Renderer::new(
                gpu.device(),
                configuration.format,
                Default::default(),
            ),
            input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &window,
                None,
                None,
                None,
            ),
            gpu,
            surface,
            configuration,
            window,
            last_frame: Instant::now(),
            frames: 0,
        })
    }

    /// The texture to draw on, if the window has one now.
    fn texture(&mut self) -> Outcome<Option<wgpu::SurfaceTexture>> {
        use wgpu::CurrentSurfaceTexture::*;
        let (size, most) =
            (self.window.inner_size(), self.gpu.device().limits().max_texture_dimension_2d);
        let size = (size.width.clamp(1, most), size.height.clamp(1, most));
        if size != (self.configuration.width, self.configuration.height) {
            (self.configuration.width, self.configuration.height) = size;
            self.surface.configure(self.gpu.device(), &self.configuration);
        }
        match self.surface.get_current_texture() {
            Success(texture) | Suboptimal(texture) => return Ok(Some(texture)),
            Outdated => self.configuration.width = 0,
            Timeout | Occluded => {}
            Lost | Validation => return Err("the window's surface was lost".into()),
        }
        Ok(None)
    }

    /// Returns how long after its start the next frame is due.
    fn draw(&mut self) -> Outcome<Duration> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        let Some(texture) = self.texture()? else { return Ok(PAUSED_PERIOD / 8) };
        // egui may lay one frame out twice.
        let mut elapsed = elapsed.min(PAUSED_PERIOD);
        let (context, input) =
            (self.input.egui_ctx().clone(), self.input.take_egui_input(&self.window));
        let mut output =
            context.run_ui(input, |ui| self.viewer.frame(ui, std::mem::take(&mut elapsed)));
        self.input.handle_platform_output(&self.window, output.platform_output);

        let (device, queue) = (self.gpu.device(), self.gpu.queue());
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.panels.update_texture(device, queue, id, delta));
        }
        let unused = std::mem::take(&mut output.textures_delta.free);
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        let size_in_pixels = [self.configuration.width, self.configuration.height];
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels,
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self.panels.update_buffers(device, queue, &mut encoder, &shapes, &screen);
        let (camera, style) = self.viewer.camera_and_style(context.viewport_rect());
        self.crowd.prepare(
            self.viewer.playback.run.simulation_mut(),
            &mut encoder,
            &camera,
            style,
        )?;

        let view = &texture.texture.create_view(&Default::default());
        let ops =
            wgpu::Operations { load: wgpu::LoadOp::Clear(BACKGROUND), store: wgpu::StoreOp::Store };
        let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })];
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments,
                ..Default::default()
            })
            .forget_lifetime();
        self.crowd.draw(&mut pass);
        self.panels.render(&mut pass, &shapes, &screen);
        drop(pass);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        queue.present(texture);
        unused.iter().for_each(|id| self.panels.free_texture(id));
        self.frames += 1;
        Ok(if self.viewer.playback.paused && !context.has_requested_repaint() {
            PAUSED_PERIOD
        } else {
            PLAYING_PERIOD
        })
    }
}
