// Orders each bucket by the keys of its tickets, so that the order of the threads does not reach the result.

#import common/status
#read starts, tickets
#write last_tickets

// Where the holder of ticket `number` belongs. The count ends each chain, so `last_tickets` needs no clearing.
fn place_in_bucket(number: u32, bucket: u32) -> u32 {
    let first = starts(bucket);
    let count = starts(bucket + 1u) - first;
    if count > MAX_VISITS {
        count_crowded_search();
        // Nobody follows this chain, so its word can hand out the places.
        return first + atomicAdd(&last_tickets[bucket], 1u) % count;
    }
    let key = tickets(number).x;
    var other = atomicLoad(&last_tickets[bucket]);
    var place = first;
    for (var left = count; left > 0u; left--) {
        let ticket = tickets(other);
        place += u32(ticket.x < key);
        other = ticket.y;
    }
    return place;
}
