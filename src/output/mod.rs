//! Writes a run to files: trajectories, pictures, and an animation.

mod animation;
mod canvas;
mod csv_trajectories;
mod density_map;
mod jupedsim_trajectories;
mod path_picture;
mod pedpy_trajectories;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub use self::animation::Animation;
pub use self::csv_trajectories::CsvWriter;
pub use self::density_map::density_map;
use self::jupedsim_trajectories::SqliteWriter;
pub use self::path_picture::Picture;
use self::pedpy_trajectories::TextWriter;
use crate::Frame;
use crate::analysis::DensityGrid;
use crate::error::{Error, Result, check_range, invalid};
use crate::scenario::Run;
use crate::storage::Replacement;

/// The side of a cell of a density map, in metres, and the most cells across. A larger world gets larger cells.
const DENSITY_CELL: f64 = 0.5;
const MAX_DENSITY_CELLS: f64 = 400.0;

/// Writes the frames of a run to any number of files as it goes, without making the GPU wait.
///
/// Each file takes its name only when it is whole, so an earlier one is never damaged.
///
/// ```
/// use throng::Simulation;
/// use throng::output::Recorder;
/// use throng::scenario::Scenario;
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("crosswalk.sqlite");
/// let mut run = Scenario::built_in("crosswalk")?.start(Simulation::builder())?;
/// let mut recorder = Recorder::new(&run, 5)?;
/// recorder.add(&path)?;
/// while recorder.record(&mut run)? {
///     run.step()?;
/// }
/// recorder.finish(&mut run)?;
/// # Ok::<(), throng::Error>(())
/// ```
#[derive(Debug)]
pub struct Recorder {
    every: u64,
    frame_rate: f64,
    density_cell: f64,
    outputs: Vec<Output>,
}

#[derive(Debug)]
struct Output {
    path: PathBuf,
    // Fields are dropped in order, and a database must be closed before its file is removed.
    sink: Sink,
    file: Replacement,
}

#[derive(Debug)]
enum Sink {
    Csv(Box<CsvWriter<BufWriter<File>>>),
    Text(TextWriter<BufWriter<File>>),
    Sqlite(SqliteWriter),
    Png(Picture),
    Gif(Animation),
    Density(DensityGrid),
    Snapshot,
}

/// Refuses a path that cannot be written, and leaves it as it is.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    Replacement::new(path.as_ref()).map(drop).map_err(Error::io(path.as_ref()))
}

/// Writes a file. An earlier one stays until the new one is whole.
pub fn write_file(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    Replacement::write(path.as_ref(), bytes.as_ref()).map_err(Error::io(path.as_ref()))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Recorder {
    /// A recorder for the steps of `run` whose numbers are multiples of `every`.
    pub fn new(run: &Run, every: u64) -> Result<Self> {
        check_range("every", every, 1..=u64::MAX)?;
        let simulation = run.simulation();
        let across =
            simulation.world().bounds().map_or(0.0, |[min, max]| (max - min).max_element());
        let frame_rate = (1e9 / (simulation.time_step() * every as f64)).round() / 1e9;
        Ok(Self {
            every,
            frame_rate,
            density_cell: DENSITY_CELL.max(across / MAX_DENSITY_CELLS),
            outputs: Vec::new(),
        })
    }

    /// Refuses a path whose extension names no format.
    pub fn check_format(path: &Path) -> Result<()> {
        if !["csv", "txt", "sqlite", "png", "gif"].contains(&extension(path).as_str()) {
            invalid!(
                "{}: the name of an output file must end in .csv, .txt, .sqlite, .png or .gif",
                path.display()
            );
        }
        Ok(())
    }

    /// Adds a file in the format that its extension names: `.csv`, `.txt`, `.sqlite`, `.png` or `.gif`.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (path, frame_rate, every) = (path.as_ref(), self.frame_rate, self.every);
        Self::check_format(path)?;
        self.open(path, |file| {
            Ok(match extension(path).as_str() {
                "csv" => {
                    Sink::Csv(Box::new(CsvWriter::new(BufWriter::new(file.file.try_clone()?))?))
                }
                "txt" => {
                    Sink::Text(TextWriter::new(BufWriter::new(file.file.try_clone()?), frame_rate)?)
                }
                "sqlite" => Sink::Sqlite(
                    SqliteWriter::new(file.path(), frame_rate, every).map_err(io::Error::other)?,
                ),
                "png" => Sink::Png(Picture::new()),
                _ => Sink::Gif(Animation::new()),
            })
        })
    }

    /// Adds a PNG file with a map of the mean density.
    pub fn add_density_map(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let grid = DensityGrid::new(self.density_cell);
        self.open(path.as_ref(), |_| Ok(Sink::Density(grid)))
    }

    /// Adds a [snapshot](Run::snapshot) of the run as it is at the finish.
    pub fn add_snapshot(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.open(path.as_ref(), |_| Ok(Sink::Snapshot))
    }

    fn open(
        &mut self,
        path: &Path,
        sink: impl FnOnce(&Replacement) -> io::Result<Sink>,
    ) -> Result<()> {
        if let Some(folder) = path.parent().filter(|it| !it.as_os_str().is_empty() && !it.is_dir())
        {
            invalid!("{}: there is no folder {}", path.display(), folder.display());
        }
        if self
            .outputs
            .iter()
            .any(|it| std::path::absolute(&it.path).ok() == std::path::absolute(path).ok())
        {
            invalid!("{} is given twice as an output", path.display());
        }
        let file = Replacement::new(path).map_err(Error::io(path))?;
        self.outputs.push(Output {
            path: path.to_owned(),
            sink: sink(&file).map_err(Error::io(path))?,
            file,
        });
        Ok(())
    }

    /// Call once before the first step and once after each. Returns whether the run goes on.
    pub fn record(&mut self, run: &mut Run) -> Result<bool> {
        let takes_frames = self.outputs.iter().any(|it| !matches!(it.sink, Sink::Snapshot));
        let frames = run.stream(
            takes_frames && run.simulation().step_count().is_multiple_of(self.every),
            false,
        )?;
        self.write(run, &frames).map(|()| !run.is_finished())
    }

    fn write(&mut self, run: &Run, frames: &[Frame]) -> Result<()> {
        for Output { path, sink, .. } in &mut self.outputs {
            frames.iter().try_for_each(|frame| sink.write(run, frame)).map_err(Error::io(path))?;
        }
        Ok(())
    }

    /// Completes every file. A picture shows the agents as they are now.
    pub fn finish(mut self, run: &mut Run) -> Result<()> {
        let frames = run.stream(false, true)?;
        self.write(run, &frames)?;
        // All are completed, even if one fails.
        let outcomes: Vec<Result<()>> =
            self.outputs.into_iter().map(|output| output.finish(run)).collect();
        outcomes.into_iter().collect()
    }
}

impl Sink {
    fn write(&mut self, run: &Run, frame: &Frame) -> io::Result<()> {
        match self {
            Self::Csv(writer) => writer.write(frame, run.labels())?,
            Self::Text(writer) => writer.write(frame, run.labels())?,
            Self::Sqlite(writer) => writer.write(frame, run.labels()).map_err(io::Error::other)?,
            Self::Png(picture) => picture.observe(frame),
            Self::Gif(animation) => animation.observe(frame, run.simulation().world()),
            Self::Density(grid) => grid.observe(frame),
            Self::Snapshot => {}
        }
        Ok(())
    }
}

impl Output {
    fn finish(self, run: &mut Run) -> Result<()> {
        let Self { path, sink, mut file } = self;
        let written = match sink {
            Sink::Csv(writer) => writer.finish().and_then(|mut it| it.flush()),
            Sink::Text(writer) => writer.finish(),
            Sink::Sqlite(writer) => {
                let last_step = run.summary()?.steps;
                writer.finish(run.simulation().world(), last_step).map_err(io::Error::other)
            }
            Sink::Png(picture) => file.file.write_all(&picture.finish(run)?),
            Sink::Gif(animation) => file.file.write_all(&animation.finish(run)?),
            Sink::Density(grid) => {
                file.file.write_all(&density_map(&grid, run.simulation().world())?)
            }
            Sink::Snapshot => file.file.write_all(&run.snapshot()?),
        };
        written.and_then(|()| file.commit()).map_err(Error::io(&path))
    }
}
