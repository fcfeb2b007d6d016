//! Draws 50,000 agents in 3D, in a winit loop: `cargo run --release --example window`.
//! A number as its argument closes the window after so many frames.

mod host;

use std::sync::Arc;
use std::time::Instant;

use host::{Host, Outcome};
use throng::wgpu::{self, CurrentSurfaceTexture};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

struct Screen {
    host: Host,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    window: Arc<Window>,
    last_frame: Instant,
}

impl Screen {
    fn new(events: &ActiveEventLoop) -> Outcome<Self> {
        let window = Arc::new(
            events.create_window(Window::default_attributes().with_title("A host of throng"))?,
        );
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let surface = instance.create_surface(window.clone())?;
        let options = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options))?;
        let configuration = surface.get_default_config(&adapter, 0, 0).ok_or("no surface")?;
        let host = Host::new(&adapter, configuration.format)?;
        Ok(Self { host, surface, configuration, window, last_frame: Instant::now() })
    }

    fn draw(&mut self) -> Outcome {
        let (size, configuration) = (self.window.inner_size(), &mut self.configuration);
        if (size.width.max(1), size.height.max(1)) != (configuration.width, configuration.height) {
            (configuration.width, configuration.height) = (size.width.max(1), size.height.max(1));
            self.surface.configure(&self.host.device, configuration);
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
                self.host.frame(&frame.texture, elapsed)?;
                self.host.queue.present(frame);
            }
            _ => configuration.width = 0,
        }
        self.window.request_redraw();
        Ok(())
    }
}

struct Application {
    screen: Outcome<Screen>,
    frames_left: u64,
}

impl winit::application::ApplicationHandler for Application {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.screen = Screen::new(events).inspect_err(|_| events.exit());
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let (WindowEvent::RedrawRequested, Ok(screen)) = (&event, &mut self.screen) {
            self.frames_left = self.frames_left.saturating_sub(1);
            if let Err(error) = screen.draw() {
                self.screen = Err(error);
            }
        }
        if event == WindowEvent::CloseRequested || self.frames_left == 0 || self.screen.is_err() {
            events.exit();
        }
    }
}

fn main() -> Outcome {
    let frames_left = std::env::args().nth(1).map_or(Ok(u64::MAX), |it| it.parse())?;
    let mut application = Application { screen: Err("no window was opened".into()), frames_left };
    EventLoop::new()?.run_app(&mut application)?;
    application.screen.map(drop)
}
