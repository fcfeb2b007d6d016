//! Replays recordings of real people, and holds the simulated ones to them.

mod crowd_figures;
mod experiment;
mod series;
mod starts;
mod tracks;
mod walks;

use std::path::{Path, PathBuf};

use self::experiment::{Experiment, SETUP};
use self::tracks::TRAJECTORIES;
use self::walks::{GROUPS, Walks};
use crate::error::{Error, Result, invalid};
use crate::validation::harness::SuiteRun;

/// The files of one folder, read and checked.
#[derive(Clone, Debug)]
pub(crate) struct Recording {
    pub name: String,
    folder: PathBuf,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Walks(Walks),
    Experiment(Box<Experiment>),
}

impl Recording {
    /// The recording in `folder`, or else those in each folder within it.
    pub fn read_all(folder: &Path) -> Result<Vec<Self>> {
        let holds_one = |folder: &PathBuf| folder.join(TRAJECTORIES).is_file();
        let mut folders = vec![folder.to_owned()];
        if !holds_one(&folders[0]) {
            let entries = std::fs::read_dir(folder).map_err(Error::io(folder))?;
            folders = entries.flatten().map(|entry| entry.path()).filter(holds_one).collect();
            folders.sort_unstable();
        }
        if folders.is_empty() {
            invalid!("{}: neither it nor any folder in it holds {TRAJECTORIES}", folder.display());
        }
        folders.into_iter().map(Self::read).collect()
    }

    fn read(folder: PathBuf) -> Result<Self> {
        let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy().into_owned();
        let kind = match folder.join(SETUP).is_file() {
            true => Kind::Experiment(Box::new(Experiment::read(&folder)?)),
            false if !folder.join(GROUPS).is_file() => {
                invalid!(
                    "{}: it needs a {SETUP} for an experiment, or a {GROUPS} for walks",
                    folder.display()
                )
            }
            false => Kind::Walks(Walks::read(&folder)?),
        };
        Ok(Self { name, folder, kind })
    }

    pub fn compare(&self, suite: &mut SuiteRun) -> Result<()> {
        match &self.kind {
            Kind::Walks(walks) => walks.compare(suite, &self.name),
            Kind::Experiment(experiment) => experiment.compare(suite, &self.name),
        }
        .map_err(|error| error.at(self.folder.display()))
    }
}
