// Empties the tally for the next census. The links are cleared too, because by then other words may lie where they do.

#import tags/tally
#write tally

@compute @workgroup_size(WORKGROUP)
fn clear_tally(@builtin(global_invocation_id) thread: vec3u) {
    let end = min(TALLY_RUN * (thread.x + 1u), link_word(globals.tag_grid_count, 0u));
    for (var word = TALLY_RUN * thread.x; word < end; word++) {
        atomicStore(&tally[word], 0u);
    }
}
