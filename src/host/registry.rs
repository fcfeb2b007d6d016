//! All that the systems have declared. The back ends, the shader composer and snapshots work from it.

use std::fmt::{self, Debug};

use super::Host;
use super::arrays::{Array, ArrayEntry, Contents, Length};
use super::state::{States, StoredState};
use super::system::System;
use crate::common::layout::{Constant, Element, Layout};
use crate::common::table::Table;

type WriteWgsl = fn() -> String;

#[derive(Default)]
pub(crate) struct Registry {
    pub systems: &'static [&'static dyn System],
    /// The state of each system in an empty simulation.
    pub states: States,
    #[cfg(feature = "snapshot")]
    pub stored_fields: Vec<super::state::StoredField>,
    pub arrays: Vec<ArrayEntry>,
    pub records: Vec<&'static Layout>,
    pub constants: Vec<&'static Constant>,
    /// Generated WGSL that a shader can `#import` by its name.
    pub generated: Vec<(&'static str, WriteWgsl)>,
    pub switches: Vec<Switch>,
}

/// A WGSL constant that says whether a scene uses something. A shader that names it is compiled once
/// with and once without that, so a scene pays only for what it uses.
#[cfg_attr(not(feature = "gpu"), allow(dead_code))]
pub(crate) struct Switch {
    pub name: &'static str,
    pub is_on: fn(&Host) -> bool,
}

impl Registry {
    /// `systems` hear of each change in the order in which they are listed.
    pub fn new(systems: &'static [&'static dyn System]) -> Self {
        let mut registry = Self { systems, ..Self::default() };
        super::shared_arrays::declare(&mut registry);
        systems.iter().for_each(|system| system.declare(&mut registry));
        registry
    }

    /// Gives every simulation a `T`, which [`Host::get`] finds.
    pub fn state<T: StoredState + Clone + Debug + Default + Send + Sync + 'static>(&mut self) {
        self.states.add::<T>();
        self.stored::<T>();
    }

    #[cfg_attr(not(feature = "snapshot"), allow(clippy::extra_unused_type_parameters))]
    pub(super) fn stored<T: StoredState>(&mut self) {
        #[cfg(feature = "snapshot")]
        self.stored_fields.extend(T::FIELDS);
    }

    /// Lets shaders read a table of the host as `name(index)`.
    pub fn table<T: Element>(&mut self, name: &'static str, find: fn(&mut Host) -> &mut Table<T>) {
        self.add(Array::<T>::texture(name), Contents::Table(Box::new(move |host| find(host))));
    }

    /// Adds an array that lasts from step to step, and that snapshots hold under `path`. New
    /// elements are zero. A `?` after the path says that snapshots from before may lack the array.
    pub fn kept<T: Element>(&mut self, array: Array<T>, path: &'static str, length: Length) {
        self.add(array, Contents::Kept { length, path });
    }

    /// Adds an array that the passes make anew in each step.
    pub fn scratch<T: Element>(&mut self, array: Array<T>, length: Length) {
        self.add(array, Contents::Scratch(length));
    }

    /// Adds an array that the host hands to one stage, or takes from one.
    pub fn transfer<T: Element>(&mut self, array: Array<T>) {
        self.add(array, Contents::Transfer);
    }

    fn add<T: Element>(&mut self, Array { name, storage, .. }: Array<T>, contents: Contents) {
        assert!(self.arrays.iter().all(|it| it.name != name), "two arrays are named `{name}`");
        self.arrays.push(ArrayEntry { name, storage, layout: &T::LAYOUT, contents });
    }

    /// Lets every shader see the `RECORDS` of a file.
    pub fn records(&mut self, records: &'static [Layout]) {
        self.records.extend(records);
    }

    /// Lets every shader see the `CONSTANTS` of a file.
    pub fn constants(&mut self, constants: &'static [Constant]) {
        self.constants.extend(constants);
    }

    pub fn switch(&mut self, name: &'static str, is_on: fn(&Host) -> bool) {
        self.switches.push(Switch { name, is_on });
    }

    /// The index in `arrays` of the one with this name.
    pub fn index_of(&self, name: &str) -> usize {
        let index = self.arrays.iter().position(|it| it.name == name);
        index.unwrap_or_else(|| panic!("no system declares the array `{name}`"))
    }

    /// Each kept array: its index in `arrays`, its path in a snapshot, and its length.
    pub fn kept_arrays(&self) -> impl Iterator<Item = (usize, &'static str, Length)> {
        self.arrays.iter().enumerate().filter_map(|(index, array)| match array.contents {
            Contents::Kept { length, path } => Some((index, path, length)),
            _ => None,
        })
    }
}

impl Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Registry").finish_non_exhaustive()
    }
}
