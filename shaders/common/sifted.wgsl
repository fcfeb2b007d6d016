// Reads what `sift` has listed.

#read sieve as FinishedSieve

// `Sieve`, without the atomics.
struct FinishedSieve {
    workgroups: array<u32, 3>,
    length: u32,
    threads: array<u32>,
}

// The thread that this one stands in for. Beyond the list, that is one which no dispatch has work for.
fn kept_thread(place: u32) -> vec3u {
    let length = sieve.length;
    return vec3u(select(NONE, sieve.threads[min(place, max(length, 1u) - 1u)], place < length), 0u, 0u);
}
