//! The CPU back end. Each module is the twin of the shader of the same name.

mod advance;
mod census;
mod cohesion;
mod connect;
mod conversation;
mod decide;
mod defer;
mod edit;
mod enter;
mod errand;
mod exchange;
mod free_space;
mod funnel;
mod grid;
mod herd;
mod inspect;
mod intent;
mod kin;
mod lanes;
mod manners;
mod march;
mod neighbours;
mod orca;
mod outlines;
mod party;
mod plan;
mod preference;
mod proxies;
mod publish;
mod rally;
mod ranks;
mod regions;
mod route;
mod safety;
mod sampling;
mod scent;
mod shades;
mod sight;
mod social;
mod steer;
mod subgroups;
mod survey;
mod sway;
mod track;
mod visits;
mod walls;

use std::sync::Arc;
use std::time::Instant;

use rayon::ThreadPool;

use self::grid::Grid;
use self::subgroups::Subgroups;
use crate::model::constants::{CRUMBS, HERD_LEADERS};
use crate::model::layout::{
    Agenda, Choice, Connection, Counters, Cue, Edit, Errand, Globals, Notice, ProxyState, Resolve,
    State,
};
use crate::model::memories::{FormationMemories, Memories};
use crate::model::pass::{Pass, PassTimes, Readout};
use crate::world::scene::Scene;

/// Agents in one piece of work for a thread. Smaller crowds stay on the calling thread.
const CHUNK: usize = 256;

/// What every pass reads.
#[derive(Clone, Copy)]
struct Context<'a> {
    scene: &'a Scene,
    globals: &'a Globals,
    /// Empty in the pass that writes them.
    errands: &'a [Errand],
}

#[derive(Debug, Default)]
pub(crate) struct CpuEngine {
    /// `None` uses rayon's global pool.
    pool: Option<Arc<ThreadPool>>,
    states: Vec<State>,
    proxies: Vec<ProxyState>,
    formations: FormationMemories,
    agendas: Vec<Agenda>,
    errands: Vec<Errand>,
    /// By group: what it has decided.
    verdicts: Vec<Resolve>,
    ledger: Vec<u32>,
    cues: Vec<Cue>,
    grid: Grid,
    subgroups: Subgroups,
    connections: Vec<Connection>,
    choices: Vec<Choice>,
    /// By edge: how many agents queue for it.
    queues: Vec<u32>,
    counters: Counters,
    notices: Vec<Notice>,
}

impl CpuEngine {
    pub fn new(pool: Option<Arc<ThreadPool>>) -> Self {
        Self { pool, ..Self::default() }
    }

    pub fn thread_count(&self) -> usize {
        self.pool
            .as_ref()
            .map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
    }

    pub fn proxy_states(&self) -> &[ProxyState] {
        &self.proxies
    }

    pub fn memories(&self) -> Memories {
        Memories {
            agents: self.states.clone(),
            proxies: self.proxies.clone(),
            formations: self.formations.clone(),
            agendas: self.agendas.clone(),
        }
    }

    /// Takes over a crowd that has made `step` steps.
    pub fn load(&mut self, scene: &Scene, memories: Memories, step: u32) {
        (self.states, self.proxies) = (memories.agents, memories.proxies);
        (self.formations, self.agendas) = (memories.formations, memories.agendas);
        self.counters.step = step;
        self.queues = vec![0; scene.terrain.mesh.edges.len()];
        advance::count_queues(&self.states, scene.mesh_epoch, &mut self.queues);
    }

    /// Catches up with the host's changes.
    pub fn apply(&mut self, scene: &Scene, edits: &[Edit]) {
        self.states.resize(scene.profiles.len(), State::default());
        self.proxies.resize(scene.proxy_rules.len(), ProxyState::default());
        self.connections.resize(scene.connection_count as usize, Connection::default());
        let FormationMemories { stances, vans, crumbs, flocks, heads } = &mut self.formations;
        flocks.resize(scene.lore.flock_count as usize, Default::default());
        heads.resize(flocks.len() * HERD_LEADERS as usize, Default::default());
        self.agendas.resize(scene.lore.agenda_count(), Agenda::default());
        self.errands.resize(self.agendas.len(), Errand::default());
        stances.resize(scene.duties.len(), Default::default());
        vans.resize(scene.van_count as usize, Default::default());
        crumbs.resize(vans.len() * CRUMBS as usize, Default::default());
        self.cues.resize(if scene.has_cues { scene.bonds.len() } else { 0 }, Cue::default());
        for edit in edits {
            edit::apply_edit(
                edit,
                &scene.profiles[edit.slot as usize],
                &mut self.states[edit.slot as usize],
            );
        }
    }

    pub fn step(&mut self, scene: &Scene, passes: &[Pass]) -> PassTimes {
        let globals = scene.globals();
        let (pool, small) = (self.pool.clone(), self.states.len() <= CHUNK);
        let mut run_all = || {
            let timed = passes.iter().map(|&pass| {
                let start = Instant::now();
                let errands = if pass == Pass::Decide {
                    Vec::new()
                } else {
                    std::mem::take(&mut self.errands)
                };
                self.run(pass, Context { scene, globals: &globals, errands: &errands });
                if pass != Pass::Decide {
                    self.errands = errands;
                }
                (pass, start.elapsed())
            });
            timed.collect()
        };
        match pool {
            _ if small => run_all(),
            Some(pool) => pool.install(run_all),
            None => rayon::scope(|_| run_all()),
        }
    }

    fn run(&mut self, pass: Pass, context: Context) {
        let step = self.counters.step;
        match pass {
            Pass::Census => census::run(
                context,
                step,
                (&self.states, &self.formations),
                &mut self.agendas,
                &mut self.ledger,
            ),
            Pass::Decide => {
                let plans = (&mut self.agendas[..], &mut self.errands[..]);
                let (notices, crowded) = decide::run(
                    context,
                    (step, &self.ledger),
                    &mut self.states,
                    plans,
                    &mut self.verdicts,
                );
                self.counters.crowded_searches += crowded;
                self.raise(context.scene, notices);
            }
            Pass::Herd => herd::run(
                context,
                &self.ledger,
                &mut self.states,
                &mut self.formations,
                &mut self.cues,
            ),
            Pass::Sway => {
                self.counters.crowded_searches +=
                    sway::run(context, &self.ledger, &mut self.states, &self.formations);
            }
            Pass::Rally => rally::run(context, &self.states, &mut self.cues),
            Pass::Intent => {
                let notices =
                    intent::run(context, step, (&self.queues, &self.cues), &mut self.states);
                self.raise(context.scene, notices);
            }
            Pass::March => {
                march::run(context, step, &mut self.states, &mut self.formations, &mut self.cues)
            }
            Pass::Social => social::run(context, &mut self.states, &mut self.formations.stances),
            Pass::Survey => {
                self.counters.crowded_searches +=
                    survey::run(context, &self.grid, &self.states, &mut self.formations);
            }
            Pass::Proxies => {
                proxies::run(context, &self.formations.stances, &mut self.states, &mut self.proxies)
            }
            Pass::Grid => {
                self.counters.crowded_searches +=
                    self.grid.sort(context, &self.states, &self.proxies)
                        + shades::run(context, &self.grid, &self.states, &mut self.proxies);
                self.counters.step += 1;
            }
            Pass::Defer => {
                self.counters.crowded_searches +=
                    defer::run(context, step, &mut self.grid, &mut self.states);
            }
            Pass::Subgroups => {
                self.counters.crowded_searches += self.subgroups.run(context, &self.grid)
            }
            Pass::Connect => {
                let (grid, states, subgroups) = (&self.grid, &self.states, &self.subgroups);
                let society = connect::Society { context, step, grid, states, subgroups };
                self.counters.crowded_searches += connect::run(society, &mut self.connections);
            }
            Pass::Steer => {
                let mut choices = std::mem::take(&mut self.choices);
                self.counters.crowded_searches += steer::run(self.crowd(context), &mut choices);
                self.choices = choices;
            }
            Pass::Advance => {
                advance::run(context, &self.grid, &self.choices, &mut self.states);
                self.queues.resize(context.globals.edge_count as usize, 0);
                advance::count_queues(&self.states, context.globals.mesh_epoch, &mut self.queues);
            }
            Pass::Enter => {
                let (notices, crowded) = enter::run(context, step, &self.grid, &mut self.states);
                self.counters.crowded_searches += crowded;
                self.raise(context.scene, notices);
            }
        }
    }

    fn crowd<'a>(&'a self, context: Context<'a>) -> steer::Crowd<'a> {
        let Self { grid, connections, states, cues, .. } = self;
        steer::Crowd { context, grid, connections, states, cues }
    }

    fn raise(&mut self, scene: &Scene, notices: Vec<Notice>) {
        self.counters.notice_count += notices.len() as u32;
        let room = scene.notice_capacity() - self.notices.len();
        self.notices.extend(notices.into_iter().take(room));
    }

    pub fn read(&mut self, scene: &Scene, with_portraits: bool) -> Readout {
        let counters = self.counters;
        self.counters = Counters { step: counters.step, ..Counters::default() };
        let portraits = with_portraits.then(|| publish::run(scene, &self.states, &self.agendas));
        Readout { counters, notices: std::mem::take(&mut self.notices), portraits }
    }

    /// What the last `steer` saw and chose, by slot. Call it before the agents advance.
    #[cfg(feature = "gpu")]
    pub fn probe(&self, scene: &Scene) -> Vec<crate::model::pass::Probe> {
        let context = Context { scene, globals: &scene.globals(), errands: &self.errands };
        steer::probe::probe(self.crowd(context))
    }
}
