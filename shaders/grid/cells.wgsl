// The cells of the hashed grid, and their buckets.

// The agents' cells, or the larger ones of the proxies. `first` is the layer's first bucket.
struct Layer {
    cell: f32,
    first: u32,
    count: u32,
    stride: u32,
}

fn agent_layer() -> Layer {
    return Layer(globals.cell, 0u, globals.bucket_count, globals.row_stride);
}

fn cell_of(layer: Layer, point: vec2f) -> vec2i {
    return vec2i(floor(point * (1.0 / layer.cell)));
}

// The cells of a row have consecutive buckets, so a search reads a few runs instead of many cells.
fn bucket_of(layer: Layer, cell: vec2i) -> u32 {
    return (bitcast<u32>(cell.y) * layer.stride + bitcast<u32>(cell.x)) & (layer.count - 1u);
}

fn bucket_at(layer: Layer, point: vec2f) -> u32 {
    return layer.first + bucket_of(layer, cell_of(layer, point));
}
