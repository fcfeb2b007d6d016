//! Spaces, objects, capacities and queues.

use throng::{Agent, Behaviour, EventKind, Formation, Group, Place, State, Stop};

use crate::common::*;

on_both_back_ends! {
    fn a_walled_space_is_entered_by_its_entrance_and_an_object_is_stood_at(builder) {
        let mut world = room(30.0, 20.0);
        let hall = world.add_place(Place::space(rectangle(10.0, 5.0, 25.0, 15.0)).entrance([25.0, 9.0], [25.0, 10.0])).unwrap();
        let table = world.add_place(Place::object(rectangle(12.0, 9.0, 13.0, 11.0)).within(hall).provides("food")).unwrap();
        world.add_place(Place::object(rectangle(2.0, 2.0, 3.0, 3.0)).provides("food")).unwrap();
        let mut simulation = builder.world(world).build().unwrap();
        let hungry = simulation.add_behaviour(Behaviour::new().state(State::new("eat").seek([("food", 1.0)]).within(hall))).unwrap();
        let id = simulation.add_agent(Agent::at([5.0, 10.0]).behaviour(hungry)).unwrap();
        let path = path(&frames(&mut simulation, 60.0), id);
        assert!(path.iter().any(|at| at.x > 25.0) && path[path.len() - 1].distance([12.5, 10.0].into()) < 3.0);
        assert!(!simulation.is_clear([12.5, 10.0], 0.1));
        assert_eq!(simulation.take_events().iter().map(|it| (it.kind, it.destination)).collect::<Vec<_>>(), [(EventKind::Arrived, Some(table))]);
    }

    fn a_capacity_is_never_exceeded_and_all_get_their_turn(builder) {
        for (capacity, queue) in [(None, false), (Some(5), false), (Some(5), true), (Some(2), true)] {
            let (mut world, mut place) = (room(30.0, 14.0), Place::space(rectangle(22.0, 2.0, 30.0, 12.0)));
            place = capacity.into_iter().fold(place, Place::capacity);
            let hall = world.add_place(if queue { place.queue([[21.0, 7.0], [11.0, 7.0]]) } else { place }).unwrap();
            let corner = world.add_place(Place::space(rectangle(24.0, 4.0, 29.0, 10.0)).within(hall)).unwrap();
            let mut simulation = builder.clone().world(world).build().unwrap();
            let exit = simulation.add_destination(&rectangle(20.0, 13.0, 30.0, 14.0)).unwrap();
            let visit = simulation.add_behaviour(Behaviour::itinerary([Stop::visit([hall, corner]).stay(8.0..=9.0)])).unwrap();
            for party in 0..9 {
                let group = simulation.add_group(Group::new().formation(if party % 2 == 0 { Formation::Social } else { Formation::Free })).unwrap();
                for member in 0..=party % 3 {
                    let position = [2.0 + f64::from(member) * 0.6, 1.0 + 1.4 * f64::from(party)];
                    simulation.add_agent(Agent::at(position).group(group).behaviour(visit).goal(exit)).unwrap();
                }
            }
            let mut most = 0;
            while simulation.agent_count() > 0 {
                let frame = after(&mut simulation, 0.5);
                most = most.max(frame.agents().iter().filter(|it| it.state == Some(1)).count());
                assert!(frame.time() < 200.0, "{capacity:?}, {queue}: {frame:?}");
            }
            // A group of three has a place for two to itself.
            assert!(capacity.map_or(most > 12, |it| most == it.max(3)), "{capacity:?}, {queue}: {most}");
        }
    }

    fn capacities_hold_at_every_depth_and_for_one_who_joins_a_group_late(builder) {
        let mut world = room(30.0, 14.0);
        let hall = world.add_place(Place::space(rectangle(15.0, 0.0, 30.0, 14.0)).capacity(5)).unwrap();
        let rooms = [1.0, 8.0].map(|y| world.add_place(Place::space(rectangle(20.0, y, 29.0, y + 5.0)).within(hall).capacity(3)).unwrap());
        let mut simulation = builder.world(world).build().unwrap();
        let visit = simulation.add_behaviour(Behaviour::itinerary([Stop::visit(rooms).stay(10.0..=10.0)])).unwrap();
        let exit = simulation.add_destination(&rectangle(13.0, 0.0, 14.0, 14.0)).unwrap();
        let groups = [(); 12].map(|()| simulation.add_group(Group::new()).unwrap());
        let visitor = |x: f64, number: usize| Agent::at([x, 1.0 + number as f64]).group(groups[number]).behaviour(visit).goal(exit);
        (0..12).for_each(|it| _ = simulation.add_agent(visitor(12.0, it)).unwrap());
        after(&mut simulation, 2.0);
        (0..12).for_each(|it| _ = simulation.add_agent(visitor(11.0, it)).unwrap());
        let mut most = [0; 2];
        while simulation.agent_count() > 0 {
            let frame = after(&mut simulation, 0.5);
            let staying = frame.agents().iter().filter(|it| it.state == Some(1));
            let north = staying.clone().filter(|it| it.position.y > 7.0).count();
            let all = staying.count();
            most = [most[0].max(all), most[1].max(north).max(all - north)];
            assert!(frame.time() < 250.0, "{frame:?}");
        }
        assert_eq!(most, [5, 3]);
    }

    fn without_a_queue_who_has_waited_longest_is_let_in(builder) {
        let mut world = room(12.0, 8.0);
        let desk = world.add_place(Place::space(rectangle(8.0, 2.0, 11.0, 6.0)).capacity(1)).unwrap();
        let mut simulation = builder.world(world).build().unwrap();
        let again = State::new("visit").visit([desk]).on(throng::Transition::to("visit").after(8.0..=8.0).within(0.0));
        let again = simulation.add_behaviour(Behaviour::new().state(again)).unwrap();
        let ids = [1.0, 3.0, 5.0, 7.0].map(|y| simulation.add_agent(Agent::at([6.0, y]).behaviour(again)).unwrap());
        after(&mut simulation, 60.0);
        let events = simulation.take_events();
        assert!(ids.iter().every(|&id| events.iter().any(|it| it.agent == id && it.kind == EventKind::Visited)), "{events:?}");
    }

    fn a_group_goes_where_its_widest_fits_and_gives_up_a_place_behind_a_shut_door(builder) {
        let mut world = room(30.0, 10.0);
        world.add_wall([10.0, 0.0], [10.0, 4.0]);
        world.add_wall([10.0, 6.0], [10.0, 10.0]);
        let door = world.add_door([10.0, 4.0], [10.0, 6.0]);
        let shut_in = world.add_place(Place::space(rectangle(1.0, 1.0, 9.0, 9.0))).unwrap();
        let narrow = world.add_place(Place::space(rectangle(22.0, 0.5, 29.0, 6.0)).entrance([22.0, 3.0], [22.0, 3.6])).unwrap();
        let open = world.add_place(Place::space(rectangle(22.0, 7.0, 26.0, 10.0))).unwrap();
        let mut simulation = builder.world(world).build().unwrap();
        simulation.set_door_open(door, false).unwrap();
        let visit = simulation.add_behaviour(Behaviour::new().state(State::new("go").visit([shut_in, narrow, open]))).unwrap();
        for y in [2.0, 5.0, 8.0] {
            let group = simulation.add_group(Group::new()).unwrap();
            for (x, radius) in [(15.0, 0.18), (16.0, 0.35)] {
                simulation.add_agent(Agent::at([x, y]).radius(radius).group(group).behaviour(visit)).unwrap();
            }
        }
        let frame = after(&mut simulation, 60.0);
        assert!(frame.agents().iter().every(|it| it.position.x > 20.5 && it.position.y > 6.0), "{frame:?}");
    }

    fn a_waypoint_is_not_reached_from_afar_because_others_stand_at_it(builder) {
        let mut simulation = builder.build().unwrap();
        let stops = simulation.add_behaviour(Behaviour::itinerary([Stop::at([0.0, 0.0]).stay(1.0..=1.0)])).unwrap();
        for number in 0..12 {
            simulation.add_agent(Agent::at([-3.0 - 0.6 * f64::from(number), 0.0]).behaviour(stops).goal([30.0, f64::from(number)])).unwrap();
        }
        let mut visits = 0;
        for _ in 0..300 {
            let frame = after(&mut simulation, 0.1);
            for event in simulation.take_events().iter().filter(|it| it.kind == EventKind::Visited) {
                assert!(frame.get(event.agent).unwrap().position.length() < 2.5, "{:?}", frame.get(event.agent));
                visits += 1;
            }
        }
        assert_eq!(visits, 12);
    }

    fn one_who_loses_patience_or_is_removed_leaves_no_gap_in_a_queue(builder) {
        let mut world = room(30.0, 10.0);
        let desk = world.add_place(Place::space(rectangle(25.0, 3.0, 28.0, 7.0)).capacity(1).queue([[24.0, 5.0], [10.0, 5.0]])).unwrap();
        let mut simulation = builder.world(world).build().unwrap();
        let stop = Stop::visit([desk]).stay(500.0..=500.0);
        let [patient, impatient] = [stop.clone(), stop.patience(30.0)].map(|it| simulation.add_behaviour(Behaviour::itinerary([it])).unwrap());
        let ids: Vec<_> = (0..7).map(|number| {
            let agent = Agent::at([20.0 - 2.5 * f64::from(number), 5.0]).goal([2.0, 1.0]);
            simulation.add_agent(agent.behaviour(if number == 2 { impatient } else { patient })).unwrap()
        }).collect();
        after(&mut simulation, 25.0);
        simulation.remove_agent(ids[4]).unwrap();
        let frame = after(&mut simulation, 20.0);
        for (place, number) in [1, 3, 5, 6].into_iter().enumerate() {
            let position = frame.get(ids[number]).unwrap().position;
            assert!(position.distance([24.0 - 0.7 * place as f64, 5.0].into()) < 0.1, "{number}: {position}");
        }
        assert!(frame.get(ids[2]).unwrap().position.x < 10.0);
    }
}

#[test]
fn a_space_provides_what_the_places_in_it_do_at_any_depth() {
    let mut world = room(30.0, 20.0);
    let lot = world.add_place(Place::space(rectangle(0.0, 0.0, 30.0, 20.0))).unwrap();
    let yard = world
        .add_place(Place::space(rectangle(10.0, 0.0, 30.0, 20.0)).within(lot).provides("air"))
        .unwrap();
    let pool = world
        .add_place(Place::object(rectangle(15.0, 5.0, 18.0, 9.0)).within(yard).provides("fun"))
        .unwrap();
    world
        .add_place(Place::object(rectangle(2.0, 2.0, 3.0, 3.0)).within(lot).provides("rest"))
        .unwrap();
    assert_eq!(
        [lot, yard, pool].map(|it| world.resources(it).join(" ")),
        ["air fun rest", "air fun", "fun"]
    );

    let (before, space) = (world.clone(), || Place::space(rectangle(5.0, 5.0, 12.0, 9.0)));
    assert_says(world.add_place(space().within(yard)), &["not inside"]);
    assert_says(world.add_place(space().within(pool)), &["an object"]);
    assert_says(world.add_place(space().entrance([6.0, 6.0], [7.0, 6.0])), &["not on a side"]);
    assert_says(world.add_place(space().queue([[0.0, 0.0], [3.0, 0.0]])), &["needs a capacity"]);
    assert_says(world.add_place(space().capacity(0)), &["capacity is 0"]);
    assert_eq!(world, before);
    world.add_place(space().capacity(1).queue([[13.0, 7.0], [20.0, 7.0]])).unwrap();
    assert_says(on_cpu().world(world).build(), &["queue", "not on walkable ground"]);
}
