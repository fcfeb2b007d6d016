// A ticket is a bucket, and a place in it. The places depend on the order of the threads, which
// `order_by_id` later undoes.

#import grid/cells
#write counts

fn ticket_for(layer: Layer, position: vec2f) -> vec2u {
    let bucket = bucket_at(layer, position);
    return vec2u(bucket, atomicAdd(&counts[bucket], 1u));
}
