// Turns the count of each bucket into its start: reduce, then scan, in separate dispatches.

#import common/status
#import common/work_list
#write block_sums, counts as array<vec4u>, starts

// Each thread takes eight buckets.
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

fn four_counts(first: u32) -> vec4u {
    return counts[first / 4u];
}

fn set_four_starts(first: u32, start: u32, values: vec4u) {
    set_starts(first, start);
    set_starts(first + 1u, start + values.x);
    set_starts(first + 2u, start + values.x + values.y);
    set_starts(first + 3u, start + values.x + values.y + values.z);
}

// Sums the counts of each block.
@compute @workgroup_size(SCAN_THREADS)
fn reduce_blocks(@builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) thread: u32) {
    let first = 8u * (block.x * SCAN_THREADS + thread);
    let own = total(four_counts(first) + four_counts(first + 4u));
    let before = sum_before(thread, own);
    if thread == SCAN_THREADS - 1u {
        block_sums[block.x] = before + own;
    }
}

// One workgroup. It also counts the step, because it runs exactly once in each.
@compute @workgroup_size(SCAN_THREADS)
fn scan_blocks(@builtin(local_invocation_index) thread: u32) {
    let first = 8u * thread;
    let buckets = globals.bucket_count + globals.proxy_buckets;
    let end = min(first + 8u, buckets / SCAN_BLOCK);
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
        set_starts(buckets, sum);
        count_step();
    }
    if thread < LIST_COUNT {
        clear_list(thread);
    }
}

// Scans within each block, from the start that `scan_blocks` found for it.
@compute @workgroup_size(SCAN_THREADS)
fn scan_buckets(@builtin(workgroup_id) block: vec3u, @builtin(local_invocation_index) thread: u32) {
    let first = 8u * (block.x * SCAN_THREADS + thread);
    let low = four_counts(first);
    let high = four_counts(first + 4u);
    // Ready for the next step.
    counts[first / 4u] = vec4u();
    counts[first / 4u + 1u] = vec4u();
    let start = block_sums[block.x] + sum_before(thread, total(low + high));
    set_four_starts(first, start, low);
    set_four_starts(first + 4u, start + total(low), high);
}
