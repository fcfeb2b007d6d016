//! Random sequences of calls, good and bad, in random worlds. `THRONG_EFFORT=100` makes more of them.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use throng::analysis::{largest_overlap, largest_wall_overlap};
use throng::glam::DVec2;
use throng::*;

use crate::common::*;

/// A simulation, and every id that it has given out, the stale ones too.
struct Caller {
    simulation: Simulation,
    agents: Vec<AgentId>,
    groups: Vec<GroupId>,
    behaviours: Vec<BehaviourId>,
    proxies: Vec<ProxyId>,
    places: Vec<DestinationId>,
    door: DoorId,
    /// Those who were added, and have neither been removed nor been said to leave.
    living: BTreeSet<AgentId>,
}

fn number(random: &mut ChaCha8Rng, range: std::ops::Range<f64>) -> f64 {
    if random.random_bool(0.02) {
        *[f64::NAN, -1.0, 1e30].choose(random).unwrap()
    } else {
        random.random_range(range)
    }
}

fn point(random: &mut ChaCha8Rng) -> DVec2 {
    DVec2::new(number(random, -0.5..20.0), number(random, -0.5..20.0))
}

fn any<T: Copy>(random: &mut ChaCha8Rng, items: &[T]) -> Option<T> {
    items.choose(random).copied()
}

impl Caller {
    fn new(builder: SimulationBuilder, seed: u64) -> Self {
        let (random, mut world) = (&mut ChaCha8Rng::seed_from_u64(seed), room(20.0, 20.0));
        let mut area = |size: f64| {
            let [x, y] = [(); 2].map(|()| random.random_range(0.0..20.0 - size));
            rectangle(x, y, x + size, y + random.random_range(0.5..size))
        };
        (0..3).for_each(|_| world.add_obstacle(area(2.0)));
        world.add_slow_ground(area(4.0), 0.5).unwrap();
        let places = [
            Place::space(area(5.0)).capacity(2),
            Place::object(area(1.0)).provides("food"),
            Place::space(area(3.0)),
        ];
        let places = places.map(|it| world.add_place(it).unwrap()).to_vec();
        world.add_wall([10.0, 0.0], [10.0, 14.0]);
        let door = world.add_door([10.0, 14.0], [10.0, 17.0]);
        let simulation = builder
            .world(world)
            .seed(seed)
            .time_step(random.random_range(0.05..0.2))
            .build()
            .unwrap();
        Self {
            simulation,
            agents: vec![],
            groups: vec![],
            behaviours: vec![],
            proxies: vec![],
            places,
            door,
            living: BTreeSet::new(),
        }
    }

    fn goal(&self, random: &mut ChaCha8Rng) -> Goal {
        match random.random_range(0..6) {
            0 => Goal::None,
            1 => Goal::Velocity(point(random) / 10.0 - 1.0),
            2 => self.places[random.random_range(0..3)].into(),
            _ => point(random).into(),
        }
    }

    fn changed(&self, agent: Agent, random: &mut ChaCha8Rng) -> Agent {
        match random.random_range(0..8) {
            0 | 1 => agent.group(any(random, &self.groups)),
            2 => agent.behaviour(any(random, &self.behaviours)),
            3 => agent.role(Role::Leader).tags(1),
            4 => agent.speed(number(random, 0.0..3.0)).preferred_distance(number(random, 0.0..1.0)),
            5 => agent
                .force_area(ForceArea::new(number(random, 1.0..5.0)))
                .avoidance(Avoidance::Orca),
            6 => agent.group(None).behaviour(None).on_arrival(OnArrival::Leave),
            _ => agent.goal(self.goal(random)),
        }
    }

    fn group(&self, random: &mut ChaCha8Rng, group: Group) -> Group {
        use Formation::*;
        let parent = any(random, &self.groups).filter(|_| random.random());
        let group = group
            .formation(any(random, &[Free, Abreast, Queue, Guide, Social, Columns, Herd]).unwrap());
        group
            .group_weight(number(random, 0.0..1.0))
            .extended_count(random.random_range(0..2))
            .within(parent)
    }

    fn behaviour(&self, random: &mut ChaCha8Rng) -> Behaviour {
        let states = ["a", "b", "c"].map(|name| {
            let state = match random.random_range(0..7) {
                0 => State::new(name).stay(),
                1 => State::new(name).wander(number(random, 1.0..9.0)),
                2 => State::new(name).visit(self.places.clone()),
                3 => State::new(name).seek([("food", 1.0)]),
                4 => State::new(name).chase(1, 8.0),
                5 => State::new(name).flee(1, 5.0).apart(),
                _ => State::new(name).goal(self.goal(random)),
            };
            let [timed, signalled] =
                [(); 2].map(|()| Transition::to(any(random, &["a", "b", "c"]).unwrap()));
            state.on(timed.after(0.0..=number(random, 0.0..4.0))).on(signalled.signal("go"))
        });
        states.into_iter().fold(Behaviour::new(), Behaviour::state)
    }

    fn add_agent(&mut self, random: &mut ChaCha8Rng) -> Result<()> {
        // With a start, it waits for room.
        let (position, radius) = (point(random), number(random, 0.12..0.4));
        // One who is added across a wall or the door would start with an overlap.
        let is_clear =
            self.simulation.is_clear(position, radius) && (position.x - 10.0).abs() > radius;
        let agent = Agent::at(position)
            .radius(if is_clear { radius } else { -1.0 })
            .start(self.simulation.time() + 0.01)
            .goal(self.goal(random));
        let agent = (0..3).fold(agent, |agent, _| self.changed(agent, random));
        let id = self.simulation.add_agent(agent)?;
        self.agents.push(id);
        self.living.insert(id);
        Ok(())
    }

    /// Makes the call that `seed` stands for.
    fn call(&mut self, seed: u64) -> Result<()> {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (agent, other, group) =
            (any(random, &self.agents), any(random, &self.agents), any(random, &self.groups));
        match (random.random_range(0..24), agent.zip(other), group) {
            (0, ..) | (_, _, None) => self
                .simulation
                .add_group(self.group(random, Group::new()))
                .map(|id| self.groups.push(id)),
            (1, ..) => self
                .simulation
                .add_behaviour(self.behaviour(random))
                .map(|id| self.behaviours.push(id)),
            (2, _, Some(group)) => {
                let changed = self.group(random, self.simulation.group(group)?.clone());
                self.simulation.update_group(group, |_| changed)
            }
            (3, _, Some(group)) => self.simulation.remove_group(group),
            (4, _, Some(group)) => self.simulation.give_order(
                group,
                Order::new().goal(self.goal(random)).speed(number(random, 0.5..2.0)),
            ),
            (5, _, Some(group)) => self.simulation.cancel_order(group),
            (6, ..) => self.simulation.signal_all("go"),
            (7, ..) => {
                // Whoever it shut on would overlap it.
                let is_clear = self
                    .simulation
                    .read()?
                    .agents()
                    .iter()
                    .all(|it| (it.position.x - 10.0).abs() > it.radius || it.position.y < 13.5);
                self.simulation.set_door_open(self.door, random.random::<bool>() || !is_clear)
            }
            (8, ..) => {
                any(random, &self.proxies).map_or(Ok(()), |id| self.simulation.remove_proxy(id))
            }
            (9, Some((agent, _)), _) => {
                self.simulation.remove_agent(agent).map(|()| _ = self.living.remove(&agent))
            }
            (10, Some((agent, other)), _) => {
                self.simulation.set_relation(agent, other, Relation::new(number(random, 0.0..1.0)))
            }
            (11, Some((agent, other)), _) => {
                let kinds = [
                    Proxy::aggression(),
                    Proxy::priority(),
                    Proxy::trail(),
                    Proxy::protection(other),
                    Proxy::guidance(other),
                ];
                let proxy = kinds.choose(random).unwrap().clone().radius(number(random, 0.1..2.0));
                self.simulation.add_proxy(agent, proxy).map(|id| self.proxies.push(id))
            }
            (12..16, Some((agent, _)), _) => {
                let changed = self.changed(self.simulation.agent(agent)?.clone(), random);
                self.simulation.update_agent(agent, |_| changed)
            }
            (16, ..) if let Some(id) = any(random, &self.behaviours) => {
                let changed = self.behaviour(random);
                self.simulation.update_behaviour(id, |_| changed)
            }
            _ => self.add_agent(random),
        }
    }

    fn step(&mut self) -> Frame {
        self.simulation.step().unwrap();
        let frame = self.simulation.read().unwrap();
        for event in self.simulation.take_events().iter().filter(|it| it.kind == EventKind::Left) {
            assert!(self.living.remove(&event.agent), "{event:?} comes twice");
        }
        frame
    }
}

/// A twin gets only the calls that were accepted, and is saved and resumed on the way.
fn nothing_goes_wrong(builder: &SimulationBuilder, seed: u64) {
    let [mut caller, mut twin] = [(); 2].map(|()| Caller::new(builder.clone(), seed));
    let mut refused = 0;
    for round in 0..120 {
        let call = seed << 16 | round;
        match caller.call(call) {
            Ok(()) => twin.call(call).unwrap(),
            Err(_) => refused += 1,
        }
        if round == 70 {
            twin.simulation =
                builder.clone().restore(&twin.simulation.snapshot().unwrap()).unwrap();
        }
        for _ in 0..round % 4 {
            let (frame, place) = (caller.step(), format!("seed {seed}, round {round}"));
            assert!(
                frame == twin.step(),
                "{place}: a refused call or a snapshot changed something"
            );
            assert!(
                frame.agents().iter().all(|it| (it.position + it.velocity + it.facing).is_finite()),
                "{place}: {frame:?}"
            );
            let overlap =
                largest_overlap(&frame).max(largest_wall_overlap(&caller.simulation, &frame));
            assert!(overlap < MAX_OVERLAP, "{place}: {overlap} m");
            assert!(
                caller.living.iter().eq(&caller.simulation.agents()),
                "{place}: somebody was lost"
            );
            assert!(
                frame.agents().iter().all(|it| caller.living.contains(&it.id)),
                "{place}: a ghost"
            );
        }
    }
    assert!(
        refused > 0
            && !caller.agents.is_empty()
            && caller.simulation.overflows() == Overflows::default()
    );
}

#[test]
fn on_the_cpu() {
    (0..cases(60)).for_each(|seed| nothing_goes_wrong(&on_cpu(), seed.into()));
}

#[test]
fn on_the_gpu() {
    (0..cases(2)).for_each(|seed| nothing_goes_wrong(&on_gpu(), seed.into()));
}

#[test]
fn a_refused_behaviour_leaves_no_routes_behind_and_a_goal_under_orders_is_checked() {
    let mut simulation = on_cpu().world(room(20.0, 20.0)).build().unwrap();
    let stops = simulation
        .add_behaviour(Behaviour::itinerary([[9.0, 9.0], [30.0, 9.0]].map(Stop::at)))
        .unwrap();
    let size = simulation.snapshot().unwrap().len();
    assert_says(simulation.add_agent(Agent::at([1.0, 1.0]).behaviour(stops)), &["outside"]);
    assert!(simulation.snapshot().unwrap().len() < size + 100);
    let group = simulation.add_group(Group::new()).unwrap();
    simulation.give_order(group, Order::new().goal([5.0, 5.0])).unwrap();
    assert_says(
        simulation.add_agent(Agent::at([1.0, 1.0]).group(group).goal([30.0, 1.0])),
        &["outside"],
    );
}
