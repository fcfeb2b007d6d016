// The cells of the hashed grid, and the runs of bodies in them. Twin of `cpu/grid.rs`.

fn cell_of(point: vec2f) -> vec2i {
    return vec2i(floor(point / CELL));
}

fn bucket_of(cell: vec2i) -> u32 {
    return (bitcast<u32>(cell.y) * globals.row_stride + bitcast<u32>(cell.x)) & (globals.bucket_count - 1u);
}

fn body_count() -> u32 {
    return starts[globals.bucket_count];
}

// A walk over the runs of bodies that hold everyone within a radius of a point, each once.
struct Runs {
    // The bodies of the present run.
    first: u32,
    end: u32,
    // The first bucket of the next run, and how many it has.
    bucket: u32,
    buckets: u32,
    cell: vec2i,
    last_row: i32,
    width: u32,
    budget: u32,
    crowded: bool,
}

fn runs_around(centre: vec2f, radius: f32) -> Runs {
    let low = cell_of(centre - radius);
    let high = cell_of(centre + radius);
    return Runs(0u, 0u, 0u, 0u, low, high.y, u32(high.x - low.x + 1), MAX_VISITS, false);
}

// Moves on to the next run, and says whether there was one.
fn next_run(runs: ptr<function, Runs>) -> bool {
    if runs.buckets == 0u {
        if runs.cell.y > runs.last_row {
            return false;
        }
        runs.bucket = bucket_of(runs.cell);
        runs.buckets = runs.width;
        runs.cell.y++;
    }
    // A row that wraps round the end of the table is two runs.
    let end_bucket = min(runs.bucket + runs.buckets, globals.bucket_count);
    runs.first = starts[runs.bucket];
    let count = starts[end_bucket] - runs.first;
    runs.crowded |= count > runs.budget;
    runs.end = runs.first + min(count, runs.budget);
    runs.budget -= runs.end - runs.first;
    runs.buckets -= end_bucket - runs.bucket;
    runs.bucket = 0u;
    return true;
}
