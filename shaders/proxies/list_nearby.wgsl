// The start of the defer pass: each proxy lists the agents within its sight, each once.
// `listed` has a listed body's slot plus one, and `avoid_proxies` clears it.

#import common/status
#import common/work_list
#import grid/search
#import proxies/kinds
#read intentions, points, seen_proxies, starts
#write listed

@compute @workgroup_size(WORKGROUP)
fn list_nearby(@builtin(global_invocation_id) thread: vec3u) {
    if body_count() + thread.x >= starts(globals.bucket_count + globals.proxy_buckets) {
        return;
    }
    let seen = seen_proxies(thread.x);
    let reach = seen.radius + sight_of(seen.kind, seen.radius) + globals.largest_radius;
    var runs = runs_around(seen.position, reach);
    while next_run(&runs) {
        for (var index = runs.first; index < runs.end; index++) {
            let offset = points(index) - seen.position;
            let slot = intentions(index).slot;
            if dot(offset, offset) < reach * reach && slot != seen.parent
                && atomicExchange(&listed[index], slot + 1u) == 0u
            {
                add_to_list(NEAR_PROXY_LIST, index);
            }
        }
    }
    if runs.crowded {
        count_crowded_search();
    }
}
