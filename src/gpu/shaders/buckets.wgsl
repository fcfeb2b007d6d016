// The cells of the hashed grid, and their buckets. Twin of `cpu/grid.rs`.

fn cell_of(point: vec2f) -> vec2i {
    return vec2i(floor(point / vec2f(CELL_WIDTH, CELL_HEIGHT)));
}

fn bucket_of(cell: vec2i) -> u32 {
    return (bitcast<u32>(cell.y) * globals.row_stride + bitcast<u32>(cell.x)) & (globals.bucket_count - 1u);
}
