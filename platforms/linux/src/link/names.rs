//! What the links are called, for threads that know them only by id.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hopwise_stack::LinkId;

/// All clones show the same names. A removed link keeps its name until its id is used again, since
/// events about it may still be on their way.
#[derive(Clone, Default)]
pub(crate) struct LinkNames(Arc<Mutex<BTreeMap<LinkId, String>>>);

impl LinkNames {
    pub(crate) fn of(&self, id: LinkId) -> String {
        self.lock().get(&id).cloned().unwrap_or_default()
    }

    pub(super) fn set(&self, id: LinkId, name: String) {
        self.lock().insert(id, name);
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<LinkId, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
