//! Whole fields that have their room among the route words, and are still being worked out.
//!
//! They do not depend on each other, so any thread may take any of them.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock, Weak};

use rayon::prelude::*;

use super::field::{PointGoal, whole_field};
use super::portals::Portals;
use super::search::Search;
use crate::common::table::Table;

#[derive(Clone, Debug, Default)]
pub(super) struct BackgroundFields {
    fields: VecDeque<Arc<DueField>>,
}

#[derive(Debug)]
pub(super) struct DueField {
    offset: u32,
    portals: Arc<Portals>,
    goal: PointGoal,
    words: OnceLock<Vec<u32>>,
}

impl DueField {
    /// Works them out, or waits for the thread that does.
    pub fn words(&self) -> &[u32] {
        self.words.get_or_init(|| {
            let mut search = Search::default();
            self.goal.start(&mut search, &self.portals);
            whole_field(&mut search, &self.portals)
        })
    }
}

impl BackgroundFields {
    /// Adds the field that goes at `offset`, and returns it for a thread to work out.
    pub fn add(&mut self, offset: u32, portals: Arc<Portals>, goal: PointGoal) -> Weak<DueField> {
        let field = Arc::new(DueField { offset, portals, goal, words: OnceLock::new() });
        let weak = Arc::downgrade(&field);
        self.fields.push_back(field);
        weak
    }

    /// Puts the oldest in their places as far as they are finished, so that the next can use their memory.
    pub fn deliver_finished(&mut self, words: &mut Table<u32>) {
        while let Some(field) = self.fields.pop_front_if(|it| it.words.get().is_some()) {
            words.set_all(field.offset, field.words());
        }
    }

    /// Finishes them all, and puts them in their places.
    pub fn deliver(mut self, words: &mut Table<u32>) {
        if self.fields.len() > 1 {
            self.fields.par_iter().for_each(|field| _ = field.words());
        }
        self.fields.drain(..).for_each(|field| words.set_all(field.offset, field.words()));
    }
}
