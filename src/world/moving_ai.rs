//! The grid maps of the MovingAI benchmarks (Sturtevant, "Benchmarks for Grid-Based Pathfinding").

use geo::{CoordsIter, MapCoords, Polygon, Rect};

use super::area::Area;
use crate::error::{Error, Result, check_range, invalid};
use crate::model::limits::MAX_VERTICES;

impl Area {
    /// Reads the free cells of a MovingAI `.map`, each `cell_size` metres wide.
    ///
    /// The map's lower left corner is (0, 0), and its first row is the one with the greatest y.
    pub fn from_moving_ai(text: &str, cell_size: f64) -> Result<Self> {
        check_range("cell_size", cell_size, 0.01..=1000.0)?;
        let mut lines = text.lines();
        let (width, height) = read_header(&mut lines)?;
        let rows: Vec<&str> = lines.map(str::trim_end).filter(|row| !row.is_empty()).collect();
        if rows.len() != height {
            invalid!("the map has {} rows, but its header says height {height}", rows.len());
        }
        let mut runs = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            free_runs(row, width, (height - 1 - index) as f64, &mut runs)
                .map_err(|error| error.at(format!("line {}", index + 5)))?;
        }
        if runs.is_empty() {
            invalid!("the map has no free cell");
        }
        let shape = geo::unary_union(&runs).map_coords(|at| geo::Coord {
            x: at.x.round() * cell_size,
            y: at.y.round() * cell_size,
        });
        if shape.coords_count() > MAX_VERTICES {
            let count = shape.coords_count();
            return Err(Error::Limit(format!(
                "the map's outline has {count} vertices; the limit is {MAX_VERTICES}"
            )));
        }
        Ok(Self { shape })
    }
}

/// The width and the height.
fn read_header<'a>(lines: &mut impl Iterator<Item = &'a str>) -> Result<(usize, usize)> {
    let (mut width, mut height) = (None, None);
    for (index, line) in lines.take(4).enumerate() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["type", _] | ["map"] => {}
            ["width", cells] if cells.parse::<usize>().is_ok() => width = cells.parse().ok(),
            ["height", cells] if cells.parse::<usize>().is_ok() => height = cells.parse().ok(),
            _ => invalid!(
                "line {}: expected `type NAME`, `height CELLS`, `width CELLS` or `map`, found {:?}",
                index + 1,
                line.chars().take(40).collect::<String>()
            ),
        }
    }
    width
        .zip(height)
        .ok_or_else(|| Error::Invalid("the map's header lacks its width or height".into()))
}

/// Adds a rectangle for each run of free cells in `row`, whose lower side is at `y`.
fn free_runs(row: &str, width: usize, y: f64, runs: &mut Vec<Polygon>) -> Result<()> {
    let length = row.chars().count();
    if length != width {
        invalid!("the row has {length} cells, but the header says width {width}");
    }
    let mut run_start = None;
    for (x, cell) in row.chars().chain(['@']).enumerate() {
        match cell {
            '.' | 'G' | 'S' => run_start = run_start.or(Some(x)),
            '@' | 'O' | 'T' | 'W' => {
                if let Some(start) = run_start.take() {
                    runs.push(Rect::new((start as f64, y), (x as f64, y + 1.0)).to_polygon());
                }
            }
            _ => {
                invalid!("column {}: {cell:?} is neither free (. G S) nor blocked (@ O T W)", x + 1)
            }
        }
    }
    Ok(())
}
