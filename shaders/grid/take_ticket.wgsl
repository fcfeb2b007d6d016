// The start of the grid's sort: counts an agent or a proxy in its bucket, and in that bucket's block.
//
// A ticket holds the key by which its bucket is sorted, and the number of the ticket that was taken there before it.
// That chain depends on the order of the threads, which `order_by_id` undoes.

#import grid/cells
#write block_sums, counts, last_tickets, tickets

// An agent's ticket has the number of its slot. Those of the proxies follow.
fn take_ticket(number: u32, key: u32, layer: Layer, position: vec2f) {
    let bucket = bucket_at(layer, position);
    atomicAdd(&counts[bucket], 1u);
    atomicAdd(&block_sums[bucket / SCAN_BLOCK], 1u);
    set_tickets(number, vec2u(key, atomicExchange(&last_tickets[bucket], number)));
}
