//! Measures of a crowd. A meter is shown frames in order, and can be asked at any time.
//!
//! ```
//! use throng::analysis::FlowMeter;
//! use throng::{Agent, Simulation};
//!
//! let mut simulation = Simulation::builder().build()?;
//! for place in 0..20 {
//!     simulation.add_agent(Agent::at([-2.0 * f64::from(place + 1), 0.0]).goal([50.0, 0.0]).speed(1.0))?;
//! }
//! let mut meter = FlowMeter::new([0.0, -1.0], [0.0, 1.0]);
//! for _ in 0..450 {
//!     simulation.step()?;
//!     meter.observe(&simulation.read()?);
//! }
//! assert!(meter.flow().is_some_and(|per_second| (per_second - 0.5).abs() < 0.01));
//! # Ok::<(), throng::Error>(())
//! ```

pub(crate) mod acceleration;
mod area;
mod density;
mod flow;
pub(crate) mod groups;
mod overlap;
pub(crate) mod shapes;

pub use self::acceleration::AccelerationMeter;
pub use self::area::AreaMeter;
pub use self::density::DensityGrid;
pub use self::flow::FlowMeter;
pub use self::groups::GroupMeter;
pub use self::overlap::{largest_overlap, largest_wall_overlap};
use crate::{Event, EventKind};

/// The time by which `share` of the agents in `events` who left had done so, in seconds.
///
/// A share of 1 gives the time of the last to leave, and 0.5 the median. `None` if nobody left.
pub fn time_to_leave(events: &[Event], share: f64) -> Option<f64> {
    let mut times: Vec<f64> = events
        .iter()
        .filter(|event| event.kind == EventKind::Left)
        .map(|event| event.time)
        .collect();
    times.sort_by(f64::total_cmp);
    let count = (share.clamp(0.0, 1.0) * times.len() as f64).ceil() as usize;
    times.get(count.max(1) - 1).copied()
}

/// The mean time of the arrivals among `events`, in seconds. `None` if there are none.
pub fn mean_arrival<'a>(events: impl IntoIterator<Item = &'a Event>) -> Option<f64> {
    let arrivals = events.into_iter().filter(|event| event.kind.is_arrival());
    let (sum, count) = arrivals.fold((0.0, 0), |(sum, count), event| (sum + event.time, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

/// Sorts stably by a number, in the order of [`f64::total_cmp`].
///
/// `sort_by` compiles a whole sort for each closure. This sorts whole numbers, so its callers share one.
pub(crate) fn sort_by_number<T>(items: &mut [T], number: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| {
        let bits = number(item).to_bits().cast_signed();
        if bits < 0 { bits ^ i64::MAX } else { bits }
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn sorting_by_a_number_is_stable_and_orders_negative_numbers() {
        let mut items = [(1.5, 'd'), (-0.5, 'b'), (1.5, 'e'), (0.0, 'c'), (-7.0, 'a')];
        super::sort_by_number(&mut items, |it| it.0);
        assert_eq!(items.map(|it| it.1), ['a', 'b', 'c', 'd', 'e']);
    }
}
