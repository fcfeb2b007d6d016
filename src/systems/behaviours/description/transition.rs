//! The transitions of a state machine.

use std::ops::RangeInclusive;

use crate::error::{Checked, Explain, check_range, refuse};
use crate::limits::MAX_SENSE_RANGE;
use crate::storage::stored;

/// A way from one [`State`](crate::State) to another. It fires when all of its conditions hold.
///
/// ```
/// use throng::Transition;
///
/// const DEER: u32 = 1;
/// let pounce = Transition::to("sprint").near(DEER, 15.0).stamina_above(0.9);
/// let move_on = Transition::to("march").after(20.0..=40.0);
/// # let _ = (pounce, move_on);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub(crate) to: String,
    pub(crate) after: [f64; 2],
    pub(crate) time: f64,
    pub(crate) within: Option<f64>,
    pub(crate) near: Option<(u32, f64)>,
    pub(crate) clear: Option<(u32, f64)>,
    pub(crate) stamina: [f64; 2],
    pub(crate) chance: Option<f64>,
    pub(crate) signal: Option<String>,
}

stored! { Transition {
    to: "to", after: "after", time: "time", within: "within", near: "near", clear: "clear",
    stamina: "stamina", chance: "chance", signal: "signal",
} }

impl Transition {
    /// A transition to the state with this name. Without a condition it fires after one step.
    pub fn to(state: impl Into<String>) -> Self {
        Self {
            to: state.into(),
            after: [0.0; 2],
            time: 0.0,
            within: None,
            near: None,
            clear: None,
            stamina: [0.0, 1.0],
            chance: None,
            signal: None,
        }
    }

    /// The state has lasted some seconds, which are drawn from this range each time.
    #[must_use]
    pub fn after(mut self, seconds: RangeInclusive<f64>) -> Self {
        self.after = [*seconds.start(), *seconds.end()];
        self
    }

    /// The time of the simulation is at least this many seconds.
    #[must_use]
    pub fn time(mut self, seconds: f64) -> Self {
        self.time = seconds;
        self
    }

    /// The agent, or anyone who goes together with it, has arrived at the state's target.
    #[must_use]
    pub fn arrived(self) -> Self {
        self.within(0.0)
    }

    /// Like [`Self::arrived`], but it also holds with no more than this many metres left to go.
    #[must_use]
    pub fn within(mut self, metres: f64) -> Self {
        self.within = Some(metres);
        self
    }

    /// The centre of another agent with any of these [`tags`](crate::Agent::tags) is within
    /// `metres`, through walls too.
    #[must_use]
    pub fn near(mut self, tags: u32, metres: f64) -> Self {
        self.near = Some((tags, metres));
        self
    }

    /// No other agent with any of these tags has its centre within `metres`.
    #[must_use]
    pub fn clear_of(mut self, tags: u32, metres: f64) -> Self {
        self.clear = Some((tags, metres));
        self
    }

    /// Its stamina, which runs from 0 to 1, is at least this.
    #[must_use]
    pub fn stamina_above(mut self, stamina: f64) -> Self {
        self.stamina[0] = stamina;
        self
    }

    /// Its stamina is at most this.
    #[must_use]
    pub fn stamina_below(mut self, stamina: f64) -> Self {
        self.stamina[1] = stamina;
        self
    }

    /// By chance, on average this many times in a second, whatever the time step.
    #[must_use]
    pub fn chance(mut self, per_second: f64) -> Self {
        self.chance = Some(per_second);
        self
    }

    /// The host has just sent this signal; see [`Simulation::signal`](crate::Simulation::signal).
    #[must_use]
    pub fn signal(mut self, name: impl Into<String>) -> Self {
        self.signal = Some(name.into());
        self
    }

    pub(crate) fn check(&self) -> Checked {
        check_range("the least of after", self.after[0], 0.0..=1e9).about(&["after"])?;
        check_range("the most of after", self.after[1], self.after[0]..=1e9).about(&["after"])?;
        check_range("time", self.time, 0.0..=1e9)?;
        check_range("within", self.within.unwrap_or(0.0), 0.0..=1e4)?;
        check_range("stamina_above", self.stamina[0], 0.0..=1.0)?;
        check_range("stamina_below", self.stamina[1], self.stamina[0]..=1.0)?;
        check_range("chance", self.chance.unwrap_or(0.0), 0.0..=1e6)?;
        self.watches().try_for_each(check_watch)
    }

    /// The tags that it looks out for, and how far.
    pub(crate) fn watches(&self) -> impl Iterator<Item = (u32, f64)> + use<> {
        self.near.into_iter().chain(self.clear)
    }
}

pub(super) fn check_watch((tags, range): (u32, f64)) -> Checked {
    if tags == 0 {
        refuse!(["tags"], "it looks out for no tags");
    }
    check_range("the range", range, 0.01..=MAX_SENSE_RANGE).about(&["range"])
}
