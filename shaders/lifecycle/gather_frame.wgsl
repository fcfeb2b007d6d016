// Gathers what a frame holds of each slot.

#import lifecycle/frame_record
#write frame_records

@compute @workgroup_size(WORKGROUP)
fn gather_frame(@builtin(global_invocation_id) thread: vec3u) {
    if thread.x < globals.slot_count {
        frame_records[thread.x] = frame_record(thread.x);
    }
}
