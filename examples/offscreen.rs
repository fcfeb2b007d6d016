//! The host of `window.rs` without a window, checked by its pixels: `cargo run --example offscreen`.
//! A path as its argument saves the picture as a PPM file.

mod host;

use std::time::Duration;

use host::{Host, Outcome};
use throng::wgpu::{self, TextureUsages};

const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 1024, height: 576, depth_or_array_layers: 1 };

fn picture(host: &mut Host, target: &wgpu::Texture, milliseconds: u64) -> Outcome<Vec<[u8; 3]>> {
    host.frame(target, Duration::from_millis(milliseconds))?;
    let buffer = host.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (4 * SIZE.width * SIZE.height).into(),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIZE.width), ..Default::default() };
    let mut encoder = host.device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        target.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        SIZE,
    );
    host.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., drop);
    host.device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(buffer.get_mapped_range(..)?.chunks(4).map(|it| [it[0], it[1], it[2]]).collect())
}

fn main() -> Outcome {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let format = wgpu::TextureFormat::Rgba8UnormSrgb;
    let mut host = Host::new(&adapter, format)?;
    let target =
        host.texture(SIZE, format, TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC);

    let first = picture(&mut host, &target, 510)?;
    let share =
        |is: fn(&&[u8; 3]) -> bool| first.iter().filter(is).count() as f64 / first.len() as f64;
    let (orange, blue) = (share(|it| it[0] > it[2]), share(|it| it[2] > it[0]));
    println!("{:.0}% of the pixels are orange, and {:.0}% blue", 100.0 * orange, 100.0 * blue);
    assert!(orange > 0.1 && blue > 0.1, "both streams show");
    assert!(first[..SIZE.width as usize].iter().all(|it| *it == [0; 3]), "the sky is empty");
    assert!(picture(&mut host, &target, 0)? == first, "they stand while no time passes");
    assert!(picture(&mut host, &target, 40)? != first, "they move between two steps");

    if let Some(path) = std::env::args().nth(1) {
        let head = format!("P6 {} {} 255\n", SIZE.width, SIZE.height);
        std::fs::write(path, [head.as_bytes(), first.as_flattened()].concat())?;
    }
    Ok(())
}
