// The queue by which events reach the host.

fn raise(notice: Notice) {
    let index = atomicAdd(&status.counters.notice_count, 1u);
    if index < arrayLength(&status.notices) {
        status.notices[index] = notice;
    }
}
