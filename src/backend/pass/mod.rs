//! How a system declares the work of a step, once for both back ends.

#![cfg_attr(not(feature = "gpu"), allow(dead_code, reason = "only a GPU runs dispatches"))]

pub(crate) mod cpu_stage;
pub(crate) mod joint;

use self::cpu_stage::CpuStage;
use self::joint::Joint;
use crate::common::records::Globals;
use crate::host::Host;

/// One system's part of a pass. Most passes have one stage.
///
/// The arrays that it reads and writes are named at the top of its shader files.
#[derive(Debug)]
pub(crate) struct Stage {
    /// Whether it has anything to do in this step. If not, it costs nothing.
    pub runs_if: fn(&Host) -> bool,
    /// What a GPU runs, in order.
    pub gpu: &'static [Dispatch],
    /// Its twin, which gives the same results on the CPU.
    pub cpu: fn(&CpuStage),
}

/// For [`Stage::runs_if`].
pub(crate) fn always(_: &Host) -> bool {
    true
}

/// One run of a shader's entry point.
#[derive(Debug)]
pub(crate) struct Dispatch {
    /// Its file in `shaders/`, without `.wgsl`.
    pub shader: &'static str,
    pub entry_point: &'static str,
    pub threads: Threads,
    pub joint: Option<Joint>,
    pub sieve: Option<&'static str>,
}

pub(crate) const fn dispatch(
    shader: &'static str,
    entry_point: &'static str,
    threads: Threads,
) -> Dispatch {
    Dispatch { shader, entry_point, threads, joint: None, sieve: None }
}

impl Dispatch {
    /// Makes it a part of `joint`. Its entry point must take only the thread's global id.
    pub const fn joining(self, joint: Joint) -> Self {
        Self { joint: Some(joint), ..self }
    }

    /// Names a function of its shader that says whether the thread with a number has work, for a long
    /// shader in which few have. A software driver then lists those threads first, and runs only them.
    /// The entry point must take only the thread's global id, and must still make the test itself.
    pub const fn sifted_by(self, has_work: &'static str) -> Self {
        Self { sieve: Some(has_work), ..self }
    }
}

/// How many threads a dispatch needs. With none it is left out.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Threads {
    /// This many, in workgroups of `WORKGROUP`.
    Count(fn(&Host, &Globals) -> u32),
    /// One for each entry of the work list with this number, whose length only the device knows, if
    /// the function says that the list was made.
    Listed(u32, fn(&Host) -> bool),
    /// One for each element that the host hands to the stage.
    Input,
}

/// A thread for each slot.
pub(crate) const EACH_SLOT: Threads = Threads::Count(|_, globals| globals.slot_count);

/// All that the back ends run.
#[derive(Debug)]
pub(crate) struct Schedule {
    /// The passes of a step, in order, each with its stages.
    pub passes: &'static [&'static [&'static Stage]],
    /// Applies `EDITS` to the agents.
    pub apply_edits: &'static Stage,
    /// Fills `FRAME_RECORDS`.
    pub gather_frame: &'static Stage,
    /// Makes again what the next step reads of the last, and a snapshot does not hold.
    pub after_restoring: &'static Stage,
}

/// A stage that is to run, and the index of its pass in the schedule.
pub(crate) type Planned = (usize, &'static Stage);

impl Schedule {
    /// The stages that have something to do in the next step.
    pub fn plan(&self, host: &Host) -> Vec<Planned> {
        let all = self
            .passes
            .iter()
            .enumerate()
            .flat_map(|(pass, stages)| stages.iter().map(move |&it| (pass, it)));
        all.filter(|(_, stage)| (stage.runs_if)(host)).collect()
    }
}

/// The passes that `stages` belong to, each with its own.
pub(crate) fn by_pass(stages: &[Planned]) -> impl Iterator<Item = (usize, &[Planned])> {
    stages.chunk_by(|a, b| a.0 == b.0).map(|stages| (stages[0].0, stages))
}
