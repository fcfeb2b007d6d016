//! The grid maps of the MovingAI benchmarks (Sturtevant, "Benchmarks for Grid-Based Pathfinding").

use std::collections::BTreeMap;
use std::ops::Range;

use geo::{CoordsIter, MapCoords, Rect};

use super::area::Area;
use crate::error::{Error, Result, check_range, excerpt, invalid};
use crate::limits::{MAX_EXTENT, MAX_VERTICES};

impl Area {
    /// Reads the free cells of a MovingAI `.map`, each `cell_size` metres wide.
    ///
    /// The map's lower left corner is (0, 0), and its first row is the one with the greatest y.
    pub fn from_moving_ai(text: &str, cell_size: f64) -> Result<Self> {
        check_range("cell_size", cell_size, 0.01..=1000.0)?;
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..);
        let mut rows = lines.filter(|(row, _)| !row.is_empty());
        let (width, height) = read_header(&mut rows)?;
        if width.max(height) as f64 * cell_size > 2.0 * MAX_EXTENT {
            return Err(Error::Limit(format!(
                "the map is more than {} m across",
                2.0 * MAX_EXTENT
            )));
        }
        let count = rows.clone().count();
        if count != height {
            invalid!("the map has {count} rows, but its header says height {height}");
        }
        let too_many = || {
            Error::Limit(format!(
                "the map's outline has more vertices than the limit of {MAX_VERTICES}"
            ))
        };
        // The runs of the row above, each with the top of the rectangle that it is part of.
        let (mut open, mut rectangles) = (BTreeMap::<(usize, usize), usize>::new(), Vec::new());
        let below_the_last = "@".repeat(width);
        for ((row, line), top) in rows.chain([(below_the_last.as_str(), 0)]).zip((0..=height).rev())
        {
            let runs = free_runs(row, width).map_err(|error| error.at(format!("line {line}")))?;
            let next = runs
                .into_iter()
                .map(|it| (it.start, it.end))
                .map(|run| (run, open.remove(&run).unwrap_or(top)))
                .collect();
            for ((left, right), upper) in std::mem::replace(&mut open, next) {
                rectangles.push(
                    Rect::new((left as f64, top as f64), (right as f64, upper as f64)).to_polygon(),
                );
            }
            if rectangles.len() + open.len() > MAX_VERTICES {
                return Err(too_many());
            }
        }
        if rectangles.is_empty() {
            invalid!("the map has no free cell");
        }
        let shape = geo::unary_union(&rectangles).map_coords(|at| geo::Coord {
            x: at.x.round() * cell_size,
            y: at.y.round() * cell_size,
        });
        if shape.coords_count() > MAX_VERTICES { Err(too_many()) } else { Ok(Self { shape }) }
    }
}

/// The width and the height.
fn read_header<'a>(lines: &mut impl Iterator<Item = (&'a str, usize)>) -> Result<(usize, usize)> {
    let (mut width, mut height) = (None, None);
    for (line, number) in lines {
        let start = excerpt(line);
        match start.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            ["map"] => break,
            ["type", _] => {}
            ["width", cells] if cells.parse::<usize>().is_ok() => width = cells.parse().ok(),
            ["height", cells] if cells.parse::<usize>().is_ok() => height = cells.parse().ok(),
            _ => invalid!(
                "line {number}: expected `type NAME`, `height CELLS`, `width CELLS` or `map`, found {start:?}"
            ),
        }
    }
    width
        .zip(height)
        .ok_or_else(|| Error::Invalid("the map's header lacks its width or height".into()))
}

/// The runs of free cells in `row`.
fn free_runs(row: &str, width: usize) -> Result<Vec<Range<usize>>> {
    let length = row.chars().count();
    if length != width {
        invalid!("the row has {length} cells, but the header says width {width}");
    }
    let (mut runs, mut start) = (Vec::new(), None);
    for (x, cell) in row.chars().chain(['@']).enumerate() {
        match cell.to_ascii_uppercase() {
            '.' | 'G' | 'S' => start = start.or(Some(x)),
            '@' | 'O' | 'T' | 'W' => runs.extend(start.take().map(|start| start..x)),
            _ => {
                invalid!("column {}: {cell:?} is neither free (. G S) nor blocked (@ O T W)", x + 1)
            }
        }
    }
    Ok(runs)
}
