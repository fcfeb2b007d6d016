//! State machines and itineraries.

use throng::glam::DVec2;
use throng::{
    Agent, AgentId, Behaviour, EventKind, Formation, Group, Simulation, State, Stop, Transition,
};

use crate::common::*;

const PREY: u32 = 1;
const HUNTER: u32 = 2;

type Condition = fn(Transition) -> Transition;

/// Is in state 0 until `transition` takes it to state 1.
fn waiting_for(simulation: &mut Simulation, transition: Condition) -> throng::BehaviourId {
    let first = State::new("first").stamina(-0.1).on(transition(Transition::to("second")));
    simulation
        .add_behaviour(Behaviour::new().state(first).state(State::new("second").announce()))
        .unwrap()
}

fn state_of(simulation: &mut Simulation, id: AgentId) -> usize {
    simulation.read().unwrap().get(id).unwrap().state.unwrap()
}

on_both_back_ends! {
    fn each_kind_of_transition_fires_when_it_should(builder) {
        let mut simulation = builder.build().unwrap();
        let cases: [(Condition, f64); 9] = [
            (|it| it.after(2.0..=2.0), 2.0),
            (|it| it.time(3.0), 3.0),
            (|it| it.stamina_below(0.595), 4.1),
            (|it| it.within(4.95), 5.1),
            (|it| it.near(PREY, 5.95), 4.1),
            (|it| it.clear_of(HUNTER, 3.05), 3.1),
            (|it| it.signal("go"), 1.5),
            (|it| it.after(1.0..=1.0).near(PREY, 7.95), 2.1),
            (|it| it.arrived(), 10.0),
        ];
        let ids = (0..).zip(cases).map(|(lane, (transition, _))| {
            let (y, behaviour) = (50.0 * f64::from(lane), waiting_for(&mut simulation, transition));
            simulation.add_agent(Agent::body_at([10.0, y + 0.3]).tags(PREY).radius(0.01)).unwrap();
            simulation.add_agent(Agent::body_at([0.0, y + 0.3]).tags(HUNTER).radius(0.01)).unwrap();
            simulation.add_agent(Agent::at([0.0, y]).goal([10.0, y]).speed(1.0).behaviour(behaviour)).unwrap()
        }).collect::<Vec<_>>();
        after(&mut simulation, 1.5);
        simulation.signal_all("go").unwrap();
        after(&mut simulation, 10.0);
        let events = simulation.take_events();
        for (id, (_, expected)) in ids.into_iter().zip(cases) {
            let began = events.iter().find(|it| it.agent == id && it.kind == EventKind::Began).unwrap();
            assert!((began.time - expected).abs() < 0.21 && began.state == Some(1), "{began:?} against {expected}");
        }
    }

    fn chance_and_drawn_times_have_their_distributions_at_any_time_step(builder) {
        for time_step in [0.05, 0.25] {
            let mut simulation = builder.clone().time_step(time_step).build().unwrap();
            let behaviours = [waiting_for(&mut simulation, |it| it.chance(0.35)), waiting_for(&mut simulation, |it| it.after(1.0..=6.0))];
            for number in 0..2000 {
                let position = [f64::from(number % 50), f64::from(number / 50)];
                simulation.add_agent(Agent::at(position).behaviour(behaviours[number as usize % 2])).unwrap();
            }
            let frame = after(&mut simulation, 2.0 + time_step);
            let share = |behaviour| frame.agents().iter().filter(|it| it.behaviour == Some(behaviour) && it.state == Some(1)).count() as f64 / 1000.0;
            assert!((share(behaviours[0]) - 0.5).abs() < 0.05 && (share(behaviours[1]) - 0.2).abs() < 0.04);
        }
    }

    fn the_nearest_of_a_kind_is_the_one_that_brute_force_finds(builder) {
        let mut simulation = builder.build().unwrap();
        let chase = simulation.add_behaviour(Behaviour::new().state(State::new("chase").chase(PREY, 40.0).speed(1.0))).unwrap();
        let scattered = |number: u32, side: f64| DVec2::new((f64::from(number) * 0.754_877_67).fract(), (f64::from(number) * 0.569_840_29).fract()) * side - side / 2.0;
        let prey: Vec<DVec2> = (0..3000).map(|number| scattered(number, 900.0)).collect();
        let hunters = (5000..5100).map(|number| scattered(number, 1000.0));
        let ids: Vec<_> = hunters.map(|at| (at, simulation.add_agent(Agent::at(at).behaviour(chase).neighbour_range(0.1)).unwrap())).collect();
        for &at in &prey {
            simulation.add_agent(Agent::at(at).tags(PREY)).unwrap();
        }
        let frame = after(&mut simulation, 0.1);
        for (at, id) in ids {
            let nearest = prey.iter().map(|&it| it - at).min_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
            let expected = if nearest.length() < 40.0 { nearest.normalize() } else { DVec2::ZERO };
            assert!(nearest.length() < 1.0 || frame.get(id).unwrap().velocity.distance(expected) < 0.01, "{id}");
        }
    }

    fn a_chaser_goes_round_a_wall_and_its_quarry_flees_and_is_caught(builder) {
        let mut world = room(30.0, 20.0);
        world.add_wall([10.0, 0.0], [10.0, 16.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let hunter = simulation.add_behaviour(Behaviour::new().state(State::new("hunt").chase(PREY, 50.0).speed(3.0))).unwrap();
        let prey = Behaviour::new()
            .state(State::new("flee").flee(HUNTER, 4.0).pace(0.5).on(Transition::to("caught").near(HUNTER, 0.8)))
            .state(State::new("caught").stay().leave());
        let prey = simulation.add_behaviour(prey).unwrap();
        simulation.add_agent(Agent::at([4.0, 4.0]).behaviour(hunter).tags(HUNTER).horizon(0.1).time_gap(0.0)).unwrap();
        let quarry = simulation.add_agent(Agent::at([16.0, 8.0]).behaviour(prey).tags(PREY)).unwrap();
        let walked = length(&path(&(0..150).map(|_| after(&mut simulation, 0.1)).collect::<Vec<_>>(), quarry));
        assert!(!simulation.contains(quarry) && (0.3..3.0).contains(&walked), "{walked} m");
    }

    fn a_wanderer_roams_its_room_and_keeps_out_of_the_next(builder) {
        let mut world = room(20.0, 10.0);
        world.add_wall([10.0, 0.0], [10.0, 10.0]);
        let mut simulation = builder.world(world).build().unwrap();
        let roam = simulation.add_behaviour(Behaviour::new().state(State::new("roam").wander(8.0))).unwrap();
        let id = simulation.add_agent(Agent::at([8.0, 5.0]).behaviour(roam)).unwrap();
        let path = path(&(0..120).map(|_| after(&mut simulation, 0.5)).collect::<Vec<_>>(), id);
        assert!(length(&path) > 50.0 && path.iter().every(|at| at.x < 10.0) && path.iter().any(|at| at.x < 4.0));
    }

    fn an_itinerary_is_kept_alone_and_in_every_kind_of_group(builder) {
        let formations = [Formation::Free, Formation::Social, Formation::Columns, Formation::Herd];
        for formation in [None].into_iter().chain(formations.map(Some)) {
            let mut world = room(40.0, 40.0);
            world.add_obstacle(rectangle(15.0, 15.0, 25.0, 25.0));
            let mut simulation = builder.clone().world(world).build().unwrap();
            let exit = simulation.add_destination(&rectangle(0.0, 0.0, 2.0, 10.0)).unwrap();
            let stops = [Stop::at([32.0, 8.0]), Stop::at([32.0, 32.0]).stay(12.0..=12.0), Stop::at([8.0, 32.0])];
            let errands = simulation.add_behaviour(Behaviour::itinerary(stops)).unwrap();
            let group = formation.map(|it| simulation.add_group(Group::new().formation(it)).unwrap());
            for member in 0..if group.is_some() { 5 } else { 1 } {
                let position = [8.0 - f64::from(member / 2), 8.0 + f64::from(member % 2)];
                simulation.add_agent(Agent::at(position).goal(exit).group(group).behaviour(errands)).unwrap();
            }
            let frames: Vec<_> = (0..130).map(|_| after(&mut simulation, 1.0)).collect();
            assert_eq!(simulation.agent_count(), 0, "{formation:?}");
            assert!(frames.iter().every(|frame| frame.agents().windows(2).all(|two| two[0].state == two[1].state)));
            for id in frames[0].agents().iter().map(|it| it.id) {
                let seconds_at = |stop: [f64; 2]| path(&frames, id).iter().filter(|at| at.distance(stop.into()) < 5.0).count();
                assert!(seconds_at([32.0, 8.0]) > 0 && seconds_at([8.0, 32.0]) > 0 && seconds_at([32.0, 32.0]) >= 13, "{formation:?}");
            }
        }
    }

    fn one_who_is_apart_leaves_its_group_and_then_takes_up_what_that_is_doing(builder) {
        for formation in [Formation::Abreast, Formation::Social, Formation::Columns, Formation::Herd] {
            let mut simulation = builder.clone().build().unwrap();
            let behaviour = Behaviour::new()
                .state(State::new("wait").stay().on(Transition::to("walk").time(6.0)))
                .state(State::new("walk").goal([200.0, 0.0]).pace(0.5))
                .state(State::new("stray").goal([0.0, -100.0]).apart().on(Transition::to("wait").after(8.0..=8.0)))
                .in_any_state(Transition::to("stray").signal("shoo"));
            let behaviour = simulation.add_behaviour(behaviour).unwrap();
            let group = simulation.add_group(Group::new().formation(formation)).unwrap();
            let ids = [0.0, 0.8, 1.6, 2.4].map(|y| simulation.add_agent(Agent::at([0.0, 2.4 - y]).group(group).behaviour(behaviour)).unwrap());
            after(&mut simulation, 2.0);
            simulation.signal(ids[3], "shoo").unwrap();
            let frame = after(&mut simulation, 7.0);
            assert!(frame.agents()[3].position.y < -6.0 && frame.agents()[..3].iter().every(|it| it.position.y > -3.0 && it.state == Some(1)), "{formation:?}");
            after(&mut simulation, 1.3);
            assert_eq!(state_of(&mut simulation, ids[3]), 1, "{formation:?}");
        }
    }

    fn a_changed_target_is_taken_up_at_once_and_a_new_behaviour_starts_afresh(builder) {
        let mut simulation = builder.build().unwrap();
        let behaviour = simulation.add_behaviour(Behaviour::new().state(State::new("go").goal([50.0, 0.0]))).unwrap();
        let other = waiting_for(&mut simulation, |it| it.after(1.0..=1.0));
        let id = simulation.add_agent(Agent::at([0.0, 0.0]).behaviour(behaviour)).unwrap();
        after(&mut simulation, 2.0);
        simulation.update_behaviour(behaviour, |it| it.state(State::new("go").goal([0.0, 500.0]).speed(4.0))).unwrap();
        assert!(after(&mut simulation, 3.0).agents()[0].velocity.distance(DVec2::new(0.0, 4.0)) < 0.1);
        simulation.update_agent(id, |it| it.behaviour(other)).unwrap();
        assert_eq!(after(&mut simulation, 0.8).agents()[0].state, Some(0));
        simulation.update_agent(id, |it| it.radius(0.3)).unwrap();
        assert_eq!(after(&mut simulation, 0.4).agents()[0].state, Some(1), "another change does not restart it");
        simulation.update_agent(id, |it| it.behaviour(None)).unwrap();
        assert_eq!(after(&mut simulation, 0.1).agents()[0].state, None);
    }
}

#[test]
fn a_behaviour_that_cannot_work_is_refused_with_its_state() {
    let mut world = room(10.0, 10.0);
    world.add_wall([5.0, 0.0], [5.0, 10.0]);
    let mut simulation = on_cpu().world(world).build().unwrap();
    let mut add = |state: State| simulation.add_behaviour(Behaviour::new().state(state));
    let state = || State::new("lost");
    assert_says(add(state().on(Transition::to("nowhere"))), &["\"lost\"", "\"nowhere\""]);
    assert_says(
        add(state().on(Transition::to("lost").chance(f64::NAN))),
        &["\"lost\"", "chance is NaN"],
    );
    assert_says(add(state().seek([("fun", 1.0)])), &["\"lost\"", "no place provides \"fun\""]);
    assert_says(add(state().wander(3.0).leave()), &["no end"]);
    let beyond = add(state().goal([8.0, 5.0])).unwrap();
    assert_says(
        simulation.add_agent(Agent::at([2.0, 5.0]).behaviour(beyond)),
        &["\"lost\"", "no way leads"],
    );
    simulation.add_agent(Agent::at([7.0, 5.0]).behaviour(beyond)).unwrap();
    let before = simulation.behaviour(beyond).unwrap().clone();
    assert_says(
        simulation.update_behaviour(beyond, |it| it.state(state().goal([2.0, 5.0]))),
        &["no way leads"],
    );
    assert_says(
        simulation.update_behaviour(beyond, |it| it.state(State::new("more"))),
        &["keep their names"],
    );
    assert_says(simulation.signal_all("hey"), &["no behaviour", "\"hey\"; there are"]);
    assert_eq!((simulation.behaviour(beyond).unwrap(), simulation.agent_count()), (&before, 1));
}

#[test]
fn a_scenario_sends_signals_by_time_and_by_area() {
    let mut run = start(
        "[[behaviours]]
        name = 'shy'
        states = [
            { name = 'wait', stay = true, transitions = [{ to = 'walk', signal = 'go' }] },
            { name = 'walk', heading = [1, 0], transitions = [{ to = 'gone', signal = 'boo' }] },
            { name = 'gone', stay = true, leave = true },
        ]
        [[agents]]
        position = [0, 0]
        speed = 1
        behaviour = 'shy'
        [[events]]
        time = 2
        signal = 'go'
        [[events]]
        area = 'POLYGON ((5 -1, 9 -1, 9 1, 5 1, 5 -1))'
        signal = 'boo'",
        on_cpu(),
    );
    let time = run.finish().unwrap().last_arrival.unwrap();
    assert!((7.0..7.6).contains(&time), "{time}");
}
