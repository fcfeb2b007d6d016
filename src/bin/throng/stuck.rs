//! Says where the agents are who are stuck.

use throng::Frame;
use throng::glam::DVec2;

/// Agents within this many of their radii of a place's first agent are at that place.
const PLACE_RADII: f64 = 40.0;
const LISTED_PLACES: usize = 3;

pub fn stuck_warning(frame: &Frame) -> String {
    let mut places: Vec<Vec<DVec2>> = Vec::new();
    let stuck = || frame.agents().iter().filter(|agent| agent.stuck);
    for agent in stuck() {
        let is_near = |place: &&mut Vec<DVec2>| {
            place[0].distance(agent.position) < PLACE_RADII * agent.radius
        };
        match places.iter_mut().find(is_near) {
            Some(place) => place.push(agent.position),
            None => places.push(vec![agent.position]),
        }
    }
    places.sort_by_key(|place| std::cmp::Reverse(place.len()));
    let elsewhere: usize = places.iter().skip(LISTED_PLACES).map(Vec::len).sum();
    let listed = places.iter().take(LISTED_PLACES).map(|place| {
        let middle = place.iter().sum::<DVec2>() / place.len() as f64;
        format!("{} near ({:.1}, {:.1})", place.len(), middle.x, middle.y)
    });
    let list: Vec<_> =
        listed.chain((elsewhere > 0).then(|| format!("{elsewhere} elsewhere"))).collect();
    let who = match stuck().count() {
        1 => "1 agent is stuck, and has".to_owned(),
        count => format!("{count} agents are stuck, and have"),
    };
    format!("warning: {who} got no nearer to a goal for 30 s: {}", list.join(", "))
}
