//! Force areas, resistance, and slow ground.

use std::f64::consts::E;

use throng::glam::DVec2;
use throng::{Agent, ForceArea, Resistance, World};

use crate::common::*;

const DEER: u32 = 1;

on_both_back_ends! {
    fn a_force_area_is_ahead_of_its_source_and_is_felt_by_its_kinds_only(builder) {
        for (offset, tags) in [([11.0, 0.0], DEER), ([4.0, 3.0], DEER), ([-5.0, 0.0], DEER), ([-7.0, 0.0], DEER), ([13.0, 0.0], DEER), ([4.0, 3.0], 2)] {
            let (offset, mut simulation) = (DVec2::from(offset), builder.clone().time_step(0.002).build().unwrap());
            simulation.add_agent(Agent::body_at([0.0, 0.0]).force_area(ForceArea::new(9.0).strength(2.0).felt_by(DEER))).unwrap();
            let deer = Agent::at(offset).goal(throng::Goal::Velocity(DVec2::ZERO)).tags(tags).max_speed(5.0).max_acceleration(1000.0);
            let deer = simulation.add_agent(deer).unwrap();
            // The edge of the circle of Eq. 1, found by walking out along the ray.
            let steps = (0..).take_while(|&step| (offset.normalize() * f64::from(step) * 1e-3).distance(DVec2::X * 3.0) < 9.0);
            let to_edge = steps.count() as f64 * 1e-3;
            let force = ((1.0 - offset.length() / to_edge).max(0.0).exp() - 1.0) / to_edge * f64::from(tags == DEER);
            let expected = offset.normalize() * force * 9.0 * 2.0 / (E - 1.0);
            // The velocity closes this share of the gap to the desired one in a step.
            let velocity = after(&mut simulation, 0.002).get(deer).unwrap().velocity / (0.002 / 0.202);
            assert!(velocity.distance(expected) < 0.02, "at {offset}: {velocity} against {expected}");
        }
    }

    fn a_crowd_parts_for_a_moving_force_area_and_returns(builder) {
        let nearest = |force: Option<ForceArea>| {
            let mut simulation = builder.clone().build().unwrap();
            let source = simulation.add_agent(Agent::at([-12.0, 0.2]).goal([40.0, 0.2]).force_area(force)).unwrap();
            let places: Vec<DVec2> = (0..25).map(|it| DVec2::new(f64::from(it / 5), f64::from(it % 5 - 2)) * 1.5).collect();
            places.iter().for_each(|&at| _ = simulation.add_agent(Agent::at(at).goal(at).max_speed(3.0)).unwrap());
            let frames: Vec<_> = (0..80).map(|_| after(&mut simulation, 0.5)).collect();
            assert!(frames[79].agents()[1..].iter().paired(&places).every(|(it, &at)| it.position.distance(at) < 0.5));
            let gaps = frames.iter().flat_map(|frame| frame.agents()[1..].iter().map(|it| it.position.distance(frame.get(source).unwrap().position)));
            gaps.lowest()
        };
        let (with, without) = (nearest(Some(ForceArea::new(6.0).strength(5.0))), nearest(None));
        assert!(with > 1.2 && without < 0.8, "{with} m against {without} m");
    }

    fn resistance_stops_its_kinds_lets_them_slide_along_and_pushes_nobody(builder) {
        let resistance = Resistance::new(1.0, 3.0).felt_by(DEER);
        for moves_with_an_agent in [false, true] {
            let mut world = World::endless();
            if !moves_with_an_agent {
                world.add_resistance(rectangle(10.0, -50.0, 12.0, 50.0), resistance).unwrap();
            }
            let mut simulation = builder.clone().world(world).build().unwrap();
            for y in [0.0, 10.0, 20.0, 30.0].into_iter().filter(|_| moves_with_an_agent) {
                simulation.add_agent(Agent::body_at([10.2, y]).radius(0.2).resistance(resistance)).unwrap();
            }
            let walker = |y: f64, velocity: [f64; 2]| Agent::at([0.0, y]).goal(throng::Goal::Velocity(velocity.into())).horizon(0.5);
            let agents = [walker(0.0, [1.0, 0.0]).tags(DEER), walker(10.0, [1.0, 0.0]), Agent::at([8.5, 20.0]).tags(DEER), walker(-45.0, [1.0, 1.0]).tags(DEER)];
            let ids = agents.map(|agent| simulation.add_agent(agent).unwrap());
            let frames: Vec<_> = (0..200).map(|_| after(&mut simulation, 0.1)).collect();
            let [stopped, other, idle, sliding] = ids.map(|id| frames[199].get(id).unwrap().position);
            // It dodges a body, and so slides round that one's margin.
            let to_source = |at: &DVec2| if moves_with_an_agent { at.distance([10.2, 0.0].into()) } else { 10.2 - at.x };
            let nearest = path(&frames, ids[0]).iter().map(to_source).lowest();
            assert!((1.37..1.6).contains(&nearest) && other.x > 18.0 && idle.x == 8.5, "{nearest} {stopped} {other} {idle}");
            assert!((sliding.y + 25.0).abs() < 0.1 && (moves_with_an_agent || sliding.x < 8.83), "{sliding}");
        }
    }

    fn routes_go_round_slow_ground_where_that_is_quicker_and_else_cross_it_slowly(builder) {
        let trip = |ground: Option<(f64, f64)>| {
            let mut world = room(30.0, 30.0);
            ground.into_iter().for_each(|(half, pace)| world.add_slow_ground(rectangle(12.0, 15.0 - half, 18.0, 15.0 + half), pace).unwrap());
            let mut simulation = builder.clone().world(world).build().unwrap();
            let id = simulation.add_agent(Agent::at([2.0, 15.0]).goal([28.0, 15.0]).speed(1.0)).unwrap();
            let aside = path(&frames(&mut simulation, 100.0), id).iter().map(|at| (at.y - 15.0).abs()).highest();
            (simulation.time(), aside)
        };
        let [free, round, across, wall_to_wall] = [None, Some((4.0, 0.25)), Some((12.0, 0.8)), Some((20.0, 0.25))].map(trip);
        assert!(free.0 < 26.5 && free.1 < 0.01, "{free:?}");
        assert!(round.0 < 29.0 && round.1 > 4.0, "{round:?}");
        assert!((27.0..28.5).contains(&across.0) && across.1 < 3.0, "{across:?}");
        assert!((42.5..45.5).contains(&wall_to_wall.0), "{wall_to_wall:?}");
    }
}

#[test]
fn zones_of_a_scenario_slow_resist_and_block() {
    let time = |zone: &str| {
        let tables = format!(
            "simulation.duration = 40
            agents = [{{ position = [0, 0], goal = [20, 0], speed = 1, tags = ['deer'] }}]
            zones = [{{ area = 'POLYGON ((9 -6, 11 -6, 11 6, 9 6, 9 -6))', {zone} }}]"
        );
        start(&tables, on_cpu()).finish().unwrap().last_arrival
    };
    assert!(time("kind = 'slow', pace = 0.8").is_some_and(|it| (20.4..21.2).contains(&it)));
    assert!(time("kind = 'unreachable'").is_some_and(|it| (23.5..25.0).contains(&it)));
    assert_eq!(time("kind = 'resistance', reach = 2, felt_by = 'deer'"), None);
}
