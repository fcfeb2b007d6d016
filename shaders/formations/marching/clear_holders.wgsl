// Forgets who holds each slot of a block, and the tallies of the blocks, for the next step.

#write block_tallies, slot_holders

@compute @workgroup_size(WORKGROUP)
fn clear_holders(@builtin(global_invocation_id) thread: vec3u) {
    if 2u * thread.x + 1u < arrayLength(&slot_holders) {
        atomicStore(&slot_holders[2u * thread.x], 0u);
        atomicStore(&slot_holders[2u * thread.x + 1u], 0u);
    }
    if thread.x < arrayLength(&block_tallies) {
        atomicStore(&block_tallies[thread.x], 0u);
    }
}
