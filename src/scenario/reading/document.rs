//! A scenario as it was read, with the settings that its caller has replaced.

use std::path::PathBuf;

use crate::error::{Result, check_range};
use crate::limits::MAX_FILE_BYTES;
use crate::scenario::mistakes::report::Mistakes;
use crate::scenario::tables::{MAX_TIME, ScenarioFile, SimulationTable};
use crate::scenario::text::decoding::{TextFile, code_page};
use crate::world::plan::units::Units;
use crate::{Agent, Manners, Model, SimulationBuilder};

#[derive(Clone, Debug)]
pub(crate) struct Document {
    pub text: TextFile,
    /// Where its paths start.
    pub folder: PathBuf,
    pub file: ScenarioFile,
    /// What replaces the file's own settings.
    pub steps: Option<u64>,
    pub seed: Option<u64>,
    pub time_step: Option<f64>,
    pub model: Option<Model>,
    /// What the keys of an agent are applied to.
    pub walker: Agent,
}

impl Document {
    pub fn new(text: TextFile, folder: PathBuf, file: ScenarioFile) -> Self {
        let walker = Agent::at([0.0, 0.0]);
        Self { text, folder, file, steps: None, seed: None, time_step: None, model: None, walker }
    }

    /// The units of its positions and areas, and of those in the files that it names.
    pub fn units(&self) -> Units {
        self.file.world.as_ref().map(|it| it.get_ref().units).unwrap_or_default()
    }

    /// Reads a file that it names.
    pub fn read_file(&self, name: &str, mistakes: &mut Mistakes) -> Result<TextFile> {
        let mut path = self.folder.join(name);
        if !path.exists() && name.contains('\\') {
            path = self.folder.join(name.replace('\\', "/"));
        }
        let code_page = self.file.encoding.as_deref().and_then(|it| code_page(it).ok());
        TextFile::read(&path, MAX_FILE_BYTES, code_page)
            .inspect(|it| mistakes.warnings.extend(it.warning.clone()))
    }

    /// Its `[simulation]` table, with what replaces parts of it.
    pub fn settings(&self) -> SimulationTable {
        let own = self.file.simulation.as_ref().map(|it| it.get_ref().clone()).unwrap_or_default();
        SimulationTable {
            seed: self.seed.unwrap_or(own.seed),
            time_step: self.time_step.or(own.time_step),
            model: self.model.unwrap_or(own.model),
            ..own
        }
    }

    /// `manners`, with its own `side` and the numbers in its `[manners]`.
    pub fn manners(&self, mut manners: Manners, mistakes: &mut Mistakes) -> Result<Manners> {
        if let Some(side) = self.settings().side {
            manners = manners.side(side);
        }
        let Some(table) = &self.file.manners else { return Ok(manners) };
        for (name, &value) in table.get_ref() {
            match manners.clone().try_with(name, value) {
                Ok(changed) => manners = changed,
                Err(error) => mistakes.add_in("[manners]", table.span().start, error)?,
            }
        }
        Ok(manners)
    }

    /// Its settings, without the values that are refused.
    pub fn checked_settings(&self, mistakes: &mut Mistakes) -> Result<SimulationTable> {
        let (mut settings, entry) =
            (self.settings(), self.file.simulation.as_ref().map_or(0, |it| it.span().start));
        if let Some(Err(error)) = self.file.encoding.as_deref().map(code_page) {
            mistakes.add(0, error.at(&self.text.name))?;
        }
        if let Some(Err(error)) = settings.time_step.map(SimulationBuilder::check_time_step) {
            settings.time_step = None;
            mistakes.add_in("[simulation]", entry, error)?;
        }
        if let Err(error) =
            check_range("duration", settings.duration.unwrap_or(0.0), 0.0..=MAX_TIME)
        {
            settings.duration = None;
            mistakes.add_in("[simulation]", entry, error)?;
        }
        Ok(settings)
    }
}
