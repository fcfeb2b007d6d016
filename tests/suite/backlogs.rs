//! Sources that bring more agents than can enter.

use throng::{
    Agent, Behaviour, EventKind, Simulation, SimulationBuilder, Source, State, Transition,
};

use crate::common::*;

/// A corridor with a source of `agent`s that is far too fast for it.
fn flooded(
    builder: SimulationBuilder,
    agent: impl Fn(&mut Simulation) -> Agent,
    source: fn(Source) -> Source,
) -> Simulation {
    let mut simulation = builder.world(room(5.0, 2.0)).build().unwrap();
    let exit = simulation.add_destination(&rectangle(4.0, 0.0, 5.0, 2.0)).unwrap();
    let agent = agent(&mut simulation).goal(exit);
    simulation
        .add_source(source(Source::new(rectangle(0.3, 0.3, 2.0, 1.7), 100.0, [agent])))
        .unwrap();
    simulation
}

fn walker(_: &mut Simulation) -> Agent {
    Agent::at([0.0, 0.0])
}

on_both_back_ends! {
    fn a_backlog_takes_no_slots_and_the_summary_counts_it(builder) {
        let mut run = start(
            "world.walkable = 'POLYGON ((0 0, 5 0, 5 2, 0 2, 0 0))'
            simulation.duration = 30
            destinations = [{ name = 'exit', area = 'POLYGON ((4 0, 5 0, 5 2, 4 2, 4 0))' }]
            agents = [{ position = [3, 1], start = 31 }]
            sources = [{ area = 'POLYGON ((0.3 0.3, 2 0.3, 2 1.7, 0.3 1.7, 0.3 0.3))', rate = 2048, goal = 'exit' }]",
            builder,
        );
        let (summary, inside) = (run.finish().unwrap(), run.frame().unwrap().agents().len());
        assert!(run.simulation().slot_count() < 250, "{}", run.simulation().slot_count());
        assert_eq!((summary.agents, summary.crowded_searches), (1 + 30 * 2048, 0));
        assert_eq!((summary.remaining, summary.waiting), (summary.agents - summary.left, summary.remaining - inside - 1));
        assert!(summary.left > 30, "{summary:?}");
    }

    fn a_run_with_a_backlog_repeats_however_it_is_read_or_saved(builder) {
        let [mut unread, mut read] = [(); 2].map(|()| flooded(builder.clone(), walker, |it| it.random(true).group_sizes([0.5, 0.5])));
        unread.run(120).unwrap();
        for step in 0..120 {
            after(&mut read, 0.1);
            if step == 70 {
                read = builder.clone().restore(&read.snapshot().unwrap()).unwrap();
            }
        }
        assert_eq!(unread.read().unwrap(), read.read().unwrap());
        assert_eq!(unread.take_events(), read.take_events());
        assert!(read.backlog_count() > 500 && read.backlog_count() == unread.backlog_count());
    }
}

#[test]
fn everyone_in_a_backlog_enters_in_the_end_with_the_id_of_their_turn() {
    let mut simulation = flooded(on_cpu(), walker, |it| it.count(250));
    simulation.run(30).unwrap();
    assert!(simulation.backlog_count() > 0 && simulation.agents_added() == 250);
    while simulation.expects_agents() || simulation.agent_count() > 0 {
        assert!(after(&mut simulation, 1.0).time() < 300.0);
    }
    let entered = simulation.take_events().into_iter().filter(|it| it.kind == EventKind::Entered);
    let mut ids: Vec<u64> = entered.map(|it| it.agent.number()).collect();
    ids.sort_unstable();
    assert!(ids.into_iter().eq(0..250));
}

#[test]
fn a_signal_to_everyone_reaches_a_backlog() {
    let listener = |simulation: &mut Simulation| {
        let calm = State::new("calm").on(Transition::to("warned").signal("alarm"));
        let behaviour = Behaviour::new().state(calm).state(State::new("warned"));
        Agent::at([0.0, 0.0]).behaviour(simulation.add_behaviour(behaviour).unwrap())
    };
    let mut simulation = flooded(on_cpu(), listener, |it| it.count(250));
    simulation.run(30).unwrap();
    assert!(simulation.backlog_count() > 0);
    simulation.signal_all("alarm").unwrap();
    while simulation.agent_count() > 0 {
        let frame = after(&mut simulation, 1.0);
        assert!(frame.time() < 300.0 && frame.agents().iter().all(|it| it.state == Some(1)));
    }
}

#[test]
fn steps_with_a_backlog_can_share_an_encoder() {
    let [mut recorded, mut stepped] = [(); 2].map(|()| flooded(on_gpu(), walker, |it| it));
    for _ in 0..2 {
        let mut encoder = gpu().device().create_command_encoder(&Default::default());
        (0..50).for_each(|_| recorded.record_step(&mut encoder).unwrap());
        gpu().queue().submit([encoder.finish()]);
    }
    stepped.run(100).unwrap();
    assert_eq!(recorded.read().unwrap(), stepped.read().unwrap());
}
