//! The arrays of a simulation on the device: their names in WGSL, their kinds and their sizes.

use super::shader::SCAN_BLOCK;
use super::texels::Element;
use crate::model::constants::{CRUMBS, HERD_LEADERS, TALLIES};
use crate::model::layout::*;
use crate::world::scene::Scene;

macro_rules! stores {
    ($($store:ident: $name:literal, $kind:expr;)*) => {
        /// Names an array.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Store { $($store),* }

        impl Store {
            pub const ALL: &[Self] = &[$(Self::$store),*];

            /// What the shaders call it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$store => $name),* }
            }

            pub fn kind(self) -> Kind {
                match self { $(Self::$store => $kind),* }
            }
        }
    };
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// A storage buffer of this WGSL type.
    Buffer(&'static str),
    /// A texture, which no dispatch both reads and writes.
    Texture(Element),
}

use Element::{Pair, Point, Record, Word};
use Kind::{Buffer, Texture};

stores! {
    // Written by the host.
    Profiles: "profiles", Texture(Record(&Profile::LAYOUT));
    Bonds: "bonds", Texture(Record(&Bond::LAYOUT));
    Rosters: "rosters", Texture(Record(&Roster::LAYOUT));
    Members: "members", Texture(Word);
    Ties: "ties", Texture(Record(&Tie::LAYOUT));
    Corners: "corners", Texture(Point);
    Drills: "drills", Texture(Record(&Drill::LAYOUT));
    Duties: "duties", Texture(Record(&Duty::LAYOUT));
    Posts: "posts", Texture(Record(&Post::LAYOUT));
    ProxyRules: "proxy_rules", Texture(Record(&ProxyRule::LAYOUT));
    Fences: "fences", Texture(Point);
    Parts: "parts", Texture(Record(&Part::LAYOUT));
    Phases: "phases", Texture(Record(&Phase::LAYOUT));
    Triggers: "triggers", Texture(Record(&Trigger::LAYOUT));
    Offers: "offers", Texture(Record(&Offer::LAYOUT));
    Venues: "venues", Texture(Record(&Venue::LAYOUT));
    Channels: "channels", Texture(Record(&Channel::LAYOUT));
    Barriers: "barriers", Texture(Record(&Barrier::LAYOUT));
    Spots: "spots", Texture(Point);
    Edges: "edges", Texture(Record(&Edge::LAYOUT));
    Routes: "routes", Texture(Record(&Route::LAYOUT));
    RouteWords: "words", Texture(Word);
    WallWords: "wall_words", Texture(Word);
    Edits: "edits", Buffer("array<Edit>");
    Wishes: "wishes", Buffer("array<vec2u>");
    // Kept from step to step.
    States: "states", Buffer("array<State>");
    Proxies: "proxies", Buffer("array<ProxyState>");
    Stances: "stances", Buffer("array<Stance>");
    Vans: "vans", Buffer("array<Van>");
    Crumbs: "crumbs", Buffer("array<vec2f>");
    Agendas: "agendas", Buffer("array<Agenda>");
    Flocks: "flocks", Buffer("array<Flock>");
    Heads: "heads", Buffer("array<Head>");
    Status: "status", Buffer("Status");
    Queues: "queues", Buffer("array<atomic<u32>>");
    // Made anew in each step.
    Ledger: "ledger", Buffer("array<atomic<u32>>");
    Verdicts: "verdicts", Buffer("array<Resolve>");
    Errands: "errands", Texture(Record(&Errand::LAYOUT));
    Cues: "cues", Texture(Record(&Cue::LAYOUT));
    Holders: "holders", Buffer("array<atomic<u32>>");
    Tallies: "tallies", Buffer("array<atomic<u32>>");
    List: "list", Buffer("List");
    ListWorkgroups: "workgroups", Buffer("array<atomic<u32>, 3>");
    Counts: "counts", Buffer("array<atomic<u32>>");
    Tickets: "tickets", Texture(Pair);
    BlockSums: "block_sums", Buffer("array<u32>");
    Starts: "starts", Texture(Word);
    Order: "order", Texture(Pair);
    Points: "points", Texture(Point);
    Bodies: "bodies", Texture(Record(&Body::LAYOUT));
    Minds: "minds", Texture(Record(&Mind::LAYOUT));
    Shades: "shades", Texture(Record(&Shade::LAYOUT));
    Alerted: "alerted", Buffer("array<atomic<u32>>");
    Parents: "parents", Buffer("array<atomic<u32>>");
    Picks: "picks", Buffer("array<Pick>");
    Connections: "connections", Texture(Record(&Connection::LAYOUT));
    Choices: "choices", Texture(Record(&Choice::LAYOUT));
    // Made for a read-back.
    Portraits: "portraits", Buffer("array<Portrait>");
    Sightings: "sightings", Buffer("array<Sighting>");
    // Made for the host's shaders.
    Instances: "instances", Buffer("array<ThrongInstance>");
}

impl Store {
    /// The bytes that a step of `scene` needs in it.
    pub fn size(self, scene: &Scene) -> u64 {
        let Globals { slot_count, bucket_count, edge_count, proxy_buckets, .. } = scene.globals();
        let (slots, buckets) = (slot_count as usize, (bucket_count + proxy_buckets) as usize);
        let (proxies, vans) = (scene.proxy_rules.len(), scene.van_count as usize);
        let lore = &scene.lore;
        let size = match self {
            Self::Profiles => size_of_val(&*scene.profiles),
            Self::Bonds => size_of_val(&*scene.bonds),
            Self::Ties => size_of_val(&*scene.ties),
            Self::Corners => size_of_val(&*scene.corners),
            Self::Drills => size_of_val(&*scene.drills),
            Self::Duties => size_of_val(&*scene.duties),
            Self::Posts => size_of_val(&*scene.posts),
            Self::Parts => size_of_val(&*lore.parts),
            Self::Phases => size_of_val(&*lore.phases),
            Self::Triggers => size_of_val(&*lore.triggers),
            Self::Offers => size_of_val(&*lore.offers),
            Self::Venues => size_of_val(&*lore.venues),
            Self::Channels => size_of_val(&*lore.channels),
            Self::Barriers => size_of_val(&*lore.barriers),
            Self::Spots => size_of_val(&*lore.spots),
            Self::Agendas => lore.agenda_count() * size_of::<Agenda>(),
            Self::Errands => lore.agenda_count() * size_of::<Errand>(),
            Self::Verdicts => {
                lore.agenda_count().min(1) * scene.rosters.len() * size_of::<Resolve>()
            }
            Self::Ledger if lore.parts.is_empty() => 0,
            Self::Ledger => 4 * scene.globals().ledger_length(),
            Self::Flocks => lore.flock_count as usize * size_of::<Flock>(),
            Self::Heads => (lore.flock_count * HERD_LEADERS) as usize * size_of::<Head>(),
            Self::Stances => scene.duties.len() * size_of::<Stance>(),
            Self::Vans => vans * size_of::<Van>(),
            Self::Crumbs => vans * 8 * CRUMBS as usize,
            Self::Holders => 8 * scene.posts.len(),
            Self::Tallies => vans * 4 * TALLIES as usize,
            Self::Rosters => size_of_val(&*scene.rosters),
            Self::Members => size_of_val(&*scene.members),
            Self::Edges => size_of_val(&*scene.terrain.mesh.edges),
            Self::Routes => size_of_val(&*scene.routes.records),
            Self::RouteWords => size_of_val(&*scene.routes.words),
            Self::WallWords => size_of_val(&*scene.terrain.wall_grid.words),
            Self::States => slots * size_of::<State>(),
            Self::Status => size_of::<Counters>() + scene.notice_capacity() * size_of::<Notice>(),
            Self::Queues => 4 * edge_count as usize,
            Self::Alerted => usize::from(proxies > 0) * 4 * slots,
            Self::List => 4 * (slots + 1),
            Self::Counts => 4 * buckets,
            Self::BlockSums => 4 * buckets / SCAN_BLOCK as usize,
            Self::Starts => 4 * (buckets + 1),
            Self::Tickets | Self::Order => 8 * (slots + proxies),
            Self::Points => 8 * slots,
            Self::ProxyRules => size_of_val(&*scene.proxy_rules),
            Self::Fences => size_of_val(&*scene.fences),
            Self::Proxies => proxies * size_of::<ProxyState>(),
            Self::Shades => proxies * size_of::<Shade>(),
            Self::Bodies => slots * size_of::<Body>(),
            Self::Minds => slots * size_of::<Mind>(),
            Self::Cues => usize::from(scene.has_cues) * scene.bonds.len() * size_of::<Cue>(),
            Self::Parents => usize::from(scene.has_subgroups) * 4 * (slots + scene.rosters.len()),
            Self::Picks => scene.connection_count as usize * size_of::<Pick>(),
            Self::Connections => scene.connection_count as usize * size_of::<Connection>(),
            Self::Choices => slots * size_of::<Choice>(),
            Self::Edits
            | Self::Wishes
            | Self::Instances
            | Self::ListWorkgroups
            | Self::Portraits
            | Self::Sightings => 0,
        };
        size as u64
    }
}
