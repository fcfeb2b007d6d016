//! The measures, on crowds whose answers are known.

use throng::analysis::*;
use throng::{Agent, Group, OnArrival};

use crate::common::*;

#[test]
fn a_lattice_in_motion_has_its_density_speed_and_flow() {
    let mut simulation = on_cpu().build().unwrap();
    for (column, row) in
        (0..60).flat_map(|column| (0..4).map(move |row| (f64::from(column), f64::from(row))))
    {
        simulation
            .add_agent(Agent::body_at([-0.5 * column - 0.01, row + 0.5]).velocity([1.25, 0.0]))
            .unwrap();
    }
    let (mut area, mut line) =
        (AreaMeter::new(rectangle(-3.0, 0.0, 0.0, 2.0)), FlowMeter::new([0.0, 0.0], [0.0, 2.0]));
    let mut acceleration = AccelerationMeter::new(0.4);
    assert_eq!(
        (area.density(), area.speed(), line.flow(), acceleration.mean()),
        (None, None, None, None)
    );
    for frame in frames(&mut simulation, 20.0) {
        area.observe(&frame);
        line.observe(&frame);
        acceleration.observe(&frame);
    }
    assert_eq!((area.density(), area.peak_density(), area.speed()), (Some(2.0), 2.0, Some(1.25)));
    assert_eq!(line.crossing_times().len(), 100);
    assert!((line.crossing_times()[0] - 0.008).abs() < 1e-4);
    assert!(
        (line.specific_flow().unwrap() - 2.5).abs() < 0.05 && acceleration.mean().unwrap() < 1e-3
    );
}

#[test]
fn a_steady_acceleration_is_measured() {
    let mut simulation = on_cpu().build().unwrap();
    simulation
        .add_agent(
            Agent::at([0.0, 0.0])
                .goal([500.0, 0.0])
                .speed(10.0)
                .velocity([0.0, 0.0])
                .max_acceleration(0.7),
        )
        .unwrap();
    let mut meter = AccelerationMeter::new(0.4);
    frames(&mut simulation, 5.0).iter().for_each(|frame| meter.observe(frame));
    assert!((meter.mean().unwrap() - 0.7).abs() < 1e-3);
}

#[test]
fn overlap_is_that_of_the_deepest_pair() {
    let mut simulation = on_cpu().world(room(30.0, 30.0)).build().unwrap();
    for index in 0..400_u32 {
        let [x, y] = [index * 7919 % 293, index * index % 283].map(|it| 0.3 + f64::from(it) / 10.0);
        simulation.add_agent(Agent::at([x, y]).radius(0.1 + f64::from(index % 7) * 0.05)).unwrap();
        let frame = simulation.read().unwrap();
        let pairs = frame
            .agents()
            .iter()
            .flat_map(|a| frame.agents().iter().filter(|b| a.id < b.id).map(move |b| (a, b)));
        let deepest = pairs
            .map(|(a, b)| a.radius + b.radius - a.position.distance(b.position))
            .fold(0.0, f64::max);
        assert_eq!(largest_overlap(&frame), deepest);
    }
    assert!((simulation.wall_overlap([0.1, 5.0], 0.25) - 0.15).abs() < 1e-5);
    assert!((simulation.wall_overlap([-0.1, 5.0], 0.25) - 0.35).abs() < 1e-5);
}

#[test]
fn time_to_leave_is_by_share() {
    let mut simulation = on_cpu().build().unwrap();
    for metres in [2.0, 4.0, 6.0, 8.0] {
        let y = 10.0 * metres;
        simulation
            .add_agent(
                Agent::at([0.0, y])
                    .goal([metres + 0.15, y])
                    .speed(1.0)
                    .on_arrival(OnArrival::Leave),
            )
            .unwrap();
    }
    simulation.run(100).unwrap();
    let events = simulation.take_events();
    assert_eq!([0.5, 1.0].map(|share| time_to_leave(&events, share)), [Some(4.0), Some(8.0)]);
    assert_eq!(time_to_leave(&[], 1.0), None);
}

#[test]
fn the_group_meter_measures_known_arrangements() {
    let mut simulation = on_cpu().build().unwrap();
    let [pair, file] = [0, 1].map(|_| simulation.add_group(Group::new()).unwrap());
    let places = [
        (pair, [0.0, 0.0]),
        (pair, [0.5, 1.0]),
        (file, [0.0, 9.0]),
        (file, [1.5, 9.0]),
        (file, [3.0, 9.0]),
        (file, [9.0, 9.0]),
    ];
    for (group, place) in places {
        simulation.add_agent(Agent::body_at(place).velocity([1.0, 0.0]).group(group)).unwrap();
    }
    let frame = simulation.read().unwrap();
    let measured = |mut meter: GroupMeter| {
        meter.observe(&frame);
        let figures = [
            meter.clusters(),
            meter.linkage(),
            meter.spacing(),
            meter.angle(),
            meter.abreast(),
            meter.speed(),
            meter.completion(&[]),
        ];
        figures.map(|figure| (figure.unwrap() * 100.0).round() / 100.0)
    };
    let meter = GroupMeter::new;
    assert_eq!(measured(meter().only(pair)), [1.0, 1.0, 1.12, 63.45, 1.0, 1.0, 0.0]);
    assert_eq!(measured(meter().only(file).link_distance(1.0))[..2], [4.0, 0.0]);
    assert_eq!(
        measured(meter().goal_area(rectangle(1.0, 0.0, 10.0, 10.0))),
        [1.5, 0.5, 1.5, 0.0, 0.33, 1.0, 0.5]
    );
}
