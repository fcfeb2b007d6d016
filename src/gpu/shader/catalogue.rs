//! The shaders: what each is made of, and what it binds.

use crate::gpu::store::Store;

macro_rules! sources {
    ($($name:ident)*) => { &[$(include_str!(concat!("../shaders/", stringify!($name), ".wgsl"))),*] };
}

macro_rules! shaders {
    ($($shader:ident {
        entries: $($entry:ident)*,
        files: $($file:ident)*,
        reads: $($read:ident)*,
        writes: $($written:ident)*,
    })*) => {
        /// One WGSL module, and one bind group. Binding 0 is `globals`, and the others follow in order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(in crate::gpu) enum Shader { $($shader),* }

        impl Shader {
            pub const ALL: [Self; [$(Self::$shader),*].len()] = [$(Self::$shader),*];

            pub fn entry_points(self) -> &'static [&'static str] {
                match self { $(Self::$shader => &[$(stringify!($entry)),*]),* }
            }

            pub(super) fn sources(self) -> &'static [&'static str] {
                match self { $(Self::$shader => sources!($($file)*)),* }
            }

            /// The stores that it reads, and those that it writes.
            pub(super) fn stores(self) -> (&'static [Store], &'static [Store]) {
                match self { $(Self::$shader => (&[$(Store::$read),*], &[$(Store::$written),*])),* }
            }
        }
    };
}

/// What every shader starts with.
pub(super) const COMMON: &[&str] = sources!(layout behaviours geometry random);

shaders! {
    Edit {
        entries: apply_edit,
        files: edit,
        reads: Profiles Edits,
        writes: States,
    }
    Census {
        entries: clear_ledger census,
        files: turns ledger seniority flock census,
        reads: Profiles Parts Phases Venues Channels Drills States Flocks Heads,
        writes: Status Agendas Ledger,
    }
    Decide {
        entries: decide conform,
        files: turns notices mesh sight ledger scent seniority visits decide,
        reads: Profiles Parts Phases Triggers Offers Venues Spots Channels Edges,
        writes: States Status Agendas Ledger Verdicts Errands,
    }
    Rally {
        entries: rally,
        files: turns driven mesh sight kin rally,
        reads: Profiles Errands Bonds Rosters Members Ties Corners Edges States,
        writes: Cues,
    }
    March {
        entries: clear_ranks claim_place seat lead_block swap march,
        files: turns driven errand easing mesh sight walls free_space track ranks march,
        reads: Profiles Errands Drills Duties Posts Edges WallWords,
        writes: States Status Stances Vans Crumbs Holders Tallies Cues,
    }
    Herd {
        entries: promote lead_herd go_along,
        files: turns driven errand mesh sight ledger flock herd,
        reads: Profiles Errands Parts Drills Duties Edges,
        writes: States Ledger Flocks Heads Cues,
    }
    Social {
        entries: socialise,
        files: turns driven errand easing mesh sight outlines walls free_space party conversation social,
        reads: Profiles Errands Drills Duties Rosters Members Edges Routes RouteWords WallWords,
        writes: States Stances,
    }
    Sway {
        entries: sway hold_leaders,
        files: mesh sight ledger scent flock sway,
        reads: Profiles Parts Channels Barriers Spots Drills Edges Flocks Heads,
        writes: States Status Ledger,
    }
    Survey {
        entries: survey,
        files: buckets cells easing mesh sight walls free_space survey,
        reads: Profiles Drills States Vans Edges Starts Points Minds Shades WallWords,
        writes: Status Stances,
    }
    Enlist {
        entries: clear_list enlist,
        files: turns driven errand list enlist,
        reads: Profiles Errands Duties States,
        writes: Status List ListWorkgroups,
    }
    Plan {
        entries: plan,
        files: turns driven errand notices mesh outlines funnel route plan,
        reads: Profiles Errands Drills Duties Edges Routes RouteWords Cues,
        writes: States Status List Queues,
    }
    Intent {
        entries: intent,
        files: turns driven errand intent,
        reads: Profiles Errands Duties Cues,
        writes: States Status,
    }
    Proxies {
        entries: update_proxy,
        files: claims proxies,
        reads: Profiles ProxyRules Fences Edges Stances,
        writes: States Proxies,
    }
    Count {
        entries: count count_proxies,
        files: buckets count,
        reads: States Proxies,
        writes: Counts Tickets,
    }
    Scatter {
        entries: scatter scatter_proxies,
        files: scatter,
        reads: Profiles ProxyRules Starts Tickets,
        writes: Order,
    }
    Grid {
        entries: gather,
        files: buckets cells order body grid,
        reads: States Starts Order,
        writes: Status Points Bodies Minds,
    }
    Shades {
        entries: gather_proxies watch,
        files: buckets cells order claims shades,
        reads: Profiles ProxyRules States Starts Order Bodies Minds,
        writes: Status Proxies Shades,
    }
    Alert {
        entries: clear_list alert,
        files: buckets cells claims list alert,
        reads: Starts Points Minds Shades,
        writes: Status List ListWorkgroups Alerted,
    }
    Defer {
        entries: defer,
        files: buckets cells claims body defer,
        reads: Profiles Bonds Starts Shades,
        writes: States Status List Alerted Bodies Minds,
    }
    Scan {
        entries: reduce_blocks scan_blocks scan_buckets,
        files: scan,
        reads: ,
        writes: Status Counts BlockSums Starts,
    }
    Subgroups {
        entries: clear_subgroups link count_subgroups,
        files: buckets cells subgroups,
        reads: Profiles Bonds Rosters Starts Points Bodies Minds,
        writes: Status Parents,
    }
    Connect {
        entries: connect,
        files: buckets cells turns driven mesh sight kin regions connect,
        reads: Profiles Errands Bonds Rosters Members Ties Corners Edges States Starts Points Minds,
        writes: Status Parents Picks Connections,
    }
    Steer {
        entries: steer,
        files: buckets cells neighbours walls manners driven errand orca preference cohesion sampling safety steer,
        reads: Profiles Errands Bonds Corners Starts Points Bodies Minds Connections WallWords Duties Cues States,
        writes: Choices,
    }
    Advance {
        entries: advance clear_queues count_queues,
        files: buckets cells body easing advance,
        reads: Starts Bodies Minds Choices,
        writes: States Status Queues,
    }
    Enter {
        entries: enter,
        files: notices buckets cells enter,
        reads: Profiles Starts Bodies Minds,
        writes: States Status,
    }
    Publish {
        entries: publish,
        files: portrait publish,
        reads: Profiles Parts States Agendas,
        writes: Portraits,
    }
    Show {
        entries: show,
        files: easing portrait show,
        reads: Profiles Rosters Parts States Agendas,
        writes: Instances,
    }
    Heed {
        entries: heed,
        files: heed,
        reads: Profiles Wishes,
        writes: States,
    }
    Probe {
        entries: probe,
        files: buckets cells neighbours probe,
        reads: Profiles Starts Points Bodies Minds Choices,
        writes: Sightings,
    }
}
