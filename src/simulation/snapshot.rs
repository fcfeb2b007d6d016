//! Saves a simulation, and resumes one.

use std::path::Path;

use super::{Host, Simulation, SimulationBuilder};
use crate::error::{Error, Result, invalid};
use crate::model::constants::{CRUMBS, HERD_LEADERS};
use crate::model::memories::Memories;
use crate::storage::Replacement;
use crate::storage::container::{Packer, Unpacker};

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

    pub(crate) fn pack(&mut self) -> Result<Packer> {
        self.sync()?;
        let (memories, mut packer) = (self.engine.memories(&mut self.host)?, Packer::new());
        packer.add(&self.host)?;
        packer.add(&memories)?;
        Ok(packer)
    }
}

impl SimulationBuilder {
    /// The simulation in a [snapshot](Simulation::snapshot). Only the back end, the GPU and the
    /// threads of this builder count. A snapshot that was cut or altered is refused.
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
        let (host, memories): (Host, Memories) = (unpacker.take()?, unpacker.take()?);
        let (scene, formations) = (&host.scene, &memories.formations);
        let (vans, flocks) = (scene.van_count as usize, scene.lore.flock_count as usize);
        let lengths = [
            (memories.agents.len(), scene.profiles.len()),
            (memories.proxies.len(), scene.proxy_rules.len()),
            (memories.agendas.len(), scene.lore.agenda_count()),
            (formations.stances.len(), scene.duties.len()),
            (formations.vans.len(), vans),
            (formations.crumbs.len(), vans * CRUMBS as usize),
            (formations.flocks.len(), flocks),
            (formations.heads.len(), flocks * HERD_LEADERS as usize),
        ];
        if lengths.iter().any(|(has, needs)| has != needs) {
            invalid!("the snapshot cannot be read: its parts do not fit each other");
        }
        Simulation::take_over(host, memories, &self)
    }
}
