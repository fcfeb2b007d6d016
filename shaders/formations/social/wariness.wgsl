// How much farther a party that has narrowed looks ahead, so as not to widen for a moment.

fn wariness(shape: u32) -> f32 {
    return select(0.0, WARINESS, shape > SIDE_BY_SIDE);
}
