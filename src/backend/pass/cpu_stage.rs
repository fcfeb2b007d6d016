//! What the CPU twin of a stage works with.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::common::layout::Element;
use crate::common::records::{Counters, EventRecord, Globals};
use crate::host::Host;
use crate::host::arrays::{Array, Contents};
use crate::host::current_goal::Context;
use crate::host::shared_arrays::CURRENT_GOALS;

/// Agents in one piece of work for a thread. Smaller crowds stay on the calling thread.
pub(crate) const CHUNK: usize = 256;

/// All that the CPU back end holds. What a stage has borrowed is `None` meanwhile.
#[derive(Debug, Default)]
pub(crate) struct CpuMemory {
    /// By the index of each array in the registry: its words.
    pub arrays: Vec<Option<Vec<u32>>>,
    workspaces: Vec<(TypeId, Option<Box<dyn Any + Send + Sync>>)>,
    pub counters: Counters,
    pub events: Vec<EventRecord>,
}

impl CpuMemory {
    fn workspace_of<T: Any + Default + Send + Sync>(
        &mut self,
    ) -> &mut Option<Box<dyn Any + Send + Sync>> {
        let index = self.workspaces.iter().position(|it| it.0 == TypeId::of::<T>());
        let index = index.unwrap_or_else(|| {
            self.workspaces.push((TypeId::of::<T>(), Some(Box::<T>::default())));
            self.workspaces.len() - 1
        });
        &mut self.workspaces[index].1
    }
}

/// Lends a stage the arrays that it asks for. Each can be lent once at a time.
pub(crate) struct CpuStage<'a> {
    pub host: &'a Host,
    pub globals: &'a Globals,
    memory: Mutex<&'a mut CpuMemory>,
    /// Held from the first call of [`Self::context`] to the end of the stage.
    current_goals: OnceLock<(usize, Vec<u32>)>,
}

impl<'a> CpuStage<'a> {
    pub fn new(host: &'a Host, globals: &'a Globals, memory: &'a mut CpuMemory) -> Self {
        Self { host, globals, memory: Mutex::new(memory), current_goals: OnceLock::new() }
    }

    fn memory(&self) -> MutexGuard<'_, &'a mut CpuMemory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What nearly every pass reads.
    pub fn context(&self) -> Context<'_> {
        let (_, words) = self.current_goals.get_or_init(|| self.take_words(CURRENT_GOALS.name));
        Context { current_goals: bytemuck::cast_slice(words), ..self.context_without_goals() }
    }

    /// The same for the stage that writes the current goals.
    pub fn context_without_goals(&self) -> Context<'a> {
        Context { scene: &self.host.scene, globals: self.globals, current_goals: &[] }
    }

    /// Lends an array that is kept or scratch, at the length that its system has declared.
    pub fn array<T: Element>(&self, array: Array<T>) -> LentArray<'_, 'a, T> {
        let (index, words) = self.take_words(array.name);
        LentArray { stage: self, index, words, element: PhantomData }
    }

    fn take_words(&self, name: &str) -> (usize, Vec<u32>) {
        let index = self.host.registry.index_of(name);
        let entry = &self.host.registry.arrays[index];
        let (Contents::Kept { length, .. } | Contents::Scratch(length)) = entry.contents else {
            panic!("`{name}` is neither kept nor scratch")
        };
        let words = self.memory().arrays[index].take();
        let mut words = words.unwrap_or_else(|| panic!("`{name}` is lent already"));
        words.resize(length(self.host, self.globals) * entry.layout.size / 4, 0);
        (index, words)
    }

    /// Lends the one value of type `T`, for what the CPU keeps in another form than a GPU. It lasts
    /// from stage to stage, but no snapshot holds it. A transfer array of `E` is the `Vec<E>`.
    pub fn workspace<T: Any + Default + Send + Sync>(&self) -> LentWorkspace<'_, 'a, T> {
        let value = self.memory().workspace_of::<T>().take().and_then(|it| it.downcast().ok());
        assert!(value.is_some(), "{} is lent already", type_name::<T>());
        LentWorkspace { stage: self, value }
    }

    /// The steps that were begun before this one; from the grid pass on, this one too.
    pub fn step(&self) -> u32 {
        self.memory().counters.step
    }

    pub fn count_step(&self) {
        self.memory().counters.step += 1;
    }

    /// Counts searches that met more than `MAX_VISITS` bodies.
    pub fn count_crowded(&self, searches: u32) {
        self.memory().counters.crowded_searches += searches;
    }

    /// Queues events for the host. Those that do not fit are only counted, as on a GPU.
    pub fn raise(&self, events: Vec<EventRecord>) {
        let mut memory = self.memory();
        memory.counters.event_count += events.len() as u32;
        let room = self.host.scene.event_capacity() - memory.events.len();
        memory.events.extend(events.into_iter().take(room));
    }
}

impl Drop for CpuStage<'_> {
    fn drop(&mut self) {
        if let Some((index, words)) = self.current_goals.take() {
            self.memory().arrays[index] = Some(words);
        }
    }
}

/// An array that goes back when this is dropped. Before a loop, borrow it as a slice.
pub(crate) struct LentArray<'s, 'a, T> {
    stage: &'s CpuStage<'a>,
    index: usize,
    words: Vec<u32>,
    element: PhantomData<T>,
}

impl<T: Element> Deref for LentArray<'_, '_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.words)
    }
}

impl<T: Element> DerefMut for LentArray<'_, '_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.words)
    }
}

impl<T> Drop for LentArray<'_, '_, T> {
    fn drop(&mut self) {
        self.stage.memory().arrays[self.index] = Some(std::mem::take(&mut self.words));
    }
}

/// A workspace that goes back when this is dropped.
pub(crate) struct LentWorkspace<'s, 'a, T: Any + Default + Send + Sync> {
    stage: &'s CpuStage<'a>,
    value: Option<Box<T>>,
}

impl<T: Any + Default + Send + Sync> Deref for LentWorkspace<'_, '_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("it is there until the drop")
    }
}

impl<T: Any + Default + Send + Sync> DerefMut for LentWorkspace<'_, '_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("it is there until the drop")
    }
}

impl<T: Any + Default + Send + Sync> Drop for LentWorkspace<'_, '_, T> {
    fn drop(&mut self) {
        *self.stage.memory().workspace_of::<T>() = self.value.take().map(|it| it as _);
    }
}
