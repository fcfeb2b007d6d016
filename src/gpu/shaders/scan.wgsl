// Turns the count of each bucket into its start: reduce, then scan, in separate dispatches.

const SCAN_THREADS = SCAN_BLOCK / 8u;

var<workgroup> partial_sums: array<u32, SCAN_THREADS>;

// The sum of `value` over the workgroup's threads before this one.
fn sum_before(thread: u32, value: u32) -> u32 {
    var sum = value;
    for (var stride = 1u; stride < SCAN_THREADS; stride *= 2u) {
        partial_sums[thread] = sum;
        workgroupBarrier();
        if thread >= stride {
            sum += partial_sums[thread - stride];
        }
        workgroupBarrier();
    }
    return sum - value;
}

fn total(values: vec4u) -> u32 {
    return values.x + values.y + values.z + values.w;
}

fn running_sums(start: u32, values: vec4u) -> vec4u {
    return start + vec4u(0u, values.x, values.x + values.y, values.x + values.y + values.z);
}

@compute @workgroup_size(SCAN_THREADS)
fn reduce_blocks(@builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) thread: u32) {
    let index = 2u * (block.x * SCAN_THREADS + thread);
    let own = total(count_quads[index] + count_quads[index + 1u]);
    let before = sum_before(thread, own);
    if thread == SCAN_THREADS - 1u {
        block_sums[block.x] = before + own;
    }
}

// One workgroup. It also counts the step, because it runs exactly once in each.
@compute @workgroup_size(SCAN_THREADS)
fn scan_blocks(@builtin(local_invocation_index) thread: u32) {
    let first = 8u * thread;
    let end = min(first + 8u, globals.bucket_count / SCAN_BLOCK);
    var own = 0u;
    for (var block = first; block < end; block++) {
        own += block_sums[block];
    }
    var sum = sum_before(thread, own);
    for (var block = first; block < end; block++) {
        let count = block_sums[block];
        block_sums[block] = sum;
        sum += count;
    }
    if thread == SCAN_THREADS - 1u {
        start_quads[globals.bucket_count / 4u] = vec4u(sum);
        status.counters.step++;
    }
}

@compute @workgroup_size(SCAN_THREADS)
fn scan_buckets(@builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) thread: u32) {
    let index = 2u * (block.x * SCAN_THREADS + thread);
    let low = count_quads[index];
    let high = count_quads[index + 1u];
    let start = block_sums[block.x] + sum_before(thread, total(low + high));
    start_quads[index] = running_sums(start, low);
    start_quads[index + 1u] = running_sums(start + total(low), high);
}
