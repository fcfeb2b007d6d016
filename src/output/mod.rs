//! Writes frames to files: trajectories as CSV, and a picture of the paths.

mod picture;
mod table;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

pub use self::picture::Picture;
pub use self::table::CsvWriter;
use crate::Frame;
use crate::error::{Error, Result, invalid};
use crate::scenario::Run;

/// A file that a run is written to, in the format that its extension names: `.csv` or `.png`.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    sink: Sink,
}

#[derive(Debug)]
enum Sink {
    Csv(Box<CsvWriter<BufWriter<File>>>),
    Png(Picture, File),
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl OutputFile {
    /// Refuses a path whose extension names no format.
    pub fn check_format(path: &Path) -> Result<()> {
        if !["csv", "png"].contains(&extension(path).as_str()) {
            invalid!("{}: the name of an output file must end in .csv or .png", path.display());
        }
        Ok(())
    }

    /// Refuses a path whose folder does not exist.
    pub fn check_folder(path: &Path) -> Result<()> {
        match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            Some(folder) => invalid!("{}: there is no folder {}", path.display(), folder.display()),
            None => Ok(()),
        }
    }

    /// Creates the file, or replaces it.
    pub fn create(path: &Path) -> Result<Self> {
        Self::check_format(path)?;
        let file = File::create(path).map_err(Error::io(path))?;
        let sink = match extension(path).as_str() {
            "csv" => {
                Sink::Csv(Box::new(CsvWriter::new(BufWriter::new(file)).map_err(Error::io(path))?))
            }
            _ => Sink::Png(Picture::new(), file),
        };
        Ok(Self { path: path.to_owned(), sink })
    }

    /// Adds a frame of `run`.
    pub fn write(&mut self, run: &Run, frame: &Frame) -> Result<()> {
        match &mut self.sink {
            Sink::Csv(writer) => {
                writer.write(frame, run.labels()).map_err(Error::io(&self.path))?
            }
            Sink::Png(picture, _) => picture.observe(frame),
        }
        Ok(())
    }

    /// Completes the file. A picture shows the agents as they are now.
    pub fn finish(self, run: &mut Run) -> Result<()> {
        match self.sink {
            Sink::Csv(writer) => writer.finish().map(drop),
            Sink::Png(picture, mut file) => file.write_all(&picture.finish(run)?),
        }
        .map_err(Error::io(&self.path))
    }
}
