//! The state that systems keep on the host: found by its type, and stored under fixed paths.

use std::any::{Any, TypeId, type_name};
use std::fmt::Debug;

/// The state of every system.
#[derive(Debug, Default)]
pub(crate) struct States(Vec<(TypeId, Box<dyn AnyState>)>);

trait AnyState: Any + Debug + Send + Sync {
    fn boxed_clone(&self) -> Box<dyn AnyState>;
}

impl<T: Any + Clone + Debug + Send + Sync> AnyState for T {
    fn boxed_clone(&self) -> Box<dyn AnyState> {
        Box::new(self.clone())
    }
}

impl Clone for States {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|(id, state)| (*id, (**state).boxed_clone())).collect())
    }
}

impl States {
    pub fn add<T: Any + Clone + Debug + Default + Send + Sync>(&mut self) {
        self.0.push((TypeId::of::<T>(), Box::<T>::default()));
    }

    #[inline]
    fn index_of<T: Any>(&self) -> usize {
        let index = self.0.iter().position(|it| it.0 == TypeId::of::<T>());
        index.unwrap_or_else(|| panic!("no system declares the state {}", type_name::<T>()))
    }

    #[inline]
    pub fn get<T: Any>(&self) -> &T {
        let state: &dyn Any = &*self.0[self.index_of::<T>()].1;
        state.downcast_ref().expect("a state is listed under its own type")
    }

    #[inline]
    pub fn get_mut<T: Any>(&mut self) -> &mut T {
        let index = self.index_of::<T>();
        let state: &mut dyn Any = &mut *self.0[index].1;
        state.downcast_mut().expect("a state is listed under its own type")
    }
}

/// State whose fields snapshots hold. [`stored_state!`] implements it.
pub(crate) trait StoredState {
    #[cfg(feature = "snapshot")]
    const FIELDS: &[StoredField];
}

#[cfg(feature = "snapshot")]
#[derive(Clone, Copy)]
pub(crate) struct StoredField {
    pub path: &'static str,
    pub save: fn(&super::Host, &mut crate::storage::container::Packer) -> crate::Result<()>,
    pub load: fn(&mut super::Host, &mut crate::storage::container::Unpacker) -> crate::Result<()>,
    /// Sets its value for a file that lacks it. Without this, such a file is refused.
    pub default: Option<fn(&mut super::Host)>,
}

/// Says how the state of a system is kept in a snapshot: each field, and the path that it is under.
///
/// ```text
/// stored_state! { Lifts { cars: "lifts.cars", calls: "lifts.calls" = Vec::new() } without { cache } }
/// ```
///
/// As with [`stored!`](crate::storage::stored), a path never changes, and a field that older
/// files lack needs `= value`. A field that is not listed is a compile error.
macro_rules! stored_state {
    ($type:ident $(in $place:ident)? {
        $($field:ident: $path:literal $(= $default:expr)?),* $(,)?
    } $(without { $($unstored:ident),* })?) => {
        impl $crate::host::state::StoredState for $type {
            #[cfg(feature = "snapshot")]
            const FIELDS: &[$crate::host::state::StoredField] = {
                use $crate::host::Host;
                fn of(host: &Host) -> &$type {
                    let state = stored_state!(@of host $($place)?);
                    let $type { $($field: _,)* $($($unstored: _,)*)? } = state;
                    state
                }
                fn of_mut(host: &mut Host) -> &mut $type {
                    stored_state!(@of_mut host $($place)?)
                }
                &[$($crate::host::state::StoredField {
                    path: $path,
                    save: |host, packer| packer.add(&of(host).$field),
                    load: |host, unpacker| unpacker.take().map(|value| of_mut(host).$field = value),
                    default: [$(Some((|host| of_mut(host).$field = $default) as fn(&mut Host)),)? None][0],
                }),*]
            };
        }
    };
    (@of $host:ident) => { $host.get() };
    (@of $host:ident $place:ident) => { &$host.$place };
    (@of_mut $host:ident) => { $host.get_mut() };
    (@of_mut $host:ident $place:ident) => { &mut $host.$place };
}
pub(crate) use stored_state;
