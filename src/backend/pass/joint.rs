//! Joins the dispatches of several stages into one, because on hardware each has a fixed cost.

use super::Dispatch;

/// A dispatch that the parts which name it share. It runs where the first of them stands, and each
/// thread goes through all of them in order.
///
/// So a part must need nothing that is written between there and its own place, and must not change
/// what is read there. Of the other parts, it may use only what the same thread has written. It must
/// also test its thread's number, as the dispatch has the threads of the largest part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Joint {
    /// Agents look for a leader or a place. No state changes.
    Bid,
    /// A thread for each formation. No state changes.
    Formation,
    /// The grid's scan, and clearing.
    Scan,
    /// Filling the grid, and clearing.
    Gather,
    /// Searches of the grid, before proxies change any desired velocity. No state changes.
    Search,
    /// The same after that.
    Contact,
    /// A thread for each slot, which moves its agent.
    Move,
}

/// What a GPU runs as one dispatch.
#[derive(Debug)]
pub(crate) struct Launch {
    /// The index of the pass of its first part, under which it is timed.
    pub pass: usize,
    pub parts: Vec<&'static Dispatch>,
    pub workgroups: u32,
}

/// Merges each launch into the first that has its joint.
pub(crate) fn join(launches: Vec<Launch>) -> Vec<Launch> {
    let mut joined: Vec<Launch> = Vec::new();
    for launch in launches {
        let joint = launch.parts[0].joint;
        match joined.iter_mut().find(|it| joint.is_some() && it.parts[0].joint == joint) {
            Some(first) => {
                first.parts.extend(launch.parts);
                first.workgroups = first.workgroups.max(launch.workgroups);
            }
            None => joined.push(launch),
        }
    }
    joined
}
