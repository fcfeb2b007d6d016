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
            let visit = simulation.add_behaviour(Behaviour::itinerary([Stop::visit([hall, corner]).stay(6.0..=9.0)])).unwrap();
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
