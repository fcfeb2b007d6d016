// Lists the threads of a dispatch that have work, for a driver that would else run every branch in all of them.

#write sieve

// The first three words are the arguments of an indirect dispatch.
struct Sieve {
    workgroups: array<atomic<u32>, 3>,
    length: atomic<u32>,
    threads: array<u32>,
}

fn keep_thread(thread: u32) {
    let place = atomicAdd(&sieve.length, 1u);
    sieve.threads[place] = thread;
    if place % WORKGROUP == 0u {
        atomicAdd(&sieve.workgroups[0], 1u);
        atomicStore(&sieve.workgroups[1], 1u);
        atomicStore(&sieve.workgroups[2], 1u);
    }
}
