// The start of the defer pass: each proxy lists the agents within its sight, each once.
// Twin of `alert` in `cpu/defer.rs`. `clear_list` runs before this. `alerted` has a listed
// body's slot plus one, and `defer` clears it.

@compute @workgroup_size(WORKGROUP)
fn alert(@builtin(global_invocation_id) thread: vec3u) {
    if body_count() + thread.x >= starts(globals.bucket_count + globals.proxy_buckets) {
        return;
    }
    let shade = shades(thread.x);
    let reach = shade.radius + sight_of(shade.kind) + globals.largest_radius;
    var runs = runs_around(shade.position, reach);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let offset = points(index) - shade.position;
            let slot = minds(index).slot;
            if dot(offset, offset) < reach * reach && slot != shade.parent && atomicExchange(&alerted[index], slot + 1u) == 0u {
                add_to_list(index);
            }
        }
    }
    if runs.crowded {
        atomicAdd(&status.counters.crowded_searches, 1u);
    }
}
