// Turns the count of each bucket into its start. A workgroup has a block of buckets. The sum of every block is known
// from the tickets, so no workgroup waits for another.

#import common/status
#import common/work_list
#read block_sums as array<u32>
#write counts as array<vec4u>, starts

var<workgroup> partial_sums: array<u32, WORKGROUP>;
var<workgroup> block_start: atomic<u32>;

// It also counts the step and empties the work lists, because it runs exactly once in each.
@compute @workgroup_size(WORKGROUP)
fn scan_buckets(@builtin(global_invocation_id) thread: vec3u) {
    let buckets = globals.bucket_count + globals.proxy_buckets;
    let first = SCAN_RUN * thread.x;
    // Threads beyond the last bucket must still come to the barriers.
    let has_buckets = first < buckets;
    var fours: array<vec4u, SCAN_FOURS>;
    var own = vec4u();
    if has_buckets {
        for (var k = 0u; k < SCAN_FOURS; k++) { // unrolled
            fours[k] = counts[first / 4u + k];
            own += fours[k];
            // Ready for the next step.
            counts[first / 4u + k] = vec4u();
        }
    }
    var start = sum_before(thread.x % WORKGROUP, min(first, buckets) / SCAN_BLOCK, total(own));
    if has_buckets {
        for (var k = 0u; k < SCAN_FOURS; k++) { // unrolled
            set_four_starts(first + 4u * k, start, fours[k]);
            start += total(fours[k]);
        }
    }
    if first + SCAN_RUN == buckets {
        set_starts(buckets, start);
        count_step();
    }
    if thread.x < LIST_COUNT {
        clear_list(thread.x);
    }
}

// The sum of the blocks before `block`, and of `value` over the threads of the workgroup before `lane`.
fn sum_before(lane: u32, block: u32, value: u32) -> u32 {
    if lane == 0u {
        atomicStore(&block_start, 0u);
    }
    var share = 0u;
    for (var earlier = lane; earlier < block; earlier += WORKGROUP) {
        share += block_sums[earlier];
    }
    workgroupBarrier();
    atomicAdd(&block_start, share);
    var sum = value;
    for (var stride = 1u; stride < WORKGROUP; stride *= 2u) {
        partial_sums[lane] = sum;
        workgroupBarrier();
        if lane >= stride {
            sum += partial_sums[lane - stride];
        }
        workgroupBarrier();
    }
    return atomicLoad(&block_start) + sum - value;
}

fn total(values: vec4u) -> u32 {
    return values.x + values.y + values.z + values.w;
}

fn set_four_starts(first: u32, start: u32, values: vec4u) {
    set_starts(first, start);
    set_starts(first + 1u, start + values.x);
    set_starts(first + 2u, start + values.x + values.y);
    set_starts(first + 3u, start + values.x + values.y + values.z);
}
