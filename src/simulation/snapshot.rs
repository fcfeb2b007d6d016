//! Saves a simulation, and resumes one.

use std::path::Path;

use super::Simulation;
use super::builder::SimulationBuilder;
use crate::common::layout::Layout;
use crate::error::{Error, Result};
use crate::host::registry::Registry;
use crate::host::{Host, restored};
use crate::storage::container::{Packer, Unpacker, inconsistent, unreadable};
use crate::storage::packed::Packed;
use crate::storage::{Replacement, document};

impl Simulation {
    /// All that it holds, as the bytes of a snapshot. It waits for every step so far.
    ///
    /// Resumed on the same back end, it goes on bit for bit as this one would. It opens on the other
    /// back end too, and in every later release. Ids stay valid, and can be kept with serde.
    ///
    /// ```
    /// use throng::{Agent, Simulation};
    ///
    /// let mut simulation = Simulation::builder().build()?;
    /// simulation.add_agent(Agent::at([0.0, 0.0]).goal([30.0, 0.0]))?;
    /// simulation.run(10)?;
    /// let mut resumed = Simulation::builder().restore(&simulation.snapshot()?)?;
    /// simulation.run(10)?;
    /// resumed.run(10)?;
    /// assert_eq!(resumed.read()?, simulation.read()?);
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn snapshot(&mut self) -> Result<Vec<u8>> {
        self.pack()?.finish()
    }

    /// Writes a [snapshot](Self::snapshot) to a file. An earlier file stays until the new one is whole.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<()> {
        Replacement::write(path.as_ref(), &self.snapshot()?).map_err(Error::io(path.as_ref()))
    }

    /// The first two parts of a snapshot: the host's state, and the arrays that the passes keep.
    pub(crate) fn pack(&mut self) -> Result<Packer> {
        self.sync()?;
        let (kept, mut packer) = (self.engine.read_kept(&mut self.host)?, Packer::new());
        let (host, registry) = (&self.host, self.host.registry);
        let fields = &registry.stored_fields;
        let paths: Vec<&str> = fields.iter().map(|field| field.path).collect();
        document::write(&mut packer, &paths, &mut |field, packer| {
            (fields[field].save)(host, packer)
        })?;
        let (layouts, paths) = stored_arrays(registry);
        document::write(&mut packer, &paths, &mut |array, packer| {
            packer.add(&Packed::new(layouts[array].stored(), &kept[array]))
        })?;
        Ok(packer)
    }
}

impl SimulationBuilder {
    /// The simulation in a [snapshot](Simulation::snapshot). Only the back end, the GPU and the
    /// threads of this builder count. A snapshot that was cut or altered is refused, and so is one
    /// whose parts do not fit each other.
    pub fn restore(self, snapshot: &[u8]) -> Result<Simulation> {
        self.unpack(&mut Unpacker::new(snapshot)?)
    }

    /// The same, from a file.
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Simulation> {
        let path = path.as_ref();
        self.restore(&std::fs::read(path).map_err(Error::io(path))?)
            .map_err(|it| it.at(path.display()))
    }

    pub(crate) fn unpack(self, unpacker: &mut Unpacker) -> Result<Simulation> {
        let host = unpack_host(self.registry, unpacker)?;
        let mut kept = unpack_arrays(&host, unpacker)?;
        Self::check_time_step(host.setting.time_step)
            .and_then(|()| restored::check(&host, &mut kept))
            .map_err(inconsistent)?;
        Simulation::take_over(host, &kept, &self)
    }
}

/// The layout and the path of each kept array.
fn stored_arrays(registry: &Registry) -> (Vec<&'static Layout>, Vec<&'static str>) {
    let each = registry.kept_arrays();
    each.map(|(index, path, _)| (registry.arrays[index].layout, path.trim_end_matches('?'))).unzip()
}

fn lacks(path: &str) -> Error {
    unreadable(format!("missing field `{path}`"))
}

fn unpack_host(registry: &'static Registry, unpacker: &mut Unpacker) -> Result<Host> {
    let (mut host, fields) = (Host::new(registry), &registry.stored_fields);
    let paths: Vec<&str> = fields.iter().map(|field| field.path).collect();
    for missing in document::read(unpacker, &paths, &mut |field, unpacker| {
        (fields[field].load)(&mut host, unpacker)
    })? {
        fields[missing].default.ok_or_else(|| lacks(paths[missing]))?(&mut host);
    }
    Ok(host)
}

fn unpack_arrays(host: &Host, unpacker: &mut Unpacker) -> Result<Vec<Vec<u8>>> {
    let ((layouts, paths), globals) = (stored_arrays(host.registry), host.globals());
    let mut kept = vec![Vec::new(); paths.len()];
    let missing = document::read(unpacker, &paths, &mut |array, unpacker| {
        kept[array] =
            unpacker.take::<Packed>()?.unpack(&layouts[array].stored()).map_err(unreadable)?;
        layouts[array].check_numbers(&kept[array]).map_err(unreadable)
    })?;
    for (array, (_, path, length)) in host.registry.kept_arrays().enumerate() {
        let size = length(host, &globals) * layouts[array].size;
        match missing.contains(&array) {
            true if path.ends_with('?') => kept[array].resize(size, 0),
            true => return Err(lacks(path)),
            false if kept[array].len() != size => {
                let [found, needed] = [kept[array].len(), size].map(|it| it / layouts[array].size);
                let path = paths[array];
                return Err(unreadable(format!(
                    "`{path}` has {found} entries, but must have {needed}"
                )));
            }
            false => {}
        }
    }
    Ok(kept)
}
