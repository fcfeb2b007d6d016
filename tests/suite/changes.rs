//! Every call that changes an agent, at every stage of the agent's life.

use throng::glam::{DVec2, Vec2};
use throng::{
    Agent, AgentId, AgentState, Behaviour, BehaviourId, Formation, Goal, Group, GroupId, OnArrival,
    Order, Place, Proxy, Simulation, SimulationBuilder, State, Transition,
};

use crate::common::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// Its start is still to come.
    Early,
    /// It is due, and another stands on its spot.
    Blocked,
    New,
    Walking,
    Arrived,
    /// It has come into a state that stays, by arriving.
    Staying,
    Queueing,
}
use Stage::*;

/// An agent in a lane of its own.
#[derive(Clone, Copy, Debug)]
struct Subject {
    stage: Stage,
    id: AgentId,
    group: GroupId,
    behaviour: Option<BehaviourId>,
    /// Where no agent goes unless a call sends it there.
    target: DVec2,
}

/// A machine whose first two states are these. Signals lead to `target`, and to the agent's own goal.
fn machine(first: State, rest: State, target: DVec2) -> Behaviour {
    let [sent, own] = ["sent", "own"].map(|name| Transition::to(name).signal(name));
    let behaviour = Behaviour::new().state(first).state(rest).state(State::new("own"));
    behaviour.state(State::new("sent").goal(target)).in_any_state(sent).in_any_state(own)
}

/// A subject at each stage, with and without a behaviour, and those who block some of them.
fn scene(
    builder: SimulationBuilder,
    formation: Formation,
) -> (Simulation, Vec<Subject>, Vec<AgentId>) {
    let plain = [Early, Blocked, Walking, Arrived, New].map(|stage| (stage, false));
    let minded = [Queueing, Early, Blocked, Walking, Arrived, Staying, New].map(|it| (it, true));
    let mut world = room(60.0, 100.0);
    let booth = Place::space(rectangle(6.0, 3.0, 8.0, 5.0)).capacity(1);
    let booth = world.add_place(booth.queue([[5.0, 4.0], [2.0, 4.0]])).unwrap();
    let mut simulation = builder.world(world).time_step(0.2).build().unwrap();
    let visit = State::new("first").visit([booth]);
    let occupant = simulation.add_behaviour(Behaviour::new().state(visit.clone())).unwrap();
    simulation.add_agent(Agent::at([5.0, 4.0]).behaviour(occupant)).unwrap();

    let (mut subjects, mut blockers, mut new) = (Vec::new(), Vec::new(), Vec::new());
    let mut add = |simulation: &mut Simulation, (lane, (stage, minded)): (u32, (Stage, bool))| {
        let y = 4.0 + 8.0 * f64::from(lane);
        let (target, group) = (
            DVec2::new(3.0, y + 3.0),
            simulation.add_group(Group::new().formation(formation)).unwrap(),
        );
        let first = match stage {
            Queueing => visit.clone(),
            Staying => State::new("first").on(Transition::to("rest").arrived()),
            _ => State::new("first"),
        };
        let machine = machine(first, State::new("rest").stay(), target);
        let behaviour = minded.then(|| simulation.add_behaviour(machine).unwrap());
        let x = if matches!(stage, Arrived | Staying) { 3.0 } else { 58.0 };
        let agent = Agent::at([1.0, y]).goal([x, y]).group(group).behaviour(behaviour);
        if stage == Blocked {
            blockers.push(simulation.add_agent(Agent::body_at([1.0, y])).unwrap());
        }
        let start = if stage == Early { 7.0 } else { f64::from(stage == Blocked) };
        let id = simulation.add_agent(agent.start(start)).unwrap();
        subjects.push(Subject { stage, id, group, behaviour, target });
    };
    for lane in (0..).zip(minded.into_iter().chain(plain)) {
        if lane.1.0 == New { new.push(lane) } else { add(&mut simulation, lane) }
    }
    let frame = after(&mut simulation, 6.0);
    new.into_iter().for_each(|lane| add(&mut simulation, lane));
    for subject in &subjects {
        let is_there = match (subject.stage, frame.get(subject.id)) {
            (Early | Blocked | New, seen) => seen.is_none(),
            (Walking, Some(it)) => it.velocity.x > 1.0,
            (Arrived, Some(it)) => it.arrived,
            (Staying, Some(it)) => it.state == Some(1),
            (Queueing, Some(it)) => it.position.distance([5.0, 4.0].into()) < 0.5,
            _ => false,
        };
        assert!(is_there, "{subject:?}: {:?}", frame.get(subject.id));
    }
    (simulation, subjects, blockers)
}

type Call = fn(&mut Simulation, &Subject) -> throng::Result<()>;
type Check = fn(Option<&AgentState>, &Subject) -> bool;

/// Changes the agent's own description. One who queues is then told to go by that.
fn change(
    on: &mut Simulation,
    it: &Subject,
    change: impl FnOnce(Agent) -> Agent,
) -> throng::Result<()> {
    on.update_agent(it.id, change)?;
    if it.stage == Queueing { on.signal(it.id, "own") } else { Ok(()) }
}

/// Replaces the first two states of its behaviour.
fn rewrite(on: &mut Simulation, it: &Subject, first: State, rest: State) -> throng::Result<()> {
    on.update_behaviour(it.behaviour.unwrap(), |_| machine(first, rest, it.target))
}

const AT_TARGET: Check =
    |seen, it| seen.is_some_and(|seen| seen.position.distance(it.target) < 0.3);
const GONE: Check = |seen, _| seen.is_none();
const DRIFTS: Check =
    |seen, _| seen.is_some_and(|it| it.velocity.distance([0.5, 0.0].into()) < 0.05);

const FOR_ALL: &[(&str, Call, Check)] = &[
    ("remove_agent", |on, it| on.remove_agent(it.id), GONE),
    (
        "set_goal",
        |on, it| on.set_goal(it.id, it.target).and(change(on, it, |same| same)),
        AT_TARGET,
    ),
    (
        "set_desired_velocity",
        |on, it| on.set_desired_velocity(it.id, [0.5, 0.0]).and(change(on, it, |same| same)),
        DRIFTS,
    ),
    (
        "set_steering",
        |on, it| {
            change(on, it, |agent| agent.goal(Goal::Steered))?;
            on.set_steering(&[Vec2::new(0.5, 0.0); 32])
        },
        DRIFTS,
    ),
    (
        "speed",
        |on, it| change(on, it, |agent| agent.goal([57.0, it.target.y - 3.0]).speed(0.5)),
        |seen, _| seen.is_some_and(|it| (it.velocity.length() - 0.5).abs() < 0.05),
    ),
    (
        "radius",
        |on, it| on.update_agent(it.id, |agent| agent.radius(0.25)),
        |seen, _| seen.is_some_and(|it| it.radius == 0.25),
    ),
    (
        "group",
        |on, it| on.update_agent(it.id, |agent| agent.group(None)),
        |seen, _| seen.is_some_and(|it| it.group.is_none()),
    ),
    (
        "on_arrival",
        |on, it| {
            let here = [3.0, it.target.y - 3.0];
            change(on, it, |agent| agent.goal(here).on_arrival(OnArrival::Leave))
        },
        GONE,
    ),
    (
        "behaviour",
        |on, it| {
            let other =
                on.add_behaviour(Behaviour::new().state(State::new("go").goal(it.target)))?;
            on.update_agent(it.id, |agent| agent.behaviour(other))
        },
        AT_TARGET,
    ),
    (
        "no behaviour",
        |on, it| on.update_agent(it.id, |agent| agent.behaviour(None).goal(it.target)),
        AT_TARGET,
    ),
    ("give_order", |on, it| on.give_order(it.group, Order::new().goal(it.target)), AT_TARGET),
    (
        "cancel_order",
        |on, it| {
            on.give_order(it.group, Order::new().goal([50.0, 50.0]))?;
            on.cancel_order(it.group)?;
            change(on, it, |agent| agent.goal(it.target))
        },
        AT_TARGET,
    ),
];

const FOR_BEHAVIOURS: &[(&str, Call, Check)] = &[
    ("signal", |on, it| on.signal(it.id, "sent"), AT_TARGET),
    ("signal to a group", |on, it| on.signal(it.group, "sent"), AT_TARGET),
    ("signal_all", |on, _| on.signal_all("sent"), AT_TARGET),
    (
        "a goal for its state",
        |on, it| match it.stage {
            Staying => rewrite(on, it, State::new("first"), State::new("rest").goal(it.target)),
            _ => rewrite(on, it, State::new("first").goal(it.target), State::new("rest").stay()),
        },
        AT_TARGET,
    ),
    (
        "a state that leaves",
        |on, it| {
            let [first, rest] = ["first", "rest"].map(|name| State::new(name).stay().leave());
            rewrite(on, it, first, rest)
        },
        GONE,
    ),
    (
        "a signal, and then other targets and signals",
        |on, it| {
            on.signal(it.id, "sent")?;
            let first =
                State::new("first").goal([50.0, 50.0]).on(Transition::to("rest").signal("a"));
            rewrite(on, it, first, State::new("rest").stay())
        },
        AT_TARGET,
    ),
];

/// The calls that had no effect, on agents whose groups have this formation.
fn failures(builder: &SimulationBuilder, formation: Formation) -> Vec<String> {
    let (mut original, subjects, blockers) = scene(builder.clone(), formation);
    let all =
        FOR_ALL.iter().map(|it| (it, false)).chain(FOR_BEHAVIOURS.iter().map(|it| (it, true)));
    let mut failures = Vec::new();
    for ((name, call, holds), needs_behaviour) in all {
        let mut simulation = original.fork(builder.clone()).unwrap();
        let subjects = subjects.iter().filter(|it| it.behaviour.is_some() || !needs_behaviour);
        subjects.clone().for_each(|it| call(&mut simulation, it).unwrap());
        simulation.step().unwrap();
        blockers.iter().for_each(|&id| simulation.remove_agent(id).unwrap());
        let frame = after(&mut simulation, 10.0);
        let failed = subjects.filter(|it| !holds(frame.get(it.id), it));
        failures.extend(
            failed.map(|it| format!("{name}, {formation:?}: {it:?}: {:?}", frame.get(it.id))),
        );
    }
    failures
}

on_both_back_ends! {
    fn every_change_takes_effect_at_every_stage(builder) {
        let failures = [Formation::Free, Formation::Social, Formation::Herd].map(|it| failures(&builder, it)).concat();
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }

    fn a_placed_agent_has_its_position_its_velocity_and_its_proxy_at_every_stage(builder) {
        for reads_first in [false, true] {
            let (mut simulation, mut subjects, _) = scene(builder.clone(), Formation::Free);
            if reads_first {
                simulation.sync().unwrap();
            }
            for it in &subjects {
                simulation.place_agent(it.id, it.target, [0.0, 1.5]).unwrap();
                simulation.add_proxy(it.id, Proxy::offset([-2.0, 0.0]).radius(0.1)).unwrap();
            }
            for _ in 0..6 {
                let frame = after(&mut simulation, 0.2);
                subjects.retain(|it| {
                    let Some(seen) = frame.get(it.id) else { return true };
                    assert!(seen.position.distance(it.target) < 0.4 && seen.velocity.y > 0.3, "{it:?}: {seen:?}");
                    false
                });
            }
            assert!(subjects.is_empty(), "{subjects:?}");
            simulation.step().unwrap();
            assert_eq!(simulation.read_proxies().unwrap().len(), 12);
        }
    }
}
