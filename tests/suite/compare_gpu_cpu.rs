//! The two back ends against each other, and against brute force.

use throng::scenario::Scenario;
use throng::{Agent, Model, StepComparison};

use crate::common::*;

const SQUARE: &str = "area = 'POLYGON ((0 0, 20 0, 20 20, 0 20, 0 0))'";

/// Compares single steps at intervals along a run on the CPU.
#[track_caller]
fn assert_steps_agree(tables: &str) {
    assert_steps_agree_from(0, tables);
}

#[track_caller]
fn assert_steps_agree_from(step: u64, tables: &str) {
    let mut run = start(tables, on_cpu());
    run.simulation_mut().run(step).unwrap();
    let mut pooled = StepComparison::default();
    for _ in 0..6 {
        pooled += run.simulation_mut().compare_step(gpu()).unwrap();
        run.simulation_mut().run(9).unwrap();
    }
    assert!(pooled.passes() && pooled.agents >= 1000, "{pooled:?}");
}

#[test]
fn crossing_crowds_agree_with_every_parameter_drawn_for_each_agent() {
    let drawn = "radius = { min = 0.1, max = 0.35 }\nspeed = { min = 0.4, max = 2.5 }\nhorizon = { min = 0.5, max = 5 }\n\
                 time_gap = { min = 0.2, max = 1.5 }\nneighbour_range = { min = 1, max = 12 }\n\
                 velocity_weight = { min = 0.05, max = 1 }\nmax_acceleration = { min = 1, max = 20 }";
    assert_steps_agree(&format!(
        "[[crowds]]\ncount = 500\n{SQUARE}\nheading = [1, 0]\n{drawn}\n\
         [[crowds]]\ncount = 500\n{SQUARE}\ngoal = [10, 10]\nneighbour_count = 4\n{drawn}\n\
         [[agents]]\nposition = [-3, 8]\nmoved_by_host = true\nradius = 2\nvelocity = [1, 0]"
    ));
}

#[test]
fn detours_round_an_open_place_agree() {
    let walker = |place: u32| {
        let at = glam::DVec2::from_angle(f64::from(place) * 2.4) * (9.0 + f64::from(place) / 40.0);
        format!("[[agents]]\nposition = {:?}\ngoal = {:?}\n", at.to_array(), (-at).to_array())
    };
    assert_steps_agree(&(0..180).map(walker).collect::<String>());
}

#[test]
fn the_plain_model_agrees() {
    assert_steps_agree(&format!(
        "simulation.model = 'plain'\n[[crowds]]\ncount = 300\n{SQUARE}\nheading = [1, 0]\ngroup_sizes = [0.5, 0.5]\n\
         [[crowds]]\ncount = 300\n{SQUARE}\nheading = [-1, 0]"
    ));
}

#[test]
fn biocrowds_agrees_among_walls_parties_and_others_who_keep_left() {
    assert_steps_agree(&format!(
        "simulation = {{ model = 'biocrowds', side = 'left' }}\nmanners = {{ dodge = 1.2, lane_width = 0.5 }}\n\
         world.walls = [[[10, 0], [10, 8]], [[10, 10], [10, 17]], [[3, 12], [18, 12]]]\n\
         [[crowds]]\ncount = 120\n{SQUARE}\ngoal = [30, 10]\ngroup_sizes = [0.3, 0.4, 0.3]\nformation = 'social'\n\
         [[crowds]]\ncount = 80\n{SQUARE}\ngoal = [-10, 10]\nradius = {{ min = 0.1, max = 0.4 }}\n\
         [[crowds]]\ncount = 60\n{SQUARE}\nheading = [0, 1]\nmodel = 'natural'"
    ));
}

#[test]
fn large_groups_with_leaders_agree() {
    assert_steps_agree(&format!(
        "groups = [{{ name = 'march', connection_count = 45, extended_count = 1 }}]\n\
         [[agents]]\nposition = [30, 10]\ngoal = [90, 10]\ngroup = 'march'\nrole = 'leader'\n\
         [[crowds]]\ncount = 300\n{SQUARE}\ngroup = 'march'\n\
         [[crowds]]\ncount = 100\n{SQUARE}\ngroup = 'tour'\nheading = [0, 1]\nspeed = {{ min = 0.5, max = 1.5 }}"
    ));
}

#[test]
fn formations_followers_polygons_merging_and_preferred_distances_agree_among_walls() {
    let mut tables = "world.walkable = 'POLYGON ((0 0, 40 0, 40 20, 0 20, 0 0))'\n\
                      world.walls = [[[10, 0], [10, 8]], [[10, 10], [10, 17]], [[3, 12], [18, 12]]]\n"
        .to_owned();
    let polygon =
        "relations = [{ from = 'member', to = 'member', shape = [[-2, 0], [-1, -1], [0, 2]] }]";
    let formations = ["free", "abreast", "queue", "guide"].map(|it| format!("formation = '{it}'"));
    for (name, keys) in
        formations.iter().map(String::as_str).chain([polygon, "rally = false"]).enumerate()
    {
        tables += &format!(
            "[[groups]]\nname = '{name}'\nextended_count = 2\n{keys}\n\
             [[agents]]\nposition = [{}, 9]\ngoal = [39, 5]\ngroup = '{name}'\nrole = 'leader'\n\
             [[crowds]]\ncount = 15\n{SQUARE}\ngroup = '{name}'\n\
             [[crowds]]\ncount = 10\n{SQUARE}\ngroup = '{name}'\ngoal = [39, 5]\npreferred_distance = 0.5\n",
            3 * name + 2
        );
    }
    assert_steps_agree(&format!(
        "{tables}[[crowds]]\ncount = 100\n{SQUARE}\ngoal = [39, 15]\ngroup_sizes = [0.2, 0.4, 0.2, 0.2]\n\
         [[relations]]\nfrom = '0'\nto = 4\nshape = 'guide'\n[[relations]]\nfrom = [7, 8]\nto = 9\ninfluence = 0.7"
    ));
}

#[test]
fn every_kind_of_proxy_agrees() {
    let crowds = [
        "proxies = []",
        "proxies = ['aggression', 'trail']\ntags = ['a']",
        "proxies = [{ kind = 'aggression', urgency_blend = 0.4 }, { offset = [0.5, 1], seen_by = ['a'] }]",
        "proxies = ['priority', { kind = 'priority', place = [15, 5] }]\npriority = 2",
        "proxies = ['protection', 'guidance']\ngroup_sizes = [0, 1]",
        "proxies = [{ kind = 'guidance', child = 1, region = 'POLYGON ((2 2, 9 3, 5 5, 4 12, 2 2))' }]\nmodel = 'plain'",
    ];
    let crowds =
        crowds.map(|keys| format!("[[crowds]]\ncount = 50\n{SQUARE}\ngoal = [39, 5]\n{keys}\n"));
    assert_steps_agree(&format!(
        "world.walkable = 'POLYGON ((0 0, 40 0, 40 20, 0 20, 0 0))'\nworld.walls = [[[12, 0], [12, 8]], [[12, 10], [12, 20]]]\n\
         proxies = [{{ place = [2, 10], velocity = [1, 0], radius = 3, patience = 1 }}]\n\
         agents = [{{ position = [4, 4], heading = [1, 0] }}]\n{}",
        crowds.concat()
    ));
}

#[test]
fn turns_masses_parked_bodies_and_limits_on_turning_agree() {
    let crowd = |x: u32, goal: u32, keys: &str| {
        let area = format!("'POLYGON (({x} 0, {0} 0, {0} 10, {x} 10))'", x + 7);
        format!("[[crowds]]\ncount = 45\narea = {area}\ngoal = [{goal}, 5]\n{keys}\n")
    };
    let walls = (0..5).map(|it| format!("'POLYGON ((9 {0}, 11 {0}, 11 {0}.9, 9 {0}.9))', 'POLYGON ((9 {0}.8, 11 {0}.8, 11 {1}.4, 9 {1}.4))'", 2 * it, 2 * it + 1));
    assert_steps_agree_from(
        40,
        &format!(
            "world = {{ walkable = 'POLYGON ((0 0, 20 0, 20 10, 0 10))', obstacles = [{}] }}
        agents = [
            {{ position = [0.5, 2], velocity = [0, 0.5], radius = 0.4, moved_by_host = true }},
            {{ position = [10, 9.7], radius = 0.2, moved_by_host = true }},
            {{ position = [19.4, 8], radius = 0.4, holds_ground = true }},
        ]\n{}{}{}{}",
            walls.collect::<Vec<_>>().join(", "),
            crowd(2, 19, "arrival_radius = 4"),
            crowd(11, 1, "max_turn_rate = 120"),
            crowd(2, 19, "mass = { min = 0.5, max = 3 }"),
            crowd(11, 1, "radius = { min = 0.08, max = 0.25 }"),
        ),
    );
}

/// Social groups of every size who walk and talk, and blocks that form, among walls.
fn formations() -> String {
    let social = |goal: &str| {
        format!(
            "[[crowds]]\ncount = 90\n{SQUARE}\n{goal}\nformation = 'social'\ngroup_sizes = [0.1, 0.2, 0.2, 0.1, 0.1, 0.1, 0.1, 0.1]\n"
        )
    };
    let block = |name: &str, shape: &str, y: f64| {
        format!(
            "[[groups]]\nname = '{name}'\n{shape}\n[[agents]]\nposition = [21, {y:?}]\ngoal = [39, 5]\ngroup = '{name}'\nrole = 'leader'\n\
             [[crowds]]\ncount = 30\n{SQUARE}\ngroup = '{name}'\n[[crowds]]\ncount = 5\n{SQUARE}\ngroup = '{name}'\nstart = 2\n"
        )
    };
    format!(
        "world.walkable = 'POLYGON ((0 0, 40 0, 40 20, 0 20, 0 0))'\nworld.walls = [[[12, 0], [12, 8]], [[12, 10], [12, 17]], [[24, 3], [24, 12]]]\n\
         destinations = [{{ name = 'bar', area = 'POLYGON ((0 0, 8 0, 8 8, 0 8, 0 0))' }}]\n{}{}{}{}{}",
        social("goal = [39, 15]"),
        social("goal = 'bar'\non_arrival = 'stay'"),
        social("heading = [-1, 0]\navoidance = 'orca'"),
        block("a", "columns = 4", 9.0),
        block("b", "slots = [[1, 0], [-1, 1], [-1, -1], [-2.5, 0.3]]", 16.0)
    )
}

#[test]
fn social_groups_blocks_and_half_planes_agree() {
    assert_steps_agree(&formations());
    assert_steps_agree(&format!(
        "simulation = {{ model = 'plain', avoidance = 'orca' }}\n[[crowds]]\ncount = 300\n{SQUARE}\ngoal_area = 'POLYGON ((0 0, 20 0, 0 20, 0 0))'"
    ));
}

/// What a formation remembers acts only in later steps, so these are compared along whole paths.
#[test]
fn formations_walk_the_same_paths_on_both_back_ends() {
    for (name, steps) in [
        ("doorway", 200),
        ("overtake", 200),
        ("narrow-corridor", 260),
        ("block-corner", 100),
        ("block-door", 75),
        ("blocks", 50),
    ] {
        let [cpu, gpu] = [on_cpu(), on_gpu()].map(|builder| {
            Scenario::built_in(name)
                .unwrap()
                .with_steps(steps)
                .start(builder)
                .and_then(|mut run| run.finish().and_then(|_| run.frame()))
                .unwrap()
        });
        for (one, other) in cpu.agents().iter().paired(gpu.agents()) {
            assert!(
                one.id == other.id
                    && one.position.distance(other.position) < 0.05
                    && one.arrangement == other.arrangement,
                "{name}: {one:?} {other:?}"
            );
        }
    }
}

#[test]
fn neighbours_are_right_in_a_full_cell_and_in_cells_that_share_a_bucket() {
    let mut simulation = on_cpu().build().unwrap();
    for place in 0..1000 {
        let (along, across) = (f64::from(place % 40), f64::from(place / 40));
        simulation
            .add_agent(
                Agent::at([0.1 + 0.02 * along + 1e-4 * across, 0.1 + 0.03 * across]).radius(0.01),
            )
            .unwrap();
    }
    // This crowd is longer than the table, so it wraps round it and shares every bucket.
    for place in -6000..6000 {
        simulation
            .add_agent(Agent::at([f64::from(place) * 0.9, -3.0 - 0.37 * f64::from(place % 5)]))
            .unwrap();
        simulation
            .add_agent(
                Agent::at([-9.0 + 0.41 * f64::from(place % 3), f64::from(place) * 3.0])
                    .model(Model::Plain),
            )
            .unwrap();
    }
    let comparison = simulation.compare_step(gpu()).unwrap();
    assert_eq!(
        (comparison.agents, comparison.wrong_neighbours_cpu, comparison.wrong_neighbours_gpu),
        (25_000, 0, 0)
    );
}

#[test]
fn a_crowd_in_the_wider_cells_of_a_large_world_agrees() {
    assert_steps_agree(
        "world.walkable = 'POLYGON ((0 0, 600 0, 600 600, 0 600, 0 0))'
        crowds = [
            { count = 200, area = 'POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0))', goal = [90, 90] },
            { count = 200, area = 'POLYGON ((9 0, 49 0, 49 40, 9 40, 9 0))', goal = [1, 1] },
        ]",
    );
}

#[test]
fn whole_runs_agree_in_their_statistics() {
    for name in ["crosswalk", "bottleneck", "doors", "town"] {
        let comparison = Scenario::built_in(name).unwrap().compare(gpu()).unwrap();
        assert!(
            comparison.passes() && comparison.cpu.arrived == comparison.cpu.agents,
            "{name}: {comparison:?}"
        );
    }
}

#[test]
fn every_built_in_scenario_runs_alike_on_both_back_ends() {
    for name in Scenario::built_in_names() {
        let mut run = Scenario::built_in(name).unwrap().start(on_gpu()).unwrap();
        (0..8).for_each(|_| run.step().unwrap());
        // Some scenarios start empty, and get their agents from sources.
        while run.frame().unwrap().agents().is_empty() && !run.is_finished() {
            run.step().unwrap();
        }
        let comparison = run.simulation_mut().compare_step(gpu()).unwrap();
        assert!(comparison.passes() && comparison.agents > 0, "{name}: {comparison:?}");
    }
}

#[test]
fn places_herds_and_state_machines_agree_and_survive_a_fork() {
    for (name, seconds) in [("festival", 15.0), ("savanna", 12.0), ("queues", 30.0), ("birds", 2.0)]
    {
        let mut run = Scenario::built_in(name).unwrap().start(on_cpu()).unwrap();
        let (original, mut pooled) = (run.simulation_mut(), StepComparison::default());
        for _ in 0..6 {
            after(original, seconds);
            pooled += original.compare_step(gpu()).unwrap();
            let mut on_device = original.fork(on_gpu()).unwrap();
            let mut back = on_device.fork(on_cpu()).unwrap();
            let [expected, forked, other] =
                [&mut *original, &mut back, &mut on_device].map(|it| after(it, 0.3));
            assert!(!expected.agents().is_empty(), "{name}");
            assert_eq!(expected, forked, "{name}");
            let decided = |frame: &throng::Frame| {
                frame
                    .agents()
                    .iter()
                    .map(|it| (it.id, it.state, it.arrangement))
                    .collect::<Vec<_>>()
            };
            assert_eq!(decided(&expected), decided(&other), "{name}");
        }
        assert!(pooled.passes() && pooled.agents > 100, "{name}: {pooled:?}");
    }
}

#[test]
fn a_fork_goes_on_as_the_original_does() {
    for builder in [on_cpu(), on_gpu()] {
        let mut run = start(
            &formations().replacen(
                "count = 90",
                "count = 90\nproxies = ['trail', 'protection']",
                1,
            ),
            builder.clone(),
        );
        let original = run.simulation_mut();
        original.run(70).unwrap();
        let mut copy = original.fork(on_gpu()).unwrap().fork(builder).unwrap();
        original.run(50).unwrap();
        copy.run(50).unwrap();
        assert_eq!(copy.read().unwrap(), original.read().unwrap());
    }
}
