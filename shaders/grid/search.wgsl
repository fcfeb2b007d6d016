// The runs of sorted bodies around a point.

#import grid/cells
#read starts

fn body_count() -> u32 {
    return starts(globals.bucket_count);
}

// Keeps rounding from cutting a body off the end of a row, in metres.
const CHORD_SLACK = 0.01;

// A walk over the runs of bodies that hold everyone within a radius of a point, each once.
struct Runs {
    layer: Layer,
    // The bodies of the present run.
    first: u32,
    end: u32,
    // The first bucket of the next run, and how many it has.
    bucket: u32,
    buckets: u32,
    row: i32,
    last_row: i32,
    centre: vec2f,
    radius: f32,
    budget: u32,
    crowded: bool,
}

fn runs_around(centre: vec2f, radius: f32) -> Runs {
    return runs_in(agent_layer(), centre, radius);
}

fn runs_in(layer: Layer, centre: vec2f, radius: f32) -> Runs {
    let rows = vec2i(cell_of(layer, centre - radius).y, cell_of(layer, centre + radius).y);
    return Runs(layer, 0u, 0u, 0u, 0u, rows.x, rows.y, centre, radius, MAX_VISITS, false);
}

// The first and the last cell of `row` that reach into the circle.
fn columns_in_row(layer: Layer, centre: vec2f, radius: f32, row: i32) -> vec2i {
    let rise = max(abs((f32(row) + 0.5) * layer.cell - centre.y) - 0.5 * layer.cell, 0.0);
    let half_chord = sqrt(max(radius * radius - rise * rise, 0.0)) + CHORD_SLACK;
    return vec2i(cell_of(layer, centre - half_chord).x, cell_of(layer, centre + half_chord).x);
}

// Moves on to the next run, and says whether there was one.
fn next_run(runs: ptr<function, Runs>) -> bool {
    if runs.buckets == 0u {
        if runs.row > runs.last_row {
            return false;
        }
        let columns = columns_in_row(runs.layer, runs.centre, runs.radius, runs.row);
        runs.bucket = bucket_of(runs.layer, vec2i(columns.x, runs.row));
        runs.buckets = u32(columns.y - columns.x + 1);
        runs.row++;
    }
    // A row that wraps round the end of the table is two runs.
    let end_bucket = min(runs.bucket + runs.buckets, runs.layer.count);
    runs.first = starts(runs.layer.first + runs.bucket);
    let count = starts(runs.layer.first + end_bucket) - runs.first;
    runs.crowded |= count > runs.budget;
    runs.end = runs.first + min(count, runs.budget);
    runs.budget -= runs.end - runs.first;
    runs.buckets -= end_bucket - runs.bucket;
    runs.bucket = 0u;
    return true;
}
