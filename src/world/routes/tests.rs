//! Holds the fields to Dijkstra's search, which takes one node at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec2, Vec2};

use super::destination_outlines::Outline;
use super::field::{PointGoal, entry_length, whole_field};
use super::local_field::{LOCAL_REACH, LocalField, most_nodes};
use super::portals::Portals;
use super::route_table::{Routes, Target};
use super::search::{Rank, Search};
use crate::common::constants::NONE;
use crate::common::geometry::nearest_on_segment;
use crate::common::random::{random_bits, random_share, scramble};
use crate::common::table::Table;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::Mesh;
use crate::world::mesh::terrain::Terrain;
use crate::world::plan::area::Area;
use crate::world::plan::floor_plan::World;

const SIDE: f32 = 200.0;

fn random_point(seed: u32, number: u32) -> Vec2 {
    Vec2::from([0, 1].map(|axis| random_share(random_bits(seed, number, axis)))) * SIDE
}

/// Scattered blocks. A `rough` town also has slow ground and shut doors all over.
fn town(rough: bool) -> Terrain {
    let mut world = World::within(Area::rectangle([0.0; 2], [f64::from(SIDE); 2]).unwrap());
    for number in 0..80 {
        let (corner, size) = (random_point(0, number), random_point(1, number) * 0.08 + 1.0);
        world.add_obstacle(Area::rectangle(corner.as_dvec2(), (corner + size).as_dvec2()).unwrap());
    }
    let mut terrain = Terrain::new(&world, DVec2::ZERO, 1.0, Vec::new()).unwrap();
    for index in (0..terrain.mesh.edges.len() as u32).filter(|_| rough) {
        let mut edge = terrain.mesh.edges[index as usize];
        edge.pace = [1.0, 1.0, 0.5, 0.05][scramble(index / 3) as usize % 4];
        if scramble(index.min(edge.twin)).is_multiple_of(12) {
            edge.width = -edge.width;
        }
        terrain.mesh.edges.set(index, edge);
    }
    terrain
}

fn goals(mesh: &Mesh, count: u32) -> impl Iterator<Item = PointGoal> {
    (0..count).map(|number| {
        let point = random_point(2, number);
        let (class, triangle) =
            (mesh.size_class([0.2, 1.5][number as usize % 2]), mesh.locate(point, 0));
        PointGoal { class, point, triangle, corner: mesh.edges[3 * triangle as usize].start }
    })
}

/// The nodes that have a way to `goal`, nearest first.
fn dijkstra(mesh: &Mesh, PointGoal { class, point, triangle, .. }: PointGoal) -> Vec<Rank> {
    let offers = |triangle, (skip, link): (u32, u32), beyond: f32, to: &dyn Fn(Vec2) -> Vec2| {
        let mut offers = Vec::new();
        for (index, edge) in mesh.edges_of(triangle).filter(|it| it.0 != skip && class.fits(it.1)) {
            let link = if index > edge.twin { link | LINK_SIDE } else { link };
            let toll = if class.is_barred_by(edge.width) { SHUT_DOOR_COST } else { 0.0 };
            for node in edge.first_node..edge.first_node + edge.node_count {
                let at = mesh.nodes[node as usize].0;
                let length = beyond + at.distance(to(at)) * (1.0 / edge.pace) + toll;
                offers.push(Reverse((((length.to_bits() | ENTRY_LINK) + 1) | link, node)));
            }
        }
        offers
    };
    let first = offers(triangle, (NONE, LINK_END), 0.0, &|at| nearest_on_segment(at, point, point));
    let (mut open, mut ranks) = (BinaryHeap::from(first), Vec::new());
    let mut settled = vec![false; mesh.nodes.len()];
    while let Some(Reverse((entry, node))) = open.pop() {
        if !std::mem::replace(&mut settled[node as usize], true) {
            ranks.push((entry, node));
            let (position, lower) = mesh.nodes[node as usize];
            let edge = &mesh.edges[lower as usize];
            let from = if entry & LINK_SIDE == 0 { edge.twin } else { lower };
            let link = (from % 3) | (node - edge.first_node) << 2;
            open.extend(offers(from / 3, (from, link), entry_length(entry), &|_| position));
        }
    }
    ranks
}

#[test]
fn a_whole_field_is_dijkstras_whatever_the_order_of_the_work() {
    for terrain in [town(false), town(true)] {
        let (mesh, mut search) = (&terrain.mesh, Search::default());
        let portals = Portals::new(mesh);
        for (number, goal) in (0..).zip(goals(mesh, 60)) {
            let mut expected = vec![NONE; mesh.nodes.len()];
            dijkstra(mesh, goal).iter().for_each(|&(entry, node)| expected[node as usize] = entry);
            goal.start(&mut search, &portals);
            // A bad order makes many routes turn round later, so that their offers must be withdrawn.
            for step in 0..number % 3 * 2_000 {
                let mut latest = search.reached().iter().rev().take(12).cycle();
                if let Some(&portal) = latest.nth(random_bits(number, step, 0) as usize % 12) {
                    search.spread_early(&portals, portal);
                }
                search.advance(&portals, NONE, usize::from(step % 8 == 0));
            }
            assert!(whole_field(&mut search, &portals)[2..] == expected, "goal {number}");
        }
    }
}

#[test]
fn a_local_field_holds_the_nodes_within_its_reach_and_one_more() {
    for terrain in [town(false), town(true)] {
        let (mesh, mut search, mut local) =
            (&terrain.mesh, Search::default(), LocalField::default());
        let (portals, mut whole_fields) = (Portals::new(mesh), vec![NONE; mesh.nodes.len()]);
        let mut local_count = 0;
        for (number, goal) in (0..).zip(goals(mesh, 400)) {
            let ranks = dijkstra(mesh, goal);
            let parent = ranks.iter().find(|it| whole_fields[it.1 as usize] != NONE);
            let expected = parent.and_then(|&(entry, node)| {
                let reach = LOCAL_REACH * entry_length(entry) + 1.0;
                let last = ranks.iter().position(|it| entry_length(it.0) > reach)?;
                (last < most_nodes(&portals))
                    .then(|| (whole_fields[node as usize], &ranks[..=last]))
            });
            goal.start(&mut search, &portals);
            let extent = local.find_extent(&mut search, &portals, &whole_fields);
            assert_eq!(extent.is_some(), expected.is_some(), "goal {number}");
            let Some((extent, (parent, held))) = extent.zip(expected) else {
                let nearest = search.split_at(&portals, 0, &mut Vec::new()).1;
                assert_eq!(nearest, ranks.first().copied());
                nearest.into_iter().for_each(|(_, node)| whole_fields[node as usize] = number);
                continue;
            };
            let mut words = Table::default();
            local.write(&search, &portals, extent, goal.corner, &mut words);
            let pairs = words[2..].as_chunks::<2>().0;
            assert_eq!(((words[0] % FIELD_REACH) as usize, words[1]), (pairs.len(), parent));
            assert_eq!(pairs.iter().filter(|it| it[0] != NONE).count(), held.len());
            for &(entry, node) in held {
                let probes = pairs.iter().cycle().skip(scramble(node) as usize % pairs.len());
                assert!(probes.take_while(|it| it[0] != NONE).any(|&it| it == [node, entry]));
                let edge = &mesh.edges[mesh.nodes[node as usize].1 as usize];
                let farthest = edge.start.distance(goal.corner).max(edge.end.distance(goal.corner));
                assert!(farthest < (words[0] / FIELD_REACH) as f32);
            }
            local_count += 1;
        }
        assert!(local_count > 50, "{local_count}");
    }
}

#[test]
fn routes_are_the_same_however_far_the_queue_lags() {
    let terrain = town(false);
    let build = |completes_every: u32| {
        let area = Area::rectangle([0.0, 0.0], [50.0, 50.0]).unwrap();
        let mut routes =
            Routes { destinations: vec![Outline::new(area.shape)], ..Routes::default() };
        for number in 1..1_000 {
            let target = match number {
                300 => Target::Areas(vec![0]),
                700 => Target::Anywhere,
                _ => Target::point(random_point(3, number % 900)),
            };
            let route = routes.acquire(&terrain, target, [0.2, 1.5][number as usize % 2]).unwrap();
            match number {
                _ if number % 7 == 5 => routes.release(route),
                500 => routes = routes.clone(),
                _ => {}
            }
            if number % completes_every == 0 {
                routes.complete();
            }
        }
        routes.complete();
        let fields: Vec<u32> = routes.records.iter().map(|it| it.field).collect();
        assert!(fields.iter().all(|&it| (it as usize) < routes.words.len()));
        (fields, routes.words.to_vec())
    };
    assert!(build(1) == build(77) && build(1) == build(1_000));
}
