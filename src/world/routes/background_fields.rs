//! Whole fields that have their room among the route words, and are still being worked out.
//!
//! Other cores start on them while the host goes on adding agents.

use std::sync::{Arc, OnceLock};

use glam::Vec2;
use rayon::prelude::*;

use super::field::Search;
use crate::common::table::Table;
use crate::world::mesh::navigation_mesh::{Mesh, SizeClass};

#[derive(Clone, Debug, Default)]
pub(super) struct BackgroundFields {
    /// A copy for the other cores.
    mesh: Option<Arc<Mesh>>,
    fields: Vec<Arc<DueField>>,
}

#[derive(Debug)]
struct DueField {
    offset: u32,
    mesh: Arc<Mesh>,
    class: SizeClass,
    triangle: u32,
    goal: Vec2,
    words: OnceLock<Vec<u32>>,
}

impl DueField {
    /// Works them out, or waits for the thread that does.
    fn words(&self) -> &[u32] {
        self.words.get_or_init(|| {
            let mut search = Search::default();
            search.start(&self.mesh, self.class, &[(self.triangle, vec![[self.goal; 2]])]);
            search.whole_field(&self.mesh, self.class)
        })
    }
}

impl BackgroundFields {
    /// Orders the field that goes at `offset`, and leads to `goal` in `triangle`.
    pub fn order(&mut self, offset: u32, mesh: &Mesh, class: SizeClass, triangle: u32, goal: Vec2) {
        let mesh = self.mesh.get_or_insert_with(|| Arc::new(mesh.clone())).clone();
        let field =
            Arc::new(DueField { offset, mesh, class, triangle, goal, words: OnceLock::new() });
        // Routes that are dropped cancel their orders.
        let wanted = Arc::downgrade(&field);
        rayon::spawn(move || _ = wanted.upgrade().map(|field| field.words().len()));
        self.fields.push(field);
    }

    /// Finishes them all, and puts them in their places.
    pub fn deliver(&mut self, words: &mut Table<u32>) {
        if self.fields.len() > 1 {
            self.fields.par_iter().for_each(|field| _ = field.words());
        }
        self.fields.drain(..).for_each(|field| words.set_all(field.offset, field.words()));
    }
}
