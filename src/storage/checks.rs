//! The terms in which the parts of a snapshot are checked. Each error names a value and its fault.

use std::fmt::Debug;

use ciborium_ll::{Decoder, Header};
use serde::Serialize;

use crate::error::{Checked, Refusal, check_range};

/// No stored length, time or speed is larger, and the squares of these are far from overflowing an
/// `f32`. It is a few times `FAR`, which stands in for infinity.
pub(crate) const LARGEST_NUMBER: f64 = 4e9;
/// No count of things that have happened is larger, so counting on cannot overflow.
const LARGEST_COUNT: u64 = 1 << 62;
/// No serial is larger, so none that is in use comes round again soon.
pub(crate) const LARGEST_SERIAL: u32 = u32::MAX - (1 << 24);

/// Returns early with this message, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Refusal::new(format!($($message)*)));
        }
    };
}
pub(crate) use require;

/// Returns early unless each of these fields of a record is in its range.
macro_rules! require_ranges {
    ($record:expr; $($field:ident: $range:expr),* $(,)?) => {
        $($crate::error::check_range(stringify!($field), $record.$field, $range)?;)*
    };
}
pub(crate) use require_ranges;

/// Runs `check`, and says that its error is in the part that is stored under `path`.
pub(crate) fn part(path: &str, check: impl FnOnce() -> Checked) -> Checked {
    check().map_err(|refusal| refusal.at(format!("`{path}`")))
}

/// The same for each of the `items` of a part, which `check` gets with its index.
pub(crate) fn each<T>(
    path: &str,
    items: impl IntoIterator<Item = T>,
    mut check: impl FnMut(usize, T) -> Checked,
) -> Checked {
    items.into_iter().enumerate().try_for_each(|(index, item)| {
        check(index, item).map_err(|refusal| refusal.at(format!("`{path}`, entry {index}")))
    })
}

pub(crate) fn check_equal<T: PartialEq + Debug>(name: &str, found: T, expected: T) -> Checked {
    require!(found == expected, "{name} is {found:?}, but must be {expected:?}");
    Ok(())
}

/// Refuses an `index` that is not in a list of this `length`.
pub(crate) fn check_index(name: &str, index: u32, length: usize) -> Checked {
    require!((index as usize) < length, "{name} is {index}, but there are only {length}");
    Ok(())
}

/// The same, for an index that may be `NONE`.
pub(crate) fn check_link(name: &str, index: u32, length: usize) -> Checked {
    if index == u32::MAX { Ok(()) } else { check_index(name, index, length) }
}

/// The `count` items from `first` on.
pub(crate) fn span<'a, T>(name: &str, all: &'a [T], first: u32, count: usize) -> Checked<&'a [T]> {
    all.get(first as usize..).and_then(|rest| rest.get(..count)).ok_or_else(|| {
        Refusal::new(format!(
            "{name} are {count} from {first} on, but there are only {}",
            all.len()
        ))
    })
}

/// Refuses a list of `free` indices unless it has each of the `vacant` ones once. Those ascend.
pub(crate) fn check_free_list(free: &[u32], vacant: impl Iterator<Item = u32>) -> Checked {
    let mut free = free.to_vec();
    free.sort_unstable();
    require!(free.into_iter().eq(vacant), "it does not list each unused entry once");
    Ok(())
}

pub(crate) fn check_count(name: &str, count: u64) -> Checked {
    check_range(name, count, 0..=LARGEST_COUNT)
}

/// Refuses NaN, and a `number` of either sign that is larger than `limit`.
pub(crate) fn check_number(name: &str, number: f64, limit: f64) -> Checked {
    require!(number.abs() <= limit, "{name} is {number:?}, but must be within ±{limit:?}");
    Ok(())
}

/// The same for words that hold the bits of coordinates.
pub(crate) fn check_coordinates(words: &[u32]) -> Checked {
    let mut numbers = words.iter().map(|&word| f32::from_bits(word).into());
    numbers.try_for_each(|number| check_number("a coordinate", number, LARGEST_NUMBER))
}

/// The same for every real number in `value`, however deep. Its whole numbers must together make a
/// count, so that no sum of them overflows.
pub(crate) fn check_numbers(value: &impl Serialize, limit: f64) -> Checked {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).map_err(|cause| Refusal::new(cause.to_string()))?;
    check_encoded_numbers(&bytes, limit)
}

fn check_encoded_numbers(mut rest: &[u8], limit: f64) -> Checked {
    let mut total = 0_u64;
    while let Ok(header) = Decoder::from(&mut rest).pull() {
        match header {
            Header::Float(number) => check_number("a number", number, limit)?,
            Header::Positive(count) => total = total.saturating_add(count),
            Header::Bytes(Some(length)) | Header::Text(Some(length)) => rest = &rest[length..],
            _ => {}
        }
    }
    check_count("the sum of its counts", total)
}
