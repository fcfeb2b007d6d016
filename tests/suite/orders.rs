//! Groups within groups, and orders.

use throng::glam::DVec2;
use throng::{Agent, Behaviour, Formation, Group, Order, State, Transition};

use crate::common::*;

on_both_back_ends! {
    fn an_order_reaches_all_below_and_the_higher_wins_until_it_is_cancelled(builder) {
        let mut simulation = builder.build().unwrap();
        let mut chain = vec![simulation.add_group(Group::new()).unwrap()];
        for depth in 0..1000 {
            chain.push(simulation.add_group(Group::new().within(chain[depth])).unwrap());
        }
        let (top, middle) = (chain[0], chain[500]);
        let mut groups = [Formation::Free, Formation::Social, Formation::Columns, Formation::Herd]
            .map(|it| simulation.add_group(Group::new().formation(it).within(chain[1000])).unwrap()).to_vec();
        groups.push(chain[1]);
        for (lane, member) in (0..5).flat_map(|lane| (0..4).map(move |member| (lane, member))) {
            let position = [40.0 * f64::from(lane) - f64::from(member % 2), 60.0 * f64::from(lane) + f64::from(member / 2)];
            simulation.add_agent(Agent::at(position).goal([position[0], -4000.0]).speed(1.0).group(groups[lane as usize])).unwrap();
        }
        let mut expect = |change: &dyn Fn(&mut throng::Simulation) -> throng::Result<()>, low: [f64; 2], high: [f64; 2]| {
            change(&mut simulation).unwrap();
            let (from, to) = (after(&mut simulation, 25.0), after(&mut simulation, 5.0));
            for (then, now) in from.agents().iter().paired(to.agents()) {
                let (velocity, expected) = ((now.position - then.position) / 5.0, DVec2::from(if now.group == Some(chain[1]) { high } else { low }));
                assert!(velocity.distance(expected) < 0.25, "{now:?} against {expected}");
            }
        };
        expect(&|it| it.give_order(middle, Order::new().goal([9000.0, 0.0]).speed(2.0)), [2.0, 0.0], [0.0, -1.0]);
        expect(&|it| it.give_order(top, Order::new().goal([0.0, 9000.0])), [0.0, 2.0], [0.0, 1.0]);
        expect(&|it| it.cancel_order(top), [2.0, 0.0], [0.0, -1.0]);
        expect(&|it| it.cancel_order(middle), [0.0, -1.0], [0.0, -1.0]);
    }

    fn an_itinerary_goes_on_where_it_was_when_an_order_ends(builder) {
        let mut simulation = builder.build().unwrap();
        let stops = simulation.add_behaviour(Behaviour::itinerary([[0.0, 3.0], [20.0, 3.0]].map(throng::Stop::at))).unwrap();
        let group = simulation.add_group(Group::new()).unwrap();
        simulation.add_agent(Agent::at([0.0, 0.0]).group(group).behaviour(stops)).unwrap();
        after(&mut simulation, 8.0);
        simulation.give_order(group, Order::new().goal([8.0, -5.0])).unwrap();
        assert!(after(&mut simulation, 10.0).agents()[0].position.y < -4.5);
        simulation.cancel_order(group).unwrap();
        assert!(after(&mut simulation, 13.0).agents()[0].position.distance([20.0, 3.0].into()) < 2.0);
    }

    fn an_order_sets_a_behaviour_aside_and_a_signal_reaches_all_below(builder) {
        let mut simulation = builder.build().unwrap();
        let idle = State::new("idle").stay().on(Transition::to("run").signal("run"));
        let behaviour = simulation.add_behaviour(Behaviour::new().state(idle).state(State::new("run").goal([0.0, 900.0]).speed(3.0))).unwrap();
        let top = simulation.add_group(Group::new()).unwrap();
        let below = simulation.add_group(Group::new().within(top)).unwrap();
        simulation.give_order(below, Order::new().behaviour(behaviour)).unwrap();
        simulation.add_agent(Agent::at([0.0, 0.0]).group(below)).unwrap();
        simulation.signal(top, "run").unwrap();
        after(&mut simulation, 0.1);
        simulation.signal(top, "run").unwrap();
        assert!(after(&mut simulation, 3.0).agents()[0].velocity.y > 2.9, "one who joins later obeys too");
        simulation.give_order(top, Order::new().speed(0.5)).unwrap();
        assert!((after(&mut simulation, 3.0).agents()[0].velocity.y - 0.5).abs() < 0.01);
        simulation.give_order(top, Order::new().goal([900.0, 0.0])).unwrap();
        let agent = after(&mut simulation, 3.0).agents()[0];
        assert!(agent.velocity.x > 1.3 && agent.state.is_none());
    }
}

#[test]
fn an_order_that_one_cannot_obey_and_a_cycle_are_refused_and_change_nothing() {
    let mut world = room(20.0, 10.0);
    world.add_wall([10.0, 0.5], [10.0, 10.0]);
    let mut simulation = on_cpu().world(world).build().unwrap();
    let [top, other] = [(); 2].map(|()| simulation.add_group(Group::new()).unwrap());
    let below = simulation.add_group(Group::new().within(top)).unwrap();
    simulation.add_agent(Agent::at([2.0, 2.0]).group(top)).unwrap();
    simulation.add_agent(Agent::at([2.0, 8.0]).group(below).radius(0.4)).unwrap();
    let order = Order::new().goal([18.0, 5.0]);
    assert_says(simulation.give_order(top, order.clone()), &["no way leads", "0.4 m"]);
    simulation.give_order(other, order).unwrap();
    assert_says(simulation.update_group(below, |it| it.within(other)), &["no way leads"]);
    assert_says(simulation.update_group(top, |it| it.within(below)), &["within itself"]);
    assert_says(simulation.remove_group(top), &["still has members"]);
    assert_eq!((simulation.subgroups(top), simulation.all_members(top).len()), (vec![below], 2));
    assert!(after(&mut simulation, 3.0).agents().iter().every(|it| it.position.x == 2.0));
    simulation.remove_group(other).unwrap();
    let new = simulation.add_group(Group::new()).unwrap();
    assert!(new != other && simulation.group(other).is_err() && simulation.group(new).is_ok());
}

#[test]
fn a_scenario_nests_groups_and_gives_and_cancels_orders() {
    let mut run = start(
        "groups = [
            { name = 'squad', within = 'army', order = { goal = [0, 10] } },
            { name = 'army' },
        ]
        agents = [{ position = [0, 0], group = 'squad', speed = 1 }]
        events = [
            { time = 5, group = { name = 'army', order = { heading = [1, 0], speed = 2 } } },
            { time = 10, group = { name = 'army', order = {} } },
        ]",
        on_cpu(),
    );
    let arrival = run.finish().unwrap().last_arrival.unwrap();
    assert!((20.0..23.0).contains(&arrival) && run.warnings().is_empty(), "{arrival}");
    let cycle =
        "version = 1\ngroups = [{ name = 'a', within = 'b' }, { name = 'b', within = 'a' }]";
    assert_says(
        throng::scenario::Scenario::parse(cycle).unwrap().start(on_cpu()),
        &["line 2", "within itself"],
    );
}
