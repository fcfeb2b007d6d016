//! The measures that a scenario asks for in its summary.

use std::ops::RangeInclusive;

use glam::DVec2;

use super::outstanding::Outstanding;
use super::summary::Measure;
use crate::analysis::acceleration::TRACKING_INTERVAL;
use crate::analysis::{
    AccelerationMeter, AreaMeter, FlowMeter, GroupMeter, largest_overlap, largest_wall_overlap,
    mean_arrival, time_to_leave,
};
use crate::error::{Checked, check_range, refuse, refuse_key};
use crate::scenario::tables::{Labels, MAX_TIME, MeasureKind, MeasureTable, area_of, refuse_keys};
use crate::storage::checks::{check_numbers, require};
use crate::storage::stored;
use crate::{Arrangement, Event, EventKind, Frame, Simulation};

/// The longest `link_distance`, in metres: so long that it links any group.
const MAX_LINK_DISTANCE: f64 = 1e4;
/// The part of an agent by which rounding may enlarge a share, without its needing one more.
const SHARE_ROUNDING: f64 = 1e-6;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
enum Meter {
    #[serde(rename = "Flow")]
    Flow(FlowMeter),
    #[serde(rename = "SpecificFlow")]
    SpecificFlow(FlowMeter),
    #[serde(rename = "Density")]
    Density(AreaMeter),
    #[serde(rename = "Speed")]
    Speed(AreaMeter),
    #[serde(rename = "Overlap")]
    Overlap(f64),
    #[serde(rename = "WallOverlap")]
    WallOverlap(f64),
    #[serde(rename = "Acceleration")]
    Acceleration(AccelerationMeter),
    #[serde(rename = "TimeToLeave")]
    TimeToLeave(f64),
    #[serde(rename = "MeanArrival")]
    MeanArrival,
    #[serde(rename = "Group")]
    Group(Box<GroupMeter>, MeasureKind),
}

fn group_meter(table: &MeasureTable, labels: &Labels) -> Checked<GroupMeter> {
    let mut meter = GroupMeter::new();
    if let Some(name) = &table.group {
        meter = meter.only(labels.group_named(name)?);
    }
    if let Some(metres) = table.link_distance {
        check_range("link_distance", metres, 0.0..=MAX_LINK_DISTANCE)?;
        meter = meter.link_distance(metres);
    }
    if let Some(text) = &table.area {
        let limit = if table.kind == MeasureKind::Completion {
            GroupMeter::goal_area
        } else {
            GroupMeter::within
        };
        meter = limit(meter, area_of("area", text)?);
    }
    Ok(meter)
}

/// The value of a measure of groups, and its unit.
fn group_reading(
    meter: &GroupMeter,
    kind: MeasureKind,
    events: &[Event],
) -> (Option<f64>, &'static str) {
    match kind {
        MeasureKind::Clusters => (meter.clusters(), ""),
        MeasureKind::Linkage => (meter.linkage(), ""),
        MeasureKind::Spacing => (meter.spacing(), "m"),
        MeasureKind::Angle => (meter.angle(), "degrees"),
        MeasureKind::Abreast => (meter.abreast(), ""),
        MeasureKind::SideBySide => (meter.share_in(Arrangement::SideBySide), ""),
        MeasureKind::VLike => (meter.share_in(Arrangement::V), ""),
        MeasureKind::River => (meter.share_in(Arrangement::River), ""),
        MeasureKind::GroupSpeed => (meter.speed(), "m/s"),
        MeasureKind::Completion => (meter.completion(events), ""),
        _ => (meter.mean_arrival(events), "s"),
    }
}

/// The time by which `share` of all who should leave had left, where `to_leave` have yet to. With
/// it comes how many more must leave before that time is known.
fn time_for_share(events: &[Event], share: f64, to_leave: usize) -> (Option<f64>, usize) {
    if to_leave == 0 {
        return (time_to_leave(events, share), 0);
    }
    let left = events.iter().filter(|event| event.kind == EventKind::Left).count();
    let all = left.saturating_add(to_leave) as f64;
    let needed = ((share * all - SHARE_ROUNDING).ceil() as usize).max(1);
    match needed.saturating_sub(left) {
        // The middle of the shares that pick this one of those who left.
        0 => (time_to_leave(events, (needed as f64 - 0.5) / left as f64), 0),
        awaited => (None, awaited),
    }
}

/// One `[[measures]]` table, with what it has measured so far.
#[derive(Clone, Debug)]
pub(super) struct RunningMeasure {
    name: String,
    window: RangeInclusive<f64>,
    meter: Meter,
    of_arrivals: bool,
}

stored! { RunningMeasure { name: "name", window: "window", meter: "meter", of_arrivals: "of_arrivals" } }

impl RunningMeasure {
    pub fn new(table: &MeasureTable, labels: &Labels) -> Checked<Self> {
        use MeasureKind as Kind;
        let timed = table.from.is_some() || table.until.is_some();
        let of_shapes = matches!(table.kind, Kind::SideBySide | Kind::VLike | Kind::River);
        let of_links = of_shapes || matches!(table.kind, Kind::Clusters | Kind::Linkage);
        let of_members =
            matches!(table.kind, Kind::Spacing | Kind::Angle | Kind::Abreast | Kind::GroupSpeed);
        let unused = [
            (
                "line",
                table.line.is_some() && !matches!(table.kind, Kind::Flow | Kind::SpecificFlow),
            ),
            (
                "area",
                table.area.is_some()
                    && !(of_links || of_members)
                    && !matches!(table.kind, Kind::Density | Kind::Speed | Kind::Completion),
            ),
            ("link_distance", table.link_distance.is_some() && !of_links),
            ("share", table.share.is_some() && table.kind != Kind::TimeToLeave),
        ];
        refuse_keys(&unused, "has no meaning for this kind of measure")?;
        if timed && matches!(table.kind, Kind::TimeToLeave | Kind::MeanArrival) {
            refuse!(["from", "until"], "from or until has no meaning for this kind of measure");
        }
        let line = || match table.line {
            Some([start, end])
                if start != end && [start, end].iter().all(|&it| DVec2::from(it).is_finite()) =>
            {
                Ok(FlowMeter::new(start, end))
            }
            _ => refuse!(["line"], "a flow needs a line between two different points"),
        };
        let area = || match &table.area {
            Some(text) => area_of("area", text).map(AreaMeter::new),
            None => refuse!(["area", "kind"], "this kind of measure needs an area"),
        };
        let (share, from, until) = (
            table.share.unwrap_or(1.0),
            table.from.unwrap_or(0.0),
            table.until.unwrap_or(MAX_TIME),
        );
        check_range("share", share, 0.0..=1.0)?;
        check_range("from", from, 0.0..=MAX_TIME)?;
        check_range("until", until, from..=MAX_TIME)?;
        let of_groups = |name| {
            group_meter(table, labels).map(|it| (name, Meter::Group(Box::new(it), table.kind)))
        };
        let (name, meter) = match table.kind {
            Kind::Flow => ("flow", Meter::Flow(line()?)),
            Kind::SpecificFlow => ("specific_flow", Meter::SpecificFlow(line()?)),
            Kind::Density => ("density", Meter::Density(area()?)),
            Kind::Speed => ("speed", Meter::Speed(area()?)),
            Kind::Overlap => ("overlap", Meter::Overlap(0.0)),
            Kind::WallOverlap => ("wall_overlap", Meter::WallOverlap(0.0)),
            Kind::Acceleration => {
                ("acceleration", Meter::Acceleration(AccelerationMeter::new(TRACKING_INTERVAL)))
            }
            Kind::TimeToLeave => ("time_to_leave", Meter::TimeToLeave(share)),
            Kind::Clusters => of_groups("clusters")?,
            Kind::Linkage => of_groups("linkage")?,
            Kind::Spacing => of_groups("spacing")?,
            Kind::Angle => of_groups("angle")?,
            Kind::Abreast => of_groups("abreast")?,
            Kind::SideBySide => of_groups("side_by_side")?,
            Kind::VLike => of_groups("v_like")?,
            Kind::River => of_groups("river")?,
            Kind::GroupSpeed => of_groups("group_speed")?,
            Kind::Completion => of_groups("completion")?,
            Kind::MeanArrival if table.group.is_some() => of_groups("mean_arrival")?,
            Kind::MeanArrival => ("mean_arrival", Meter::MeanArrival),
        };
        if table.group.is_some() && !matches!(meter, Meter::Group(..)) {
            refuse_key!("group", "has no meaning for this kind of measure");
        }
        let of_arrivals =
            matches!(table.kind, Kind::TimeToLeave | Kind::MeanArrival | Kind::Completion);
        Ok(Self {
            name: table.name.clone().unwrap_or(name.into()),
            window: from..=until,
            meter,
            of_arrivals,
        })
    }

    /// Refuses numbers from a snapshot that would overflow, or give no reading.
    pub fn check_restored(&self, origin: DVec2) -> Checked {
        check_numbers(self, f64::MAX)?;
        match &self.meter {
            Meter::Density(meter) => {
                require!(meter.peak_density().is_finite(), "its area is empty");
            }
            Meter::Acceleration(meter) => meter.check_restored(origin)?,
            _ => {}
        }
        Ok(())
    }

    /// Whether its reading is taken from all the events of the run.
    pub fn needs_events(&self) -> bool {
        self.of_arrivals
    }

    pub fn wants_frame_at(&self, time: f64) -> bool {
        self.window.contains(&time)
            && !matches!(self.meter, Meter::TimeToLeave(_) | Meter::MeanArrival)
    }

    pub fn observe(&mut self, simulation: &Simulation, frame: &Frame) {
        if !self.wants_frame_at(frame.time()) {
            return;
        }
        match &mut self.meter {
            Meter::Flow(meter) | Meter::SpecificFlow(meter) => meter.observe(frame),
            Meter::Density(meter) | Meter::Speed(meter) => meter.observe(frame),
            Meter::Overlap(deepest) => *deepest = deepest.max(largest_overlap(frame)),
            Meter::WallOverlap(deepest) => {
                *deepest = deepest.max(largest_wall_overlap(simulation, frame))
            }
            Meter::Acceleration(meter) => meter.observe(frame),
            Meter::Group(meter, ..) => meter.observe(frame),
            Meter::TimeToLeave(_) | Meter::MeanArrival => {}
        }
    }

    /// Its result at `time`. A time to leave has no value while it waits for agents, because one that
    /// is taken only from those who got through would improve when the others are trapped.
    pub fn reading(&self, events: &[Event], outstanding: &Outstanding, time: f64) -> Measure {
        let mut awaited = match &self.meter {
            Meter::MeanArrival => outstanding.to_arrive(None),
            Meter::Group(meter, MeasureKind::MeanArrival) => outstanding.to_arrive(meter.only),
            _ => 0,
        };
        let (value, unit) = match &self.meter {
            Meter::Flow(meter) => (meter.flow(), "/s"),
            Meter::SpecificFlow(meter) => (meter.specific_flow(), "/m/s"),
            Meter::Density(meter) => (meter.density(), "/m²"),
            Meter::Speed(meter) => (meter.speed(), "m/s"),
            Meter::Overlap(deepest) | Meter::WallOverlap(deepest) => (Some(*deepest), "m"),
            Meter::Acceleration(meter) => (meter.mean(), "m/s²"),
            Meter::TimeToLeave(share) => {
                let value;
                (value, awaited) = time_for_share(events, *share, outstanding.to_leave);
                (value, "s")
            }
            Meter::MeanArrival => (mean_arrival(events), "s"),
            Meter::Group(meter, kind) => {
                let in_time = events.partition_point(|event| event.time <= *self.window.end());
                group_reading(meter, *kind, &events[..in_time])
            }
        };
        let value = value.filter(|_| time >= *self.window.start());
        Measure { name: self.name.clone(), value, outstanding: awaited, unit }
    }
}
