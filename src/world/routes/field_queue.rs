//! Makes the fields of goal points on other cores, while the host goes on adding agents.
//!
//! Whether a goal gets a whole field depends on the goals before it, so the fields are made strictly
//! in the order in which they were asked for. Which thread makes one then cannot change it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::background_fields::{BackgroundFields, DueField};
use super::destination_outlines::Segment;
use super::field::{PointGoal, whole_field};
use super::local_field::{LocalField, most_words};
use super::portals::Portals;
use super::search::Search;
use crate::common::constants::NONE;
use crate::common::table::Table;
use crate::world::mesh::navigation_mesh::{Mesh, SizeClass};

/// Another core is called after this many orders. Fewer take less time than waking it does.
const BATCH: usize = 32;

/// By node: the whole field whose goal is nearest to it.
pub(super) type WholeFields = foldhash::HashMap<SizeClass, Vec<u32>>;

/// The parts of the routes that the queue borrows while it has orders.
pub(super) struct Loan<'a> {
    pub words: &'a mut Table<u32>,
    pub whole_fields: &'a mut WholeFields,
}

#[derive(Debug)]
pub(super) struct FieldQueue {
    shared: Arc<Shared>,
    /// The orders since the last call to [`Self::catch_up`].
    ordered: usize,
}

#[derive(Debug)]
struct Shared {
    portals: Arc<Portals>,
    most_words: usize,
    orders: Mutex<VecDeque<PointGoal>>,
    /// Only its holder takes orders.
    maker: Mutex<Maker>,
    /// The words cannot be more than this when all orders are done.
    word_limit: AtomicUsize,
    /// The whole fields that no thread has started on.
    unstarted: Mutex<VecDeque<Weak<DueField>>>,
    /// How many of rayon's threads have been called, and have not run out of work.
    workers: AtomicUsize,
}

#[derive(Clone, Debug, Default)]
struct Maker {
    has_loan: bool,
    words: Table<u32>,
    whole_fields: WholeFields,
    /// By order: the offset of its field.
    offsets: Vec<u32>,
    search: Search,
    local: LocalField,
    due: BackgroundFields,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl FieldQueue {
    pub fn new(mesh: &Mesh) -> Self {
        Self::with(Arc::new(Portals::new(mesh)), Maker::default(), 0)
    }

    fn with(portals: Arc<Portals>, maker: Maker, ordered: usize) -> Self {
        let shared = Shared {
            most_words: most_words(&portals),
            portals,
            orders: Mutex::default(),
            unstarted: Mutex::default(),
            workers: 0.into(),
            word_limit: maker.words.len().into(),
            maker: maker.into(),
        };
        Self { shared: Arc::new(shared), ordered }
    }

    /// Orders the field for `goal`. The first order takes the `loan`, and leaves its parts empty.
    pub fn order(&mut self, goal: PointGoal, loan: Loan) {
        let shared = &self.shared;
        if self.ordered == 0 {
            shared.word_limit.store(loan.words.len(), Ordering::Relaxed);
            lock(&shared.maker).exchange(loan);
        }
        shared.word_limit.fetch_add(shared.most_words, Ordering::Relaxed);
        lock(&shared.orders).push_back(goal);
        self.ordered += 1;
        if self.ordered.is_multiple_of(BATCH) {
            self.call_worker();
        }
    }

    /// One core is left to the host, because the scene is ready no sooner than the host is done.
    fn call_worker(&self) {
        if self.shared.workers.load(Ordering::Relaxed) + 1 >= rayon::current_num_threads() {
            return;
        }
        self.shared.workers.fetch_add(1, Ordering::Relaxed);
        // Routes that are dropped cancel their orders.
        let wanted = Arc::downgrade(&self.shared);
        rayon::spawn(move || {
            while let Some(shared) = wanted.upgrade() {
                // If the maker is held, its holder or the next one will see to the orders.
                if let Ok(mut maker) = shared.maker.try_lock() {
                    shared.take_orders(&mut maker);
                }
                if !shared.take_whole_field() {
                    shared.workers.fetch_sub(1, Ordering::Relaxed);
                    break;
                }
            }
        });
    }

    /// While it has orders: no more than this many words will come back.
    pub fn word_limit(&self) -> Option<usize> {
        (self.ordered > 0).then(|| self.shared.word_limit.load(Ordering::Relaxed))
    }

    /// Finishes the orders, gives the `loan` back, and returns the offsets of their fields.
    /// Whole fields may still be empty.
    pub fn catch_up(&mut self, loan: Loan) -> Vec<u32> {
        if std::mem::take(&mut self.ordered) == 0 {
            return Vec::new();
        }
        // While another thread is at the orders, this one has time for whole fields.
        let mut maker = loop {
            match self.shared.maker.try_lock() {
                Ok(maker) => break maker,
                Err(_) if self.shared.take_whole_field() => {}
                Err(_) => break lock(&self.shared.maker),
            }
        };
        self.shared.take_orders(&mut maker);
        maker.exchange(loan);
        std::mem::take(&mut maker.offsets)
    }

    /// Fills in the whole fields, on all cores. The queue must have caught up.
    pub fn deliver(&mut self, words: &mut Table<u32>) {
        let due = std::mem::take(&mut lock(&self.shared.maker).due);
        lock(&self.shared.unstarted).clear();
        due.deliver(words);
    }

    /// The words of a whole field that leads to the targets in each of some triangles, at once.
    pub fn field_to(&mut self, class: SizeClass, goals: &[(u32, Vec<Segment>)]) -> Vec<u32> {
        let (search, portals) = (&mut lock(&self.shared.maker).search, &self.shared.portals);
        search.start(portals, class, goals.iter().map(|(triangle, parts)| (*triangle, &parts[..])));
        whole_field(search, portals)
    }
}

impl Clone for FieldQueue {
    fn clone(&self) -> Self {
        let mut maker = lock(&self.shared.maker);
        self.shared.take_orders(&mut maker);
        Self::with(self.shared.portals.clone(), maker.clone(), self.ordered)
    }
}

impl Shared {
    fn take_orders(&self, maker: &mut Maker) {
        while maker.has_loan {
            maker.due.deliver_finished(&mut maker.words);
            let Some(goal) = lock(&self.orders).pop_front() else { return };
            let offset = maker.make(self, goal);
            maker.offsets.push(offset);
            let unused = self.most_words - (maker.words.len() - offset as usize);
            self.word_limit.fetch_sub(unused, Ordering::Relaxed);
        }
    }

    /// Works one out, unless none is left to start on.
    fn take_whole_field(&self) -> bool {
        let next = lock(&self.unstarted).pop_front();
        next.map(|field| field.upgrade().map(|field| field.words().len())).is_some()
    }
}

impl Maker {
    fn exchange(&mut self, loan: Loan) {
        self.has_loan = !self.has_loan;
        std::mem::swap(&mut self.words, loan.words);
        std::mem::swap(&mut self.whole_fields, loan.whole_fields);
    }

    /// Appends a local field for `goal`, or the room for a whole one, and returns its offset.
    fn make(&mut self, Shared { portals, unstarted, .. }: &Shared, goal: PointGoal) -> u32 {
        let Self { words, whole_fields, search, local, due, .. } = self;
        let whole =
            whole_fields.entry(goal.class).or_insert_with(|| vec![NONE; portals.node_count]);
        goal.start(search, portals);
        if let Some(extent) = local.find_extent(search, portals, whole) {
            return local.write(search, portals, extent, goal.corner, words);
        }
        let (offset, _) = words.append_copies(NONE, 2 + portals.node_count);
        lock(unstarted).push_back(due.add(offset, portals.clone(), goal));
        if let (_, Some((_, nearest))) = search.split_at(portals, 0, &mut Vec::new()) {
            whole[nearest as usize] = offset;
        }
        offset
    }
}
