// The proxies have a layer of the grid to themselves, whose buckets follow those of the agents.

#import grid/cells

fn proxy_layer() -> Layer {
    return Layer(PROXY_CELL, globals.bucket_count, globals.proxy_buckets, globals.proxy_stride);
}
