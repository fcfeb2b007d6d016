//! Proxies: where each kind is, who sees it, and that it is soft.

use throng::analysis::{largest_overlap, largest_wall_overlap};
use throng::glam::DVec2;
use throng::scenario::Scenario;
use throng::{Agent, Goal, Proxy, Simulation, SimulationBuilder, Urgency};

use crate::common::*;

fn east(speed: f64) -> Goal {
    Goal::Velocity(DVec2::X * speed)
}

/// The place and the radius of each proxy, to the centimetre.
fn discs(simulation: &mut Simulation) -> Vec<[f64; 3]> {
    let discs = simulation.read_proxies().unwrap();
    discs
        .iter()
        .map(|it| [it.position.x, it.position.y, it.radius].map(|it| (it * 100.0).round() / 100.0))
        .collect()
}

/// How near a walker from (-8, 0.05) to (8, 0.05) comes to the origin, where a `parent` who stands
/// aside has `proxy`.
fn closest_pass(
    builder: &SimulationBuilder,
    parent: Agent,
    proxy: Proxy,
    walker: impl Fn(Agent) -> Agent,
) -> f64 {
    let mut simulation = builder.clone().build().unwrap();
    let parent = simulation.add_agent(parent).unwrap();
    simulation.add_proxy(parent, proxy).unwrap();
    let walker = simulation.add_agent(walker(Agent::at([-8.0, 0.05]).goal([8.0, 0.05]))).unwrap();
    let path = path(&frames(&mut simulation, 25.0), walker);
    path.iter().map(|at| at.length()).lowest()
}

on_both_back_ends! {
    fn aggression_goes_before_its_parent_in_proportion_to_urgency(builder) {
        let mut simulation = builder.build().unwrap();
        let parent = simulation.add_agent(Agent::at([0.0, 0.0]).goal(east(1.0))).unwrap();
        let id = simulation.add_proxy(parent, Proxy::aggression().reach(2.0).radius(1.0)).unwrap();
        simulation.run(11).unwrap();
        assert_eq!(discs(&mut simulation), [[3.0, 0.0, 1.0]]);
        simulation.update_proxy(id, |proxy| proxy.urgency(Urgency::Constant(0.5))).unwrap();
        simulation.run(10).unwrap();
        assert_eq!(discs(&mut simulation), [[3.0, 0.0, 0.5]]);
        assert!(position(&mut simulation, parent).distance(DVec2::new(2.1, 0.0)) < 1e-4, "it ignores its own");
    }

    fn blended_urgency_rises_while_the_parent_is_blocked_and_falls_when_it_walks(builder) {
        for share_by_velocity in [0.0, 1.0] {
            let mut world = room(60.0, 4.0);
            let door = world.add_door([5.0, 0.0], [5.0, 4.0]);
            let mut simulation = builder.clone().world(world).build().unwrap();
            simulation.set_door_open(door, false).unwrap();
            let parent = simulation.add_agent(Agent::at([1.0, 2.0]).goal(east(1.0))).unwrap();
            simulation.add_proxy(parent, Proxy::aggression().urgency(Urgency::Blended(share_by_velocity))).unwrap();
            let radius_after = |simulation: &mut Simulation, steps| {
                simulation.run(steps).unwrap();
                discs(simulation).first().map_or(0.0, |disc| disc[2])
            };
            let (walking, blocked) = (radius_after(&mut simulation, 25), radius_after(&mut simulation, 150));
            simulation.set_door_open(door, true).unwrap();
            let freed = radius_after(&mut simulation, 80);
            assert!(walking < 0.02 && blocked > 0.4 && freed < 0.02, "{walking} {blocked} {freed}");
        }
    }

    fn priority_grows_and_shrinks_with_the_parents_distance(builder) {
        let mut simulation = builder.build().unwrap();
        let parent = simulation.add_agent(Agent::at([-6.0, 0.0]).goal(east(1.0))).unwrap();
        simulation.add_proxy(parent, Proxy::priority().place([0.0, 0.0]).radius(1.4).reach(5.0)).unwrap();
        let radii = [6, 25, 30, 30, 25].map(|steps| {
            simulation.run(steps).unwrap();
            discs(&mut simulation).first().map(|disc| disc[2])
        });
        assert_eq!(radii, [None, Some(0.8), Some(1.4), Some(0.8), None]);
    }

    fn priority_is_ignored_by_equal_and_higher_priority(builder) {
        let closest = |priority: u32| {
            // One who has settled claims nothing, so this one only stands.
            let parent = Agent::at([0.0, 3.0]).goal(east(0.0)).priority(2);
            closest_pass(&builder, parent, Proxy::priority().place([0.0, 0.0]).reach(10.0), |it| it.priority(priority))
        };
        assert!(closest(1) > 1.2 && closest(2) < 0.3 && closest(3) < 0.3);
    }

    fn the_marks_of_a_trail_shrink_where_they_were_left_and_start_again(builder) {
        let mut simulation = builder.build().unwrap();
        let parent = simulation.add_agent(Agent::at([0.0, 0.0]).goal(east(1.0)).radius(0.4)).unwrap();
        simulation.add_proxy(parent, Proxy::trail().marks(4).lifetime(4.0)).unwrap();
        simulation.run(16).unwrap();
        assert_eq!(discs(&mut simulation), [[0.0, 0.0, 0.25], [1.0, 0.0, 0.35]]);
        simulation.run(30).unwrap();
        assert_eq!(discs(&mut simulation), [[4.0, 0.0, 0.35], [1.0, 0.0, 0.05], [2.0, 0.0, 0.15], [3.0, 0.0, 0.25]]);
    }

    fn a_loose_file_of_police_with_a_heading_holds_off_people_who_have_goals_beyond_it(builder) {
        let crossed = |proxies: &str| {
            let officer = |place: u32| {
                let x = 8.0 - 1.5 * f64::from(place);
                format!("{{ position = [{x:?}, 0], heading = [1, 0], speed = 0.8, proxies = {proxies} }},")
            };
            let tables = format!(
                "agents = [{}]\n[[crowds]]\ncount = 30\narea = 'POLYGON ((-3 -7, 3 -7, 3 -3, -3 -3))'\n\
                 goal_area = 'POLYGON ((-3 6, 3 6, 3 10, -3 10))'",
                (0..22).map(officer).collect::<String>()
            );
            let last = after(start(&tables, builder.clone()).simulation_mut(), 18.0);
            last.agents()[22..].iter().filter(|it| it.position.y > 1.0).count()
        };
        let (with, without) = (crossed("['aggression', 'trail']"), crossed("[]"));
        assert!(without >= 24 && with <= without / 4, "{with} against {without}");
    }

    fn a_trail_holds_up_all_but_those_with_its_number(builder) {
        let time_to_cross = |trail: Option<u32>, number: u32| {
            let mut simulation = builder.clone().build().unwrap();
            let blazer = Agent::at([0.0, -10.0]).goal(Goal::Velocity(DVec2::Y * 2.0)).trail(7);
            let blazer = simulation.add_agent(blazer).unwrap();
            if let Some(marks) = trail {
                simulation.add_proxy(blazer, Proxy::trail().marks(marks as usize).lifetime(12.0).radius(0.5)).unwrap();
            }
            simulation.add_agent(Agent::at([-10.0, 0.0]).goal([3.0, 0.0]).trail(number)).unwrap();
            simulation.run(400).unwrap();
            simulation.sync().unwrap();
            simulation.take_events()[0].time
        };
        let free = time_to_cross(None, 1);
        assert!(time_to_cross(Some(60), 7) == free && time_to_cross(Some(60), 1) > free + 2.0);
    }

    fn own_proxies_are_placed_or_offset_and_seen_by_a_mask(builder) {
        let beside = || Agent::at([0.0, 3.0]);
        for proxy in [Proxy::at([0.0, 0.0]), Proxy::offset([0.0, -3.0])] {
            let closest = |proxy: Proxy, tags: u32| closest_pass(&builder, beside(), proxy.radius(1.0), |it| it.tags(tags));
            assert!(closest(proxy.clone(), 0) > 1.1);
            assert!(closest(proxy.clone().seen_by(0b110), 0b100) > 1.1 && closest(proxy.seen_by(0b110), 0b001) < 0.3);
        }
        let mut simulation = builder.build().unwrap();
        let id = simulation.add_proxy(None, Proxy::at([500_000.0, 7.0]).velocity([1.0, 0.0])).unwrap();
        simulation.run(11).unwrap();
        assert_eq!(discs(&mut simulation), [[500_001.0, 7.0, 0.5]]);
        simulation.update_proxy(id, |proxy| proxy.place([500_005.0, 9.0])).unwrap();
        simulation.step().unwrap();
        assert_eq!(discs(&mut simulation), [[500_005.0, 9.0, 0.5]]);
    }

    fn proxies_of_any_mix_go_with_their_parent_or_their_child(builder) {
        let mut simulation = builder.build().unwrap();
        let parent = simulation.add_agent(Agent::at([0.0, 0.0]).goal([4.0, 0.0]).on_arrival(throng::OnArrival::Leave)).unwrap();
        let child = simulation.add_agent(Agent::at([0.0, 1.5])).unwrap();
        let mix = [Proxy::aggression(), Proxy::trail().marks(5), Proxy::offset([1.0, 0.0]), Proxy::guidance(child)];
        let ids = mix.map(|proxy| simulation.add_proxy(parent, proxy).unwrap());
        simulation.step().unwrap();
        assert_eq!(discs(&mut simulation).len(), 4);
        simulation.remove_agent(child).unwrap();
        simulation.remove_proxy(ids[0]).unwrap();
        assert_eq!(simulation.proxies_of(parent), ids[1..3]);
        simulation.run(40).unwrap();
        assert!(discs(&mut simulation).is_empty());
        assert_says(simulation.remove_proxy(ids[1]), &["went with its agent"]);
        simulation.add_agent(Agent::at([0.0, 0.0])).unwrap();
        assert!(simulation.timed_step().unwrap().iter().every(|(pass, _)| !["proxies", "defer"].contains(&pass.name())));
    }

    fn a_proxy_in_the_only_door_delays_everyone_but_traps_nobody(builder) {
        let time = |proxies: &str| {
            let tables = format!(
                "simulation.duration = 300\nworld.walkable = 'POLYGON ((0 0, 12 0, 12 6, 0 6, 0 0))'\n\
                 world.walls = [[[8, 0], [8, 2.5]], [[8, 3.5], [8, 6]]]\nproxies = [{proxies}]\n\
                 [[crowds]]\ncount = 20\narea = 'POLYGON ((0 0, 5 0, 5 6, 0 6, 0 0))'\ngoal = [11, 3]\non_arrival = 'leave'"
            );
            let summary = start(&tables, builder.clone()).finish().unwrap();
            assert_eq!(summary.left, 20);
            summary.time
        };
        assert!(time("{ place = [8, 3], radius = 1.2, patience = 10 }") > time("") + 8.0);
    }

    fn heaps_of_proxies_press_nobody_into_a_wall_or_a_body(builder) {
        let tables = "world.walkable = 'POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0))'\n\
                      [[crowds]]\ndensity = 4\nheading = [1, 0.3]\nproxies = ['aggression', 'trail', { offset = [0, 0], radius = 2 }]";
        let mut run = start(tables, builder);
        run.simulation_mut().add_proxy(None, Proxy::at([-5.0, 3.0]).radius(5.0).velocity([1.0, 0.0])).unwrap();
        for _ in 0..80 {
            run.step().unwrap();
            let frame = run.frame().unwrap();
            assert!(largest_overlap(&frame) < MAX_OVERLAP && largest_wall_overlap(run.simulation(), &frame) < MAX_OVERLAP);
        }
    }

    fn a_child_is_kept_near_its_parent_without_a_region(builder) {
        let strays = |proxies: &str| {
            let tables = format!(
                "simulation.duration = 30\ngroups = [{{ name = 'a', connection_count = 0 }}]\n\
                 agents = [{{ position = [0, 0], heading = [1, 0], speed = 0.5, group = 'a', proxies = [{proxies}] }},\n\
                 {{ position = [0, 1], heading = [1, 1], group = 'a' }}]"
            );
            let mut run = start(&tables, builder.clone());
            let frames = frames(run.simulation_mut(), 30.0);
            frames.iter().map(|it| it.agents()[0].position.distance(it.agents()[1].position)).highest()
        };
        assert!(strays("'guidance'") < 2.2 && strays("") > 20.0, "{}", strays("'guidance'"));
    }

    fn proxies_that_could_lock_with_each_other_or_with_walls_cost_only_seconds(builder) {
        let walker = |x: f64, y: f64, keys: &str| format!("[[agents]]\nposition = [{x}, {y}]\ngoal = [{}, {y}]\n{keys}\n", 20.0 - x);
        let cases = [
            walker(7.0, 3.0, "proxies = ['priority']") + &walker(13.0, 3.1, "proxies = ['aggression']"),
            walker(4.0, 3.0, "group = 'a'\nproxies = ['priority']") + &walker(4.0, 3.7, "group = 'a'"),
            walker(8.0, 3.0, "proxies = ['priority']") + &walker(2.0, 3.0, ""),
            walker(4.0, 3.0, "group = 'a'\nproxies = ['guidance']") + &walker(3.0, 2.0, "group = 'a'\nstart = 6"),
            walker(1.0, 3.0, "") + "[[proxies]]\nplace = [5, 2.6]\n[[proxies]]\nplace = [5, 3.4]",
        ];
        for case in cases {
            let world = "world.walkable = 'POLYGON ((0 0, 20 0, 20 6, 0 6, 0 0))'\nworld.walls = [[[10, 0], [10, 2.5]], [[10, 3.5], [10, 6]]]";
            let summary = start(&format!("simulation.duration = 24\n{world}\n{case}"), builder.clone()).finish().unwrap();
            assert_eq!(summary.arrived, summary.agents, "{case}");
        }
    }

    fn events_add_and_remove_proxies(builder) {
        let mut run = start(
            "agents = [{ position = [0, 0], heading = [1, 0], tags = ['adult'] }]\n\
             proxies = [{ name = 'fire', place = [0, 9], seen_by = ['adult'] }]\n\
             events = [{ time = 1, who = 1, set = { proxies = ['aggression', { offset = [0, 1] }] } },\n\
             { time = 2, remove_proxy = 'fire' }, { time = 3, who = 1, set = { proxies = [] }, add_proxy = { place = [5, 5] } }]",
            builder,
        );
        let counts = [0; 4].map(|_| {
            (0..10).for_each(|_| run.step().unwrap());
            discs(run.simulation_mut()).len()
        });
        assert_eq!(counts, [1, 3, 2, 1]);
    }
}

#[test]
fn a_mistake_in_a_proxy_is_reported_with_its_place() {
    for (proxies, says) in [
        ("'agression'", "\"agression\""),
        ("{ kind = 'trail', raduis = 1 }", "raduis"),
        ("{ kind = 'trail', urgency = 1 }", "urgency has no meaning"),
        ("{ kind = 'aggression', urgency = 2 }", "urgency is 2"),
        ("{ kind = 'aggression', radius = nan }", "radius = nan: that is not a number"),
        ("{ kind = 'trail', marks = 0 }", "marks is 0"),
        ("'protection'", "needs a child"),
        ("{ kind = 'guidance', child = 1 }", "its own child"),
        ("{ kind = 'guidance', child = 9 }", "no agent has the id 9"),
        ("{ radius = 1 }", "a kind, a place or an offset"),
        ("{ offset = [1, 0], seen_by = ['child'] }", "no tag is named \"child\""),
    ] {
        let text = format!("version = 1\n[[agents]]\nposition = [0, 0]\nproxies = [{proxies}]");
        assert_says(Scenario::parse(&text).and_then(|it| it.start(on_cpu())), &["line ", says]);
    }
    assert_says(on_cpu().build().unwrap().add_proxy(None, Proxy::trail()), &["needs a parent"]);
}
