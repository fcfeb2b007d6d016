//! Trajectories in version 2 of JuPedSim's SQLite format.

use std::path::Path;

use geo::{Intersects, Polygon};
use glam::DVec2;
use rusqlite::{Connection, Result, params};

use super::canvas::bounds;
use crate::scenario::Labels;
use crate::world::plan::area;
use crate::{Area, Frame, World};

#[derive(Debug)]
pub(super) struct SqliteWriter {
    connection: Connection,
    frame_rate: f64,
    frames: i64,
    /// The step of the first frame, and the steps from one to the next.
    first_step: Option<u64>,
    every: u64,
    /// The corners of the rectangle round all positions.
    reach: Option<[DVec2; 2]>,
}

impl SqliteWriter {
    pub fn new(path: &Path, frame_rate: f64, every: u64) -> Result<Self> {
        let connection = Connection::open(path)?;
        // The file takes its name only when it is whole, so it needs no journal.
        connection.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;
            CREATE TABLE trajectory_data (
                frame INTEGER NOT NULL, id INTEGER NOT NULL,
                pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
            );
            CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
            CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
            CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
            CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);",
        )?;
        Ok(Self { connection, frame_rate, frames: 0, first_step: None, every, reach: None })
    }

    pub fn write(&mut self, frame: &Frame, labels: &Labels) -> Result<()> {
        let mut insert =
            self.connection.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")?;
        for agent in frame.agents() {
            let [at, facing] = [agent.position, agent.facing].map(|it| (it * 1e4).round() / 1e4);
            let id = i64::try_from(labels.agent(agent.id))
                .map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?;
            insert.execute(params![self.frames, id, at.x, at.y, facing.x, facing.y])?;
            self.reach = Some(self.reach.map_or([at, at], |[min, max]| [min.min(at), max.max(at)]));
        }
        self.first_step.get_or_insert(frame.step());
        self.frames += 1;
        Ok(())
    }

    /// `last_step` is that of the run, after which a GPU may have made a few empty frames.
    pub fn finish(self, world: &World, last_step: u64) -> Result<()> {
        let ground = one_polygon(world, self.reach);
        let [min, max] = ground.bounds();
        let entries = [
            ("version", 2.0),
            ("fps", self.frame_rate),
            ("xmin", min.x),
            ("xmax", max.x),
            ("ymin", min.y),
            ("ymax", max.y),
        ];
        for (key, value) in entries {
            self.connection
                .execute("INSERT INTO metadata VALUES (?, ?)", params![key, value.to_string()])?;
        }
        self.connection.execute("INSERT INTO geometry VALUES (1, ?)", [ground.to_wkt()])?;
        let in_the_run = last_step.saturating_sub(self.first_step.unwrap_or(0)) / self.every + 1;
        let mut insert = self.connection.prepare("INSERT INTO frame_data VALUES (?, 1)")?;
        (0..self.frames.min(in_the_run as i64))
            .try_for_each(|frame| insert.execute([frame]).map(drop))?;
        drop(insert);
        self.connection.execute_batch("COMMIT")?;
        self.connection.close().map_err(|(_, cause)| cause)
    }
}

/// The format has room for one polygon: the walkable ground that anyone came near or, if that is in
/// several parts, the rectangle round it. Walls without thickness cannot be shown.
fn one_polygon(world: &World, reach: Option<[DVec2; 2]>) -> Area {
    let [min, max] = bounds(world, reach.into_iter().flatten());
    let rectangle =
        |[low, high]: [DVec2; 2]| geo::Rect::new(area::coord(low), area::coord(high)).to_polygon();
    let everywhere = geo::MultiPolygon::from(rectangle([min - 1.0, max + 1.0]));
    let local = |shape| area::shifted(shape, -min);
    let obstacles: Vec<_> = world.obstacles.iter().map(|it| local(&it.shape)).collect();
    let free = area::without(
        local(world.walkable.as_ref().map_or(&everywhere, |it| &it.shape)),
        &obstacles,
    );
    let visited: Option<Polygon> = reach.map(|corners| rectangle(corners.map(|it| it - min)));
    let parts: Vec<Polygon> = free
        .into_iter()
        .filter(|part| visited.as_ref().is_none_or(|it| part.intersects(it)))
        .collect();
    Area { shape: if parts.len() == 1 { area::shifted(&parts.into(), min) } else { everywhere } }
}
