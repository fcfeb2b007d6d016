//! Fixed steps for frames of any length.

use std::time::Duration;

use super::Simulation;
use crate::error::{Result, check_range};

/// Says how many steps each drawn frame needs, and how far behind the last step to draw.
///
/// Drawn that far back along their velocities, agents move evenly between the last two steps, so ten
/// steps a second look smooth at any frame rate.
///
/// ```
/// use std::time::Duration;
/// use throng::{Agent, Clock, Simulation};
///
/// let mut simulation = Simulation::builder().build()?;
/// simulation.add_agent(Agent::at([0.0, 0.0]).goal([50.0, 0.0]).speed(1.0))?;
/// let mut clock = Clock::new(&simulation);
/// for frame in 1..=144 {
///     simulation.run(clock.advance(Duration::from_secs(1) / 144))?;
///     let agent = simulation.read()?.agents()[0];
///     let drawn = agent.position - agent.velocity * clock.lag();
///     assert!((drawn.x - f64::from(frame) / 144.0).abs() < 1e-4);
/// }
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    time_step: f64,
    speed: f64,
    max_steps: u64,
    lag: f64,
}

impl Clock {
    /// A clock for the time step of `simulation`, at the speed of real time.
    pub fn new(simulation: &Simulation) -> Self {
        Self { time_step: simulation.time_step(), speed: 1.0, max_steps: 8, lag: 0.0 }
    }

    /// The most steps for one frame, at least 1; default 8. Time beyond them is dropped, so that a
    /// machine which cannot keep up slows down instead of falling ever further behind.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.max_steps = steps.max(1);
        self
    }

    /// The simulated seconds in a real one. 0 pauses.
    pub fn set_speed(&mut self, speed: f64) -> Result<()> {
        check_range("the clock's speed", speed, 0.0..=1e6)?;
        self.speed = speed;
        Ok(())
    }

    /// Lets `elapsed` pass, and returns the steps to make before drawing.
    pub fn advance(&mut self, elapsed: Duration) -> u64 {
        self.lag -= elapsed.as_secs_f64() * self.speed;
        let steps = (-self.lag / self.time_step).ceil().max(0.0);
        self.lag = (self.lag + steps * self.time_step).clamp(0.0, self.time_step);
        (steps as u64).min(self.max_steps)
    }

    /// How many seconds before the end of the last step the picture is: from 0 to a step.
    pub fn lag(&self) -> f64 {
        self.lag
    }
}
