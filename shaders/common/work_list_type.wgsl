// The type of the work list. A dispatch that works through the list imports only this, because it
// may not bind the buffer from which it takes its number of workgroups.

struct WorkList {
    count: atomic<u32>,
    entries: array<u32>,
}
