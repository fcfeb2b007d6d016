// Where things are in `block_tallies`, which the members of each block fill by atomics in each step.

#import formations/members/formation

// The words of a block's tally. The last two are kept inverted, so that all start at 0.
const TALLY_COUNT = 0u;
const TALLY_LAG = 1u;
const TALLY_END = 2u;
const TALLY_SQUEEZED = 3u;
const TALLY_VACANCY = 4u;
const TALLY_SPEED = 5u;

fn tally_word(word: u32) -> u32 {
    return formation.state_index * BLOCK_TALLY_WORDS + word;
}
