// What the passes tell the host: the number of the step, overflows, and a queue of events.

#write status

struct Status {
    counters: Counters,
    events: array<EventRecord>,
}

// The steps that were begun before this one; from the grid's scan on, this one too. Before a shader's first
// branch, a software driver reads it once for all threads.
fn current_step() -> u32 {
    return status.counters.step;
}

fn count_step() {
    status.counters.step++;
}

// Counts a search that met more than `MAX_VISITS` bodies, so that the user hears of it.
fn count_crowded_search() {
    atomicAdd(&status.counters.crowded_searches, 1u);
}

// An event that does not fit is still counted, so that the host knows how many were dropped.
fn raise(event: EventRecord) {
    let index = atomicAdd(&status.counters.event_count, 1u);
    if index < arrayLength(&status.events) {
        status.events[index] = event;
    }
}
