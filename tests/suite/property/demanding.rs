//! Random scenes with opposing crowds, one-lane passages, dead ends, bodies of all sizes, and parked ones.
//!
//! Each has a solution, in which the agents walk one at a time. The rooms stand in a row, and each has room
//! for everyone. Between two rooms, one passage fits the largest body and has nothing parked in it.

use rand::{Rng, RngExt};
use throng::glam::DVec2;

/// The text of a scenario, as it is drawn.
struct Draft<'a, R> {
    random: &'a mut R,
    floor: Vec<String>,
    tables: String,
}

fn rectangle(min: DVec2, max: DVec2) -> String {
    let (x0, y0, x1, y1) = (min.x, min.y, max.x, max.y);
    format!("(({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))")
}

impl<R: Rng> Draft<'_, R> {
    /// As likely in each octave.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least * (most / least).powf(self.random.random())
    }

    /// Floor of `width` along a line of right angles.
    fn pave(&mut self, line: &[DVec2], width: f64) {
        for ends in line.windows(2) {
            self.floor.push(rectangle(
                ends[0].min(ends[1]) - 0.5 * width,
                ends[0].max(ends[1]) + 0.5 * width,
            ));
        }
    }

    fn destination(&mut self, name: &str, centre: DVec2, width: f64) {
        let area = rectangle(centre - 0.5 * width, centre + 0.5 * width);
        self.tables += &format!("[[destinations]]\nname = '{name}'\narea = 'POLYGON {area}'\n");
    }

    fn park(&mut self, DVec2 { x, y }: DVec2, radius: f64) {
        self.tables += &format!(
            "[[agents]]\nposition = [{x}, {y}]\nradius = {radius}\nmoved_by_host = true\n"
        );
    }

    /// Mostly one lane for a body of `radius`.
    fn lane(&mut self, radius: f64) -> f64 {
        let most = if self.random.random_bool(0.8) { 1.9 } else { 3.5 };
        2.0 * radius * self.between(1.15, most) + 0.04
    }
}

pub fn scenario(random: &mut impl Rng) -> String {
    let mut draft = Draft { random, floor: Vec::new(), tables: String::new() };
    let (room_count, crowd_count) =
        (draft.random.random_range(2..=3), draft.random.random_range(2..=4));
    let (usual, is_mixed) = (draft.between(0.05, 2.0), draft.random.random_bool(0.5));
    let radii: Vec<f64> =
        (0..crowd_count).map(|_| if is_mixed { draft.between(0.05, 2.0) } else { usual }).collect();
    let largest = radii.iter().copied().fold(0.0, f64::max);
    let side = largest * draft.between(30.0, 40.0);
    let mut corners = vec![DVec2::ZERO];
    let mut dead_ends = Vec::new();
    for room in 0..room_count {
        let corner = corners[room];
        let at = |x: f64, y: f64| corner + DVec2::new(x, y) * side;
        draft.floor.push(rectangle(corner, corner + side));
        draft.destination(&format!("exit {room}"), at(0.5, 0.06), 0.12 * side);
        if draft.random.random_bool(0.4) {
            let (width, depth) = (draft.lane(largest), largest * draft.between(6.0, 30.0));
            let mut line = vec![at(0.4, 0.9), at(0.4, 1.0) + DVec2::Y * depth];
            if draft.random.random_bool(0.4) {
                line.push(line[1] + DVec2::X * 0.3 * side);
            }
            draft.pave(&line, width);
            draft.destination(&format!("end {room}"), line[line.len() - 1], width);
            dead_ends.push(room);
        }
        // By a wall or in the open, away from the passages and from where the crowds start.
        if draft.random.random_bool(0.4) {
            let (radius, y) = (largest * draft.between(0.3, 2.0), draft.between(0.88, 0.99));
            draft.park(at(0.75, y), radius);
        }
        if room + 1 == room_count {
            break;
        }
        let length = largest * draft.between(1.0, 30.0);
        corners.push(corner + DVec2::X * (side + length));
        for (number, y) in
            [0.6, 0.25].into_iter().enumerate().take(draft.random.random_range(1..=2))
        {
            let radius = if number == 0 {
                largest
            } else {
                radii[draft.random.random_range(0..crowd_count)]
            };
            let (width, start) = (draft.lane(radius), at(0.95, y));
            let bend = at(1.0, y) + DVec2::X * 0.5 * length;
            let bends = length > 2.0 * width && draft.random.random_bool(0.5);
            let rise = DVec2::Y * if bends { side * draft.between(0.02, 0.2) } else { 0.0 };
            draft.pave(&[start, bend, bend + rise, at(1.05, y) + DVec2::X * length + rise], width);
            if number == 1 && draft.random.random_bool(0.5) {
                let radius = (width * draft.between(0.2, 0.6)).min(5.0);
                draft.park(bend, radius);
            }
        }
    }
    for (crowd, radius) in radii.into_iter().enumerate() {
        // The first two meet.
        let mut room = || draft.random.random_range(0..room_count);
        let (from, to) = [(0, room_count - 1), (room_count - 1, 0), (room(), room())][crowd.min(2)];
        let area = rectangle(corners[from] + 0.15 * side, corners[from] + 0.75 * side);
        let count = draft.random.random_range(1..=if radius > 0.5 * largest { 6 } else { 12 });
        let speed = draft.between((2.0 * largest).max(0.3), 10.0);
        draft.tables += &format!(
            "[[crowds]]\ncount = {count}\narea = 'POLYGON {area}'\nradius = {radius}\nspeed = {speed}\ngoal = 'exit {to}'\n"
        );
        if let Some(end) = dead_ends.get(crowd % 2).filter(|_| draft.random.random_bool(0.6)) {
            draft.tables += &format!("itinerary = ['end {end}']\n");
        }
    }
    let (seed, time_step) = (draft.random.random::<u16>(), draft.between(0.05, 0.2));
    format!(
        "version = 1\n[simulation]\nduration = 3000\nseed = {seed}\ntime_step = {time_step}\n[world]\nwalkable = 'MULTIPOLYGON ({})'\n{}",
        draft.floor.join(", "),
        draft.tables
    )
}
