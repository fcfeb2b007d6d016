//! Marching blocks: their slots, who takes which, and what becomes of them without a leader.

use throng::glam::DVec2;
use throng::scenario::Scenario;
use throng::{
    Agent, AgentId, Arrangement, Avoidance, Formation, Frame, Goal, Group, GroupId, Model, Role,
    Simulation, SimulationBuilder,
};

use crate::common::*;

/// A leader at the origin who walks east at 1 m/s, and `count` followers in their slots.
fn block(
    builder: SimulationBuilder,
    group: Group,
    count: usize,
) -> (Simulation, GroupId, Vec<AgentId>) {
    let mut simulation = builder.build().unwrap();
    let group = simulation.add_group(group).unwrap();
    let leader = Agent::at([0.0, 0.0]).goal(Goal::Velocity(DVec2::X)).role(Role::Leader);
    let mut ids = vec![simulation.add_agent(leader.group(group)).unwrap()];
    for slot in simulation.next_slots(group, count).unwrap() {
        ids.push(simulation.add_agent(Agent::at(slot).group(group)).unwrap());
    }
    (simulation, group, ids)
}

/// Where the others of its group are as the first agent sees them, in decimetres, from the front.
fn ranks(simulation: &mut Simulation) -> Vec<[i32; 2]> {
    let frame = simulation.read().unwrap();
    let (leader, others) = frame.agents().split_first().unwrap();
    let offsets =
        others.iter().filter(|it| it.group == leader.group).map(|it| it.position - leader.position);
    let mut ranks: Vec<[i32; 2]> = offsets
        .map(|it| {
            [leader.facing.dot(it), leader.facing.perp_dot(it)].map(|it| (10.0 * it).round() as i32)
        })
        .collect();
    ranks.sort_by_key(|&[ahead, left]| [-ahead, left]);
    ranks
}

fn columns(lefts: &[i32], rows: i32) -> Vec<[i32; 2]> {
    (1..=rows).flat_map(|row| lefts.iter().map(move |&left| [-10 * row, left])).collect()
}

/// How far an agent has moved, as the first agent sees it.
fn shift(before: &Frame, after: &Frame, id: AgentId) -> Option<f64> {
    let offset = |frame: &Frame| Some(frame.get(id)?.position - frame.agents()[0].position);
    Some(offset(before)?.distance(offset(after)?))
}

on_both_back_ends! {
    fn members_who_stand_anyhow_catch_up_and_then_match_the_leaders_speed(builder) {
        let formed = |keys: &str| {
            let mut run = start(&format!(
                "[[groups]]\nname = 'b'\n{keys}\n[[agents]]\nposition = [0, 0]\nheading = [3, 4]\nspeed = 1.1\ngroup = 'b'\nrole = 'leader'\n\
                 [[crowds]]\ncount = 20\narea = 'POLYGON ((-12 -12, 3 -12, 3 3, -12 3, -12 -12))'\ngroup = 'b'\nspeed = {{ min = 1.1, max = 1.6 }}"
            ), builder.clone());
            run.simulation_mut().run(400).unwrap();
            let in_step = run.frame().unwrap().agents().iter().every(|it| (it.velocity.length() - 1.1).abs() < 0.01);
            in_step && ranks(run.simulation_mut()) == columns(&[-15, -5, 5, 15], 5)
        };
        assert!(formed("formation = 'columns'\ncolumns = 4") && !formed("formation = 'guide'"));
    }

    fn drawn_slots_are_filled_from_the_front_and_further_members_march_behind(builder) {
        let wedge = Group::new().slots([[-2.0, 2.0], [-2.0, -2.0], [1.5, 0.0], [-1.0, 1.0], [-1.0, -1.0]]);
        let (mut simulation, group, _) = block(builder, wedge, 6);
        simulation.run(100).unwrap();
        assert_eq!(ranks(&mut simulation), [[15, 0], [-10, -10], [-10, 10], [-20, -20], [-20, 20], [-30, 0]]);
        simulation.update_group(group, |group| group.columns(2)).unwrap();
        simulation.run(200).unwrap();
        assert_eq!(ranks(&mut simulation), columns(&[-5, 5], 3));
    }

    fn ranks_close_up_by_short_steps_when_members_leave(builder) {
        let (mut simulation, _, ids) = block(builder, Group::new().columns(3), 24);
        simulation.run(50).unwrap();
        let before = simulation.read().unwrap();
        [1, 8, 12].into_iter().for_each(|number| simulation.remove_agent(ids[number]).unwrap());
        let frames = frames(&mut simulation, 20.0);
        assert_eq!(ranks(&mut simulation), columns(&[-10, 0, 10], 7));
        let farthest = ids.iter().flat_map(|&id| frames.iter().filter_map(|it| shift(&before, it, id)).collect::<Vec<_>>()).highest();
        assert!(farthest < 2.3, "{farthest}");
    }

    fn those_who_join_take_the_slots_on_their_own_side(builder) {
        let (mut simulation, group, ids) = block(builder, Group::new().columns(3), 12);
        simulation.run(50).unwrap();
        let before = simulation.read().unwrap();
        let joiners = [4.0, -4.0, 0.0].map(|y| simulation.add_agent(Agent::at([-3.0, y]).group(group)).unwrap());
        simulation.run(200).unwrap();
        assert_eq!(ranks(&mut simulation), columns(&[-10, 0, 10], 5));
        assert_eq!(joiners.map(|id| position(&mut simulation, id).y.round()), [1.0, -1.0, 0.0]);
        let after = simulation.read().unwrap();
        assert!(ids.iter().every(|&id| shift(&before, &after, id).unwrap() < 0.05));
    }

    fn only_those_who_meet_an_obstacle_leave_their_slots_and_they_return(builder) {
        let mut world = throng::World::endless();
        world.add_obstacle(rectangle(10.0, 1.7, 11.0, 4.0));
        let (mut simulation, _, ids) = block(builder.world(world), Group::new().columns(5), 20);
        let frames = frames(&mut simulation, 35.0);
        for &id in &ids {
            let follows = frames.iter().filter_map(|frame| frame.get(id)).filter(|it| it.arrangement == Some(Arrangement::Subleader));
            let from = follows.map(|it| it.position.x).reduce(f64::min);
            let outermost = frames[0].get(id).unwrap().position.y > 1.5;
            assert!(from.is_none_or(|x| x > 7.0) && (from.is_some() || !outermost), "{id} from {from:?}");
            assert!(frames[0].get(id).unwrap().position.y > -0.5 || from.is_none());
        }
        assert_eq!(ranks(&mut simulation), columns(&[-20, -10, 0, 10, 20], 4));
    }

    fn a_block_halts_in_its_slots_arrives_and_marches_on(builder) {
        let (mut simulation, _, ids) = block(builder, Group::new().columns(2), 8);
        for (goal, arrivals) in [([12.0, 0.0], 9), ([12.0, 20.0], 9), ([12.0, -5.0], 9)] {
            simulation.set_goal(ids[0], goal).unwrap();
            simulation.run(400).unwrap();
            let frame = simulation.read().unwrap();
            assert!(frame.agents().iter().every(|it| it.arrived && it.velocity.length() < 1e-3 && it.facing.dot(frame.agents()[0].facing) > 0.95));
            assert_eq!(simulation.take_events().len(), arrivals);
            let misses = ranks(&mut simulation).into_iter().map(|[ahead, left]| ((ahead + 5).rem_euclid(10) - 5).abs().max((left.abs() - 5).abs()));
            assert!(misses.max().unwrap() < 4, "{goal:?}");
        }
    }

    fn members_go_on_to_the_goal_when_the_leader_has_left_or_is_removed(builder) {
        for (own_goal, removed) in [("", false), ("goal = 'out'", false), ("", true)] {
            let mut run = start(&format!(
                "destinations = [{{ name = 'out', area = 'POLYGON ((20 -1, 21 -1, 21 1, 20 1, 20 -1))' }}]\n\
                 groups = [{{ name = 'b', columns = 3 }}]\n[[agents]]\nposition = [0, 0]\ngoal = 'out'\ngroup = 'b'\n\
                 [[crowds]]\ncount = 9\nin_slots = true\ngroup = 'b'\n{own_goal}"
            ), builder.clone());
            (0..30).for_each(|_| run.step().unwrap());
            if removed {
                let leader = run.labels().find_agent(1).unwrap();
                run.simulation_mut().remove_agent(leader).unwrap();
            }
            (0..370).for_each(|_| run.step().unwrap());
            assert_eq!(run.summary().unwrap().left, 10 - usize::from(removed), "{own_goal} {removed}");
        }
    }

    fn those_who_are_shut_out_do_not_count_as_arrived(builder) {
        let mut run = start(
            "simulation.duration = 50\nworld = { walkable = 'POLYGON ((-9 -5, 30 -5, 30 5, -9 5, -9 -5))', walls = [[[5, -5], [5, -0.6]], [[5, 0.6], [5, 5]]] }\n\
             doors = [{ name = 'd', line = [[5, -0.6], [5, 0.6]] }]\nevents = [{ time = 8, shut = 'd' }]\ngroups = [{ name = 'b', columns = 3 }]\n\
             agents = [{ position = [0, 0], goal = [14, 0], group = 'b' }]\ncrowds = [{ count = 24, in_slots = true, group = 'b' }]",
            builder,
        );
        assert!((4..20).contains(&run.finish().unwrap().arrived));
        assert!(run.frame().unwrap().agents().iter().every(|it| it.arrived == (it.position.x > 5.0)));
    }

    fn a_block_that_has_left_can_be_filled_again(builder) {
        let mut simulation = builder.build().unwrap();
        let (group, out) = (simulation.add_group(Group::new().columns(3)).unwrap(), simulation.add_destination(&rectangle(8.0, -9.0, 9.0, 9.0)).unwrap());
        for _ in 0..2 {
            simulation.add_agent(Agent::at([0.0, 0.0]).goal(out).group(group)).unwrap();
            for slot in simulation.next_slots(group, 12).unwrap() {
                simulation.add_agent(Agent::at(slot).group(group)).unwrap();
            }
            simulation.run(40).unwrap();
            assert_eq!(ranks(&mut simulation), columns(&[-10, 0, 10], 4));
            simulation.run(120).unwrap();
            assert!(simulation.read().unwrap().agents().is_empty());
        }
    }

    fn a_block_follows_a_body_that_the_host_moves(builder) {
        let mut simulation = builder.build().unwrap();
        let group = simulation.add_group(Group::new().columns(1).spacing(2.0)).unwrap();
        simulation.add_agent(Agent::body_at([0.0, 0.0]).velocity([0.0, -1.0]).group(group).role(Role::Leader)).unwrap();
        for x in [1.0, 2.0] {
            simulation.add_agent(Agent::at([x, 3.0]).group(group).model(Model::Plain)).unwrap();
        }
        simulation.run(200).unwrap();
        assert_eq!(ranks(&mut simulation), [[-20, 0], [-40, 0]]);
    }

    fn by_orca_an_agent_keeps_to_the_side_on_which_it_is_passing(builder) {
        // It moves just to the left of a pillar, and would like to go just to its right.
        let first_velocity = |avoidance: Avoidance| {
            let mut simulation = builder.clone().build().unwrap();
            let agent = Agent::at([0.0, 0.0]).velocity([1.0, 1.0]).goal(Goal::Velocity(DVec2::new(1.0, -1.0)));
            simulation.add_agent(agent.radius(0.5).model(Model::Plain).avoidance(avoidance)).unwrap();
            simulation.add_agent(Agent::body_at([1.5, 0.0]).radius(0.5)).unwrap();
            let frames = frames(&mut simulation, 6.0);
            assert!(frames.iter().every(|it| throng::analysis::largest_overlap(it) < MAX_OVERLAP));
            assert!(frames[60].agents()[0].position.x > 4.0);
            frames[1].agents()[0].velocity
        };
        assert!(first_velocity(Avoidance::Cones).y < -0.99 && first_velocity(Avoidance::Orca).y > -0.2);
    }
}

#[test]
fn a_mistake_in_a_block_is_reported_with_its_place() {
    let attempt = |group: &str, crowd: &str| {
        let text = format!(
            "version = 1\nworld.walkable = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))'\n[[groups]]\nname = 'b'\n{group}\n\
             [[agents]]\nposition = [4, 4]\ngoal = [8, 4]\ngroup = 'b'\n[[crowds]]\nin_slots = true\ngroup = 'b'\n{crowd}"
        );
        Scenario::parse(&text)?.start(on_cpu())
    };
    for (group, crowd, says) in [
        ("columns = 0", "count = 3", ["line 5", "columns is 0"]),
        ("slots = [[-1, 0], [-1, 0]]", "count = 3", ["line 5", "twice"]),
        ("slots = [[0, 0]]", "count = 3", ["line 5", "distance from the leader"]),
        ("columns = 3\nspacing = -1", "count = 3", ["line 6", "spacing is -1"]),
        ("formation = 'queue'", "count = 3", ["[[crowds]]", "not columns"]),
        ("columns = 3", "density = 1", ["[[crowds]]", "density has no meaning"]),
        ("columns = 1", "count = 5", ["[[crowds]]", "outside the walkable area"]),
    ] {
        assert_says(attempt(group, crowd), &says);
    }
    let run = attempt("columns = 3\nlink_distance = 2", "count = 3").unwrap();
    assert!(run.warnings()[0].contains("link_distance does nothing here"));
    let mut simulation = on_cpu().build().unwrap();
    let empty = simulation.add_group(Group::new().formation(Formation::Columns)).unwrap();
    assert_says(simulation.next_slots(empty, 1), &["no leader"]);
}
