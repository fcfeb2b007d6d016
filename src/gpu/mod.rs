//! The GPU back end: records the passes in `shaders/` as dispatches.

mod device;
mod download;
mod exchange;
mod inspect;
mod memory;
mod readouts;
mod shader;
mod store;
mod texels;

use std::collections::VecDeque;

pub use self::device::Gpu;
use self::memory::Memory;
use self::readouts::Readouts;
use self::shader::{SCAN_BLOCK, Shader, WORKGROUP};
use self::store::Store;
use crate::error::Result;
use crate::model::constants::{CRUMBS, HERD_LEADERS};
use crate::model::layout::{Edit, ProxyState};
use crate::model::memories::{FormationMemories, Memories};
use crate::model::pass::Pass;
use crate::world::scene::Scene;

/// Steps that may be queued before `step` waits for the oldest, which bounds memory and latency.
const MAX_QUEUED_STEPS: usize = 16;

/// A shader, one of its entry points, and a number of workgroups. `plan` and `defer` take only
/// as many as their list needs.
type Dispatch = (Shader, &'static str, u32);

#[derive(Debug)]
pub(crate) struct GpuEngine {
    gpu: Gpu,
    memory: Memory,
    readouts: Readouts,
    queued_steps: VecDeque<wgpu::SubmissionIndex>,
}

impl GpuEngine {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            memory: Memory::new(&gpu),
            gpu,
            readouts: Readouts::default(),
            queued_steps: VecDeque::new(),
        }
    }

    pub fn name(&self) -> String {
        self.gpu.name()
    }

    pub fn bytes(&self) -> u64 {
        self.memory.bytes() + self.readouts.bytes()
    }

    /// Submits the host's changes, if there are any.
    pub fn apply(&mut self, scene: &Scene, edits: &[Edit]) -> Result<()> {
        if self.memory.is_behind(scene) || !edits.is_empty() {
            let mut encoder = self.gpu.encoder();
            self.record_changes(scene, edits, &mut encoder)?;
            self.gpu.submit(encoder);
        }
        self.gpu.check()
    }

    pub fn record_changes(
        &mut self,
        scene: &Scene,
        edits: &[Edit],
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<()> {
        self.gpu.check()?;
        self.memory.mirror(scene, encoder)?;
        if !edits.is_empty() {
            self.memory.set_edits(edits);
            self.record(
                &[(Shader::Edit, "apply_edit", (edits.len() as u32).div_ceil(WORKGROUP))],
                encoder,
                None,
            );
        }
        self.gpu.check()
    }

    pub fn step(&mut self, passes: &[Pass]) -> Result<()> {
        let mut encoder = self.gpu.encoder();
        self.record_passes(passes, &mut encoder);
        self.queued_steps.push_back(self.gpu.submit(encoder));
        if self.queued_steps.len() > MAX_QUEUED_STEPS {
            self.gpu.wait(self.queued_steps.pop_front())?;
        }
        self.gpu.check()
    }

    pub fn record_passes(&mut self, passes: &[Pass], encoder: &mut wgpu::CommandEncoder) {
        let dispatches: Vec<Dispatch> =
            passes.iter().flat_map(|&pass| self.dispatches(pass)).collect();
        self.record(&dispatches, encoder, None);
    }

    /// Enough workgroups for a thread a slot.
    fn each_slot(&self) -> u32 {
        self.memory.globals.slot_count.div_ceil(WORKGROUP)
    }

    fn dispatches(&self, pass: Pass) -> Vec<Dispatch> {
        let globals = &self.memory.globals;
        let (slots, proxies) = (self.each_slot(), globals.proxy_count.div_ceil(WORKGROUP));
        let blocks = (globals.bucket_count + globals.proxy_buckets) / SCAN_BLOCK;
        let drills = globals.drill_count.div_ceil(WORKGROUP);
        match pass {
            Pass::Census => vec![
                (Shader::Census, "clear_ledger", globals.link_word(0, 0).div_ceil(4 * WORKGROUP)),
                (Shader::Census, "census", slots),
            ],
            Pass::Decide => {
                let grouped = if globals.group_count > 0 { slots } else { 0 };
                vec![(Shader::Decide, "decide", slots), (Shader::Decide, "conform", grouped)]
            }
            Pass::Herd => vec![
                (Shader::Herd, "promote", slots),
                (Shader::Herd, "lead_herd", drills),
                (Shader::Herd, "go_along", slots),
            ],
            Pass::Sway => {
                let swayed = if globals.has_influences() { slots } else { 0 };
                vec![(Shader::Sway, "sway", swayed), (Shader::Sway, "hold_leaders", drills)]
            }
            Pass::Rally => vec![(Shader::Rally, "rally", slots)],
            Pass::March => {
                let words = |store| (self.memory.buffer(store).size() / 4) as u32;
                let clears =
                    (words(Store::Holders) / 2).max(words(Store::Tallies)).div_ceil(WORKGROUP);
                vec![
                    (Shader::March, "clear_ranks", clears),
                    (Shader::March, "claim_place", slots),
                    (Shader::March, "seat", slots),
                    (Shader::March, "lead_block", drills),
                    (Shader::March, "swap", slots),
                    (Shader::March, "march", slots),
                ]
            }
            Pass::Social => vec![(Shader::Social, "socialise", drills)],
            Pass::Survey => vec![(Shader::Survey, "survey", slots)],
            Pass::Intent if self.memory.needs_plans => vec![
                (Shader::Enlist, "clear_list", 1),
                (Shader::Enlist, "enlist", slots),
                (Shader::Plan, "plan", slots),
                (Shader::Intent, "intent", slots),
            ],
            Pass::Intent => vec![(Shader::Intent, "intent", slots)],
            Pass::Proxies => vec![(Shader::Proxies, "update_proxy", proxies)],
            Pass::Grid => vec![
                (Shader::Count, "count", slots),
                (Shader::Count, "count_proxies", proxies),
                (Shader::Scan, "reduce_blocks", blocks),
                (Shader::Scan, "scan_blocks", 1),
                (Shader::Scan, "scan_buckets", blocks),
                (Shader::Scatter, "scatter", slots),
                (Shader::Scatter, "scatter_proxies", proxies),
                (Shader::Grid, "gather", slots),
                (Shader::Shades, "gather_proxies", proxies),
                (Shader::Shades, "watch", proxies),
            ],
            Pass::Defer => vec![
                (Shader::Alert, "clear_list", 1),
                (Shader::Alert, "alert", proxies),
                (Shader::Defer, "defer", slots),
            ],
            Pass::Subgroups => {
                let groups = globals.group_count.div_ceil(WORKGROUP);
                vec![
                    (Shader::Subgroups, "clear_subgroups", slots + groups),
                    (Shader::Subgroups, "link", slots),
                    (Shader::Subgroups, "count_subgroups", slots),
                ]
            }
            Pass::Connect => vec![(Shader::Connect, "connect", slots)],
            Pass::Steer => vec![(Shader::Steer, "steer", slots)],
            Pass::Advance => {
                [vec![(Shader::Advance, "advance", slots)], self.queue_dispatches()].concat()
            }
            Pass::Enter => vec![(Shader::Enter, "enter", slots)],
        }
    }

    fn queue_dispatches(&self) -> Vec<Dispatch> {
        match self.memory.globals.edge_count.div_ceil(WORKGROUP) {
            0 => Vec::new(),
            edges => vec![
                (Shader::Advance, "clear_queues", edges),
                (Shader::Advance, "count_queues", self.each_slot()),
            ],
        }
    }

    fn record(
        &mut self,
        dispatches: &[Dispatch],
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        if self.gpu.check().is_err() {
            return;
        }
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("throng"),
            timestamp_writes,
        });
        for &(shader, entry_point, workgroups) in
            dispatches.iter().filter(|dispatch| dispatch.2 > 0)
        {
            let pipelines = shader
                .entry_points()
                .iter()
                .zip(&self.gpu.program(shader, self.memory.features).pipelines);
            for (_, pipeline) in pipelines.filter(|&(&name, _)| name == entry_point) {
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, self.memory.bind_group(shader), &[]);
                match shader {
                    Shader::Plan | Shader::Defer => pass
                        .dispatch_workgroups_indirect(self.memory.buffer(Store::ListWorkgroups), 0),
                    _ => pass.dispatch_workgroups(workgroups, 1, 1),
                }
            }
        }
    }

    /// Waits for the state of every proxy.
    pub fn proxy_states(&mut self) -> Result<Vec<ProxyState>> {
        self.read(Store::Proxies, self.memory.globals.proxy_count as usize)
    }

    /// Waits for all that is kept from one step of `scene` to the next.
    pub fn memories(&mut self, scene: &Scene) -> Result<Memories> {
        let (vans, flocks) = (scene.van_count as usize, scene.lore.flock_count as usize);
        Ok(Memories {
            agents: self.read(Store::States, scene.profiles.len())?,
            proxies: self.proxy_states()?,
            agendas: self.read(Store::Agendas, scene.lore.agenda_count())?,
            formations: FormationMemories {
                stances: self.read(Store::Stances, scene.duties.len())?,
                vans: self.read(Store::Vans, vans)?,
                crumbs: self.read(Store::Crumbs, vans * CRUMBS as usize)?,
                flocks: self.read(Store::Flocks, flocks)?,
                heads: self.read(Store::Heads, flocks * HERD_LEADERS as usize)?,
            },
        })
    }

    fn read<T: bytemuck::Pod>(&self, store: Store, count: usize) -> Result<Vec<T>> {
        download::read_now(&self.gpu, self.memory.buffer(store), count)
    }

    /// Takes over a crowd that has made `step` steps.
    pub fn load(&mut self, memories: &Memories, step: u32) {
        let mut encoder = self.gpu.encoder();
        self.memory.upload_all(Store::States, &memories.agents, &mut encoder);
        self.memory.upload_all(Store::Proxies, &memories.proxies, &mut encoder);
        self.memory.upload_all(Store::Stances, &memories.formations.stances, &mut encoder);
        self.memory.upload_all(Store::Vans, &memories.formations.vans, &mut encoder);
        self.memory.upload_all(Store::Crumbs, &memories.formations.crumbs, &mut encoder);
        self.memory.upload_all(Store::Flocks, &memories.formations.flocks, &mut encoder);
        self.memory.upload_all(Store::Heads, &memories.formations.heads, &mut encoder);
        self.memory.upload_all(Store::Agendas, &memories.agendas, &mut encoder);
        self.memory.upload_all(Store::Status, &[step], &mut encoder);
        self.record(&self.queue_dispatches(), &mut encoder, None);
        self.gpu.submit(encoder);
    }
}
