//! The steer pass: each agent looks at its neighbours, and takes the velocity that it prefers.

use fearless_simd::{Level, dispatch, prelude::*};
use rayon::prelude::*;

use super::choice::preference::Preference;
use super::choice::safety::{
    accelerate, clear_of_others, clear_of_walls, limit_turn, safety_reach, unless_creeping,
};
use super::choice::sampling::{Round, best_velocity};
use super::choice::velocity_space::VelocitySpace;
use super::courtesy::constants::DEFERRED_TO_RANK;
use super::courtesy::decide::{decide_courtesy, detour, no_courtesy};
use super::courtesy::surroundings::{
    Bearing, Surroundings, bearing_of, empty_surroundings, observe, observe_wall,
};
use super::perception::batch::{Batch, Bodies};
use super::perception::constants::*;
use super::perception::crowd::Crowd;
use super::perception::near_walls::{Walls, find_walls};
use super::perception::neighbours::see;
use super::perception::search::{Nearest, Runs, find_neighbours};
use super::settling::find_crowded_out;
use crate::backend::pass::cpu_stage::{CHUNK, CpuStage};
use crate::common::constants::*;
use crate::common::geometry::{direction_or, pack_direction};
use crate::common::lanes::{
    LANES, Lanes, Mask, Vectors, Words, all, bits_when, call_apart, has, lanes_in,
};
use crate::common::records::{Body, Choice, Intention, Profile};
use crate::limits::MAX_NEIGHBOURS;
use crate::systems::right_of_way::index_in;

/// What the agents of one batch saw and chose among, for comparing the back ends and for a viewer.
#[derive(Default)]
pub(crate) struct Trace {
    /// Indices of bodies, nearest first.
    pub neighbours: [Vec<u32>; LANES],
    pub rounds: [Vec<Round>; LANES],
    /// That of the first agent. It is filled in only if it is `Some`, because that takes long.
    pub map: Option<VelocitySpace>,
}

pub(super) fn run(cpu: &CpuStage) {
    let choices = &mut *cpu.workspace::<Vec<Choice>>();
    Crowd::with(cpu, |crowd| {
        choices.resize(crowd.grid.bodies.len(), Choice::default());
        let chunks = choices.par_chunks_mut(CHUNK).enumerate();
        let crowded =
            chunks.map(|(chunk, choices)| steer_bodies(crowd, chunk * CHUNK, choices, None));
        cpu.count_crowded(crowded.sum());
    });
}

/// Fills the `choices` of the bodies from `first` on, and returns how many searches were cut short.
///
/// All of steering is compiled once for each instruction set. That is slow, so tracing is a choice at run
/// time, and not another copy.
#[inline(never)]
pub(crate) fn steer_bodies(
    crowd: Crowd,
    first: usize,
    choices: &mut [Choice],
    trace: Option<&mut Trace>,
) -> u32 {
    dispatch!(Level::new(), simd => steer_all(simd, &crowd, first, choices, trace));
    choices.iter().filter(|it| it.flags & SEARCH_CUT_SHORT != 0).count() as u32
}

#[inline(always)]
fn steer_all<S: Simd>(
    simd: S,
    crowd: &Crowd,
    first: usize,
    choices: &mut [Choice],
    mut trace: Option<&mut Trace>,
) {
    let (intentions, profiles) = fetch(crowd, first, choices.len());
    let bodies = &crowd.grid.bodies[..first + choices.len()];
    let mut steering = Steering {
        crowd,
        runs: Vec::new(),
        in_reach: Vec::new(),
        bearings: Vec::with_capacity(MAX_NEIGHBOURS),
        preference: Preference::new(simd, crowd),
    };
    for (number, choices) in choices.chunks_mut(LANES).enumerate() {
        let (intentions, profiles) =
            (&intentions.as_chunks().0[number], &profiles.as_chunks().0[number]);
        let batch = Batch::new(simd, bodies, first + number * LANES, intentions, profiles);
        steering.steer(&batch, choices, trace.as_deref_mut());
    }
}

/// The records of `count` bodies from `first` on, padded to whole batches.
///
/// Slots are scattered in memory. In loops of their own, the cache misses overlap.
fn fetch(crowd: &Crowd, first: usize, count: usize) -> (Vec<Intention>, Vec<Profile>) {
    let padded = count.next_multiple_of(LANES);
    let (mut intentions, mut profiles) = (Vec::with_capacity(padded), Vec::with_capacity(padded));
    intentions.extend_from_slice(&crowd.grid.intentions[first..][..count]);
    profiles.extend(intentions.iter().map(|it| crowd.context.scene.profiles[it.slot as usize]));
    if !crowd.connections.heads.is_empty() {
        // Reading one word of each brings it into the cache.
        let heads =
            intentions.iter().filter_map(|it| crowd.connections.heads.get(it.slot as usize));
        std::hint::black_box(heads.fold(0, |bits, it| bits | it.first.slot));
    }
    intentions.resize(padded, Intention::default());
    profiles.resize(padded, Profile::default());
    (intentions, profiles)
}

/// The choice of one who waits to enter, or whom the host moves.
fn no_choice(me: &Body) -> Choice {
    let intent = pack_direction(direction_or(me.velocity, glam::Vec2::ZERO));
    Choice { velocity: me.velocity, intent, lent_rank: RANK_IDLE, turn: FAR, ..Choice::default() }
}

/// What a thread keeps from batch to batch.
struct Steering<'a, 'b, S: Simd> {
    crowd: &'b Crowd<'a>,
    runs: Vec<Runs<S>>,
    in_reach: Vec<u32>,
    /// The nearest neighbour of each agent, then the second nearest, and so on.
    bearings: Vec<Bearing<S>>,
    preference: Preference<'a, S>,
}

impl<'a, S: Simd> Steering<'a, '_, S> {
    #[inline(always)]
    fn steer(&mut self, batch: &Batch<S>, choices: &mut [Choice], trace: Option<&mut Trace>) {
        let (crowd, time_step) = (self.crowd, self.crowd.context.globals.time_step);
        // Look at the neighbours and the walls, and adapt the desired velocity to them.
        let mut nearest = call_apart!(
            batch.simd,
            find_neighbours(batch, crowd.grid, crowd.context.globals, &mut self.runs)
        );
        let (rounds, map) = match trace {
            Some(Trace { neighbours, rounds, map }) => {
                *neighbours = std::array::from_fn(|lane| nearest.of(lane).collect());
                (Some(rounds), map.as_mut())
            }
            None => (None, None),
        };
        notice_looming(crowd, batch, &mut nearest);
        call_apart!(batch.simd, self.preference.connections.find(crowd, batch, &nearest));
        let mut seen = call_apart!(batch.simd, self.look_round(batch, &nearest));
        let walls = call_apart!(
            batch.simd,
            find_walls(batch, &crowd.context.scene.terrain.wall_grid, time_step)
        );
        let near_walls = walls.as_ref().map_or(&[][..], |it| &it.nearest);
        let mut flags = find_crowded_out(crowd, batch, &self.bearings);
        for wall in near_walls {
            observe_wall(&mut seen, wall, batch.body.scale);
            flags |= bits_when(wall.gap.simd_lt(-OVERLAP_TOLERANCE), OVERLAPPED);
        }
        let detour = detour(&seen, batch, crowd.states);
        let mut courtesy =
            call_apart!(batch.simd, decide_courtesy(&seen, batch, detour, crowd.marker_velocities));
        let plain = has(batch.traits, IS_PLAIN);
        if plain.any_true() {
            courtesy = no_courtesy(courtesy, batch, plain);
        }

        // Take the best candidate, accelerate towards it, and make the result safe.
        call_apart!(
            batch.simd,
            self.preference.obstacles.find(batch, &courtesy, &self.bearings, near_walls, time_step)
        );
        self.preference.weigh(crowd, batch, &courtesy, &self.bearings);
        if let Some(map) = map {
            *map = self.preference.map();
        }
        let present =
            self.preference.obstacles.slide(batch.body.velocity.limit_length(batch.max_speed));
        let best = call_apart!(
            batch.simd,
            best_velocity(&self.preference, batch.chooses, present, rounds)
        );
        let eased =
            accelerate(present, best.velocity, batch.each(|it| it.max_acceleration), time_step);
        let mut velocity = best.velocity.if_else(plain, eased);
        let turn = limit_turns(crowd, batch, best.velocity, &mut velocity);
        let velocity =
            call_apart!(batch.simd, self.make_safe(batch, velocity, &mut nearest, walls.as_ref()));

        let (intent, flags) = (courtesy.intent.pack_direction(), flags | courtesy.flags);
        for (lane, choice) in choices.iter_mut().enumerate().take(LANES) {
            *choice = Choice {
                velocity: velocity.at(lane),
                intent: intent[lane],
                lent_rank: courtesy.lent_rank[lane],
                search_radius: nearest.radii[lane],
                flags: flags[lane] | nearest.flags[lane],
                score: best.score[lane],
                turn: turn[lane],
            };
        }
        for lane in lanes_in(seen.is_deferred_to) {
            choices[lane].lent_rank =
                choices[lane].lent_rank.min(deferred_to_rank(crowd, batch, lane));
        }
        let count = choices.len();
        for lane in lanes_in(!batch.chooses).take_while(|&lane| lane < count) {
            choices[lane] = no_choice(&crowd.grid.bodies[batch.body.index[lane] as usize]);
        }
    }

    /// Fills `bearings`, and sums up what the agents see.
    #[inline(always)]
    fn look_round(&mut self, batch: &Batch<S>, nearest: &Nearest) -> Surroundings<'a, S> {
        let (crowd, globals) = (self.crowd, self.crowd.context.globals);
        let mut seen = empty_surroundings(&globals.manners, batch);
        let companions = self.preference.connections.companions;
        let most = Words::load_array(batch.simd, nearest.counts).reduce_max() as usize;
        self.bearings.clear();
        for (k, indices) in nearest.indices.iter().enumerate().take(most) {
            let other = see(
                globals.seed,
                &batch.body,
                Bodies::gather(batch.simd, &crowd.grid.bodies, indices),
            );
            self.bearings.push(bearing_of(&seen, batch, other, has(companions, 1 << k)));
        }
        let mut clears_way = Mask::splat(batch.simd, false);
        for lane in lanes_in(batch.with(IS_AGGRESSIVE | FILTERS_PROXIES)) {
            clears_way.set(lane, crowd.clears_way(batch.traits[lane], batch.slot(lane)));
        }
        call_apart!(batch.simd, observe(&mut seen, batch, &self.bearings, clears_way));
        seen
    }

    /// Applies the safety rule. The plain model obeys it only at walls.
    #[inline(always)]
    fn make_safe(
        &mut self,
        batch: &Batch<S>,
        unsafe_velocity: Vectors<S>,
        nearest: &mut Nearest,
        walls: Option<&Walls<S>>,
    ) -> Vectors<S> {
        let (simd, grid, globals) = (batch.simd, self.crowd.grid, self.crowd.context.globals);
        let obeys = batch.chooses & !has(batch.traits, IS_PLAIN);
        let mut velocity = self.preference.obstacles.shorten_one(unsafe_velocity);
        let reach = safety_reach(globals, batch.body.radius, velocity);
        // Few reach beyond their neighbours.
        for lane in lanes_in(obeys & reach.simd_gt(Lanes::load_array(simd, nearest.radii))) {
            let (index, own) = (batch.body.index[lane], velocity.at(lane));
            let (cleared, crowded) =
                clear_of_others(simd, (grid, globals), index, own, reach[lane], &mut self.in_reach);
            velocity.set(lane, cleared);
            nearest.flags[lane] |= bit(crowded, SEARCH_CUT_SHORT);
        }
        if let Some(Bearing { other, .. }) = self.bearings.first() {
            velocity = unless_creeping(velocity, other.gap);
        }
        velocity = velocity.if_else(obeys, unsafe_velocity);
        let Some(walls) = walls else { return velocity };
        // A wall that is no obstacle is more than a step away.
        for lane in lanes_in(walls.nearest[0].gap.simd_lt(FAR)) {
            let me = &grid.bodies[batch.body.index[lane] as usize];
            velocity.set(
                lane,
                clear_of_walls(simd, me, walls.listed[lane], velocity.at(lane), globals.time_step),
            );
        }
        velocity
    }
}

/// Adds the large body that each agent must notice, if there is one.
#[inline(always)]
fn notice_looming<S: Simd>(crowd: &Crowd, batch: &Batch<S>, nearest: &mut Nearest) {
    for lane in lanes_in(batch.chooses).take_while(|_| !crowd.looming.is_empty()) {
        let looming = index_in(crowd.looming[batch.body.index[lane] as usize]);
        if looming != NONE {
            nearest.add_looming(lane, looming, batch.profiles[lane].neighbour_count);
        }
    }
}

/// Holds those who have a limit on turning to it. Returns the angle by which each turns, or `FAR` for the rest.
#[inline(always)]
fn limit_turns<S: Simd>(
    crowd: &Crowd,
    batch: &Batch<S>,
    wanted: Vectors<S>,
    velocity: &mut Vectors<S>,
) -> Lanes<S> {
    let mut turns = all(batch.simd, FAR);
    for lane in lanes_in(batch.with(IS_HANDLED)) {
        let slot = batch.slot(lane);
        let rate = crowd.context.scene.handling(slot as u32, &batch.profiles[lane]).max_turn_rate;
        if rate < FAR {
            let limit = rate * crowd.context.globals.time_step;
            let (turned, angle) =
                limit_turn(crowd.states[slot].facing, wanted.at(lane), velocity.at(lane), limit);
            velocity.set(lane, turned);
            turns[lane] = angle;
        }
    }
    turns
}

/// The rank of an agent while others keep out of its proxies.
#[inline(always)]
fn deferred_to_rank<S: Simd>(crowd: &Crowd, batch: &Batch<S>, lane: usize) -> f32 {
    // One with a heading would otherwise still rank after all who have a route.
    let has_heading = batch.traits[lane] & GOAL_KIND == GOAL_VELOCITY;
    crowd.states[batch.slot(lane)].rank
        - (DEFERRED_TO_RANK + RANK_DRIFTING * f32::from(has_heading))
}

#[cfg(feature = "scenario")]
#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Device;
    use crate::scenario::Scenario;
    use crate::{Backend, Simulation};

    /// The choices of all, made in runs of `length` bodies with the instructions of `level`.
    fn choices(crowd: &Crowd, level: Level, length: usize) -> Vec<Choice> {
        let mut choices = vec![Choice::default(); crowd.grid.bodies.len()];
        for (first, choices) in (0..).step_by(length).zip(choices.chunks_mut(length)) {
            dispatch!(level, simd => steer_all(simd, crowd, first, choices, None));
        }
        choices
    }

    #[test]
    fn no_choice_depends_on_the_instruction_set_or_on_who_shares_a_vector() {
        let scenarios = [
            ("festival", Scenario::built_in("festival")),
            ("subway", Scenario::built_in("subway")),
            ("a dense crowd with pairs", Scenario::benchmark(300, 3.0, 0.5)),
        ];
        for (name, scenario) in scenarios {
            let mut run =
                scenario.unwrap().start(Simulation::builder().backend(Backend::Cpu)).unwrap();
            (0..12).for_each(|_| run.step().unwrap());
            let simulation = run.simulation_mut();
            #[allow(irrefutable_let_patterns, reason = "it is so only without the feature gpu")]
            let Device::Cpu(engine) = &mut simulation.engine.device else {
                panic!("it runs on a GPU")
            };
            engine.with_stage(&simulation.host, |cpu| {
                Crowd::with(cpu, |crowd| {
                    let usual = choices(&crowd, Level::new(), CHUNK);
                    assert!(usual.iter().any(|it| it.score < 0.0), "{name}");
                    assert!(choices(&crowd, Level::new(), 1) == usual, "{name}");
                    assert!(choices(&crowd, Level::baseline(), LANES + 3) == usual, "{name}");
                });
            });
        }
    }
}
