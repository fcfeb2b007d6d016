// Orders each bucket by id, so that the order of the tickets does not reach the result.

#import common/status
#read order, starts

// Where entry `index` of the order belongs.
fn place_in_bucket(index: u32, bucket: u32) -> u32 {
    let first = starts(bucket);
    let end = starts(bucket + 1u);
    if end - first > MAX_VISITS {
        count_crowded_search();
        return index;
    }
    let id = order(index).x;
    var place = first;
    for (var other = first; other < end; other++) {
        place += u32(order(other).x < id);
    }
    return place;
}
