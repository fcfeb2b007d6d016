//! Checks the routes that a snapshot has restored: every offset that can be followed into their words.
//!
//! `field.rs` and `destination_outlines.rs` give the formats.

use std::collections::HashSet;

use super::field::{entry_length, link_edge, link_node};
use super::route_table::{Routes, Target};
use crate::common::constants::NONE;
use crate::error::{Checked, check_range};
use crate::limits::MAX_RADIUS;
use crate::storage::checks::*;
use crate::world::mesh::constants::*;
use crate::world::mesh::navigation_mesh::Mesh;
use crate::world::mesh::records::Route;
use crate::world::mesh::restored::MESH_EXTENT;

impl Routes {
    /// Where a route leads and how many use it, unless it is `NONE`.
    pub fn use_of(&self, route: u32) -> Option<(&Target, u32)> {
        self.uses.get(route as usize).map(|((target, _), users)| (target, *users))
    }

    pub fn check_restored(&self, mesh: &Mesh) -> Checked {
        each("destinations", &self.destinations, |_, it| check_numbers(it, MESH_EXTENT))?;
        check_equal("the number of `uses`", self.uses.len(), self.records.len())?;
        let unused = (0..).zip(&self.uses).filter(|(_, it)| it.1 == 0).map(|it| it.0);
        part("unused", || check_free_list(&self.unused, unused))?;
        for (key, &number) in &self.numbers {
            let is_its = self.uses.get(number as usize).is_some_and(|it| it.0 == *key && it.1 > 0);
            require!(is_its, "`numbers` has route {number} under another's target");
        }
        let mut words = Words { routes: self, mesh, checked: HashSet::new() };
        each("records", self.records.iter().zip(&self.uses), |_, (route, (key, users))| {
            check_range("the number of its users", *users, 0..=u32::MAX / 2)?;
            check_range("its radius", f32::from_bits(key.1), 0.005..=MAX_RADIUS as f32 + 0.05)?;
            if *users == 0 { Ok(()) } else { words.route(&key.0, route) }
        })?;
        part("cache", || words.cache())
    }
}

/// What an offset is taken to lead to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Layout {
    Field,
    FieldList,
    TargetLists,
    Segments,
    Outlines,
}

struct Words<'a> {
    routes: &'a Routes,
    mesh: &'a Mesh,
    /// Many routes share their words, which are checked once.
    checked: HashSet<(Layout, u32)>,
}

impl<'a> Words<'a> {
    fn at(&self, name: &str, offset: u32, count: usize) -> Checked<&'a [u32]> {
        span(name, &self.routes.words, offset, count)
    }

    fn cache(&mut self) -> Checked {
        let (cache, mesh) = (&self.routes.cache, self.mesh);
        for regions in cache.regions.values() {
            check_equal("the length of a list of regions", regions.len(), mesh.walkable.len())?;
        }
        for fields in cache.whole_fields.values() {
            check_equal("the length of a list of whole fields", fields.len(), mesh.nodes.len())?;
            fields.iter().filter(|&&it| it != NONE).try_for_each(|&it| self.whole_field(it))?;
        }
        cache.point_fields.values().try_for_each(|&it| self.check(Layout::Field, it))?;
        cache.routes_to_anywhere.values().try_for_each(|it| self.route(&Target::Anywhere, it))?;
        let mut areas = cache.area_routes.iter();
        areas.try_for_each(|((_, numbers), it)| self.route(&Target::Areas(numbers.clone()), it))
    }

    fn route(&mut self, target: &Target, route: &Route) -> Checked {
        match target {
            Target::Areas(numbers) => {
                let count = self.routes.destinations.len();
                numbers.iter().try_for_each(|&it| check_index("a destination", it, count))?;
                self.check(Layout::Outlines, route.outlines)?;
            }
            Target::Point(bits) => {
                check_coordinates(bits).and(check_equal("outlines", route.outlines, NONE))?
            }
            Target::Anywhere => check_equal("outlines", route.outlines, NONE)?,
        }
        match target {
            _ if self.mesh.is_empty() => check_equal("field", route.field, NONE),
            Target::Areas(_) => self.check(Layout::TargetLists, route.field),
            Target::Anywhere => self.check(Layout::FieldList, route.field),
            Target::Point(_) => {
                check_index("triangle", route.triangle, self.mesh.walkable.len())?;
                self.check(Layout::Field, route.field)
            }
        }
    }

    fn check(&mut self, layout: Layout, offset: u32) -> Checked {
        if !self.checked.insert((layout, offset)) {
            return Ok(());
        }
        match layout {
            Layout::Field => self.field(offset),
            Layout::FieldList => self.by_triangle(Layout::Field, offset),
            Layout::TargetLists => {
                self.whole_field(offset)?;
                self.by_triangle(Layout::Segments, offset + 2 + self.mesh.nodes.len() as u32)
            }
            Layout::Segments => {
                let count = self.at("the words of a list", offset, 1)?[0] as usize;
                check_coordinates(self.at("the words of a list", offset + 1, 4 * count)?)
            }
            Layout::Outlines => self.outlines(offset),
        }
    }

    /// A list with an offset, or `NONE`, for each triangle.
    fn by_triangle(&mut self, layout: Layout, offset: u32) -> Checked {
        let offsets = self.at("the words of a list", offset, self.mesh.walkable.len())?;
        offsets.iter().filter(|&&it| it != NONE).try_for_each(|&it| self.check(layout, it))
    }

    fn outlines(&mut self, offset: u32) -> Checked {
        let head = self.at("the words of outlines", offset, 2)?;
        self.check(Layout::Segments, head[1])?;
        for header in self.at("the words of outlines", offset + 2, 6 * head[0] as usize)?.chunks(6)
        {
            check_index("a destination", header[0], self.routes.destinations.len())?;
            check_coordinates(&header[1..5])?;
            self.check(Layout::Segments, header[5])?;
        }
        Ok(())
    }

    fn whole_field(&mut self, offset: u32) -> Checked {
        let capacity = self.at("the words of a field", offset, 2)?[0] % FIELD_REACH;
        require!(capacity == 0, "the field at {offset} is local, but must be whole");
        self.check(Layout::Field, offset)
    }

    fn field(&mut self, offset: u32) -> Checked {
        let head = self.at("the words of a field", offset, 2)?;
        let capacity = (head[0] % FIELD_REACH) as usize;
        if capacity == 0 {
            let entries = self.at("the entries of a field", offset + 2, self.mesh.nodes.len())?;
            return (0..).zip(entries).try_for_each(|(node, &entry)| self.entry(node, entry));
        }
        self.whole_field(head[1])?;
        let pairs = self.at("the entries of a field", offset + 2, 2 * capacity)?.chunks(2);
        pairs.filter(|pair| pair[0] != NONE).try_for_each(|pair| self.entry(pair[0], pair[1]))
    }

    fn entry(&self, node: u32, entry: u32) -> Checked {
        let Mesh { nodes, edges, .. } = self.mesh;
        check_index("a node of a field", node, nodes.len())?;
        if entry == NONE {
            return Ok(());
        }
        // Shut doors and slow ground make a route count as far longer than it is.
        check_range("the length of a route", entry_length(entry), 0.0..=LARGEST_NUMBER as f32)?;
        let lower = nodes[node as usize].1;
        let triangle = if entry & LINK_SIDE == 0 { lower } else { edges[lower as usize].twin } / 3;
        let leads_on = link_edge(entry) == LINK_END
            || link_node(entry) < edges[(3 * triangle + link_edge(entry)) as usize].node_count;
        require!(leads_on, "a field leads from node {node} to none");
        Ok(())
    }
}
