//! The `[positions]` table, and the key `observe_paths`.

use super::Entry;
use crate::input::InputError;
use crate::input::limits::Limit;
use crate::scenario::Positions;

const ERROR: Limit = Limit::new(0.0, 10_000.0, " m");
/// The observer looks at every pair of nodes for each new route.
const MOST_OBSERVED_NODES: usize = 1000;

pub(super) fn read(table: &Entry) -> Result<Positions, InputError> {
    table.allow(&["error", "plans"])?;
    let usual = Positions::default();
    Ok(Positions {
        error_m: table.get("error").number_or(usual.error_m, ERROR)?,
        has_plans: table.get("plans").or(usual.has_plans, Entry::flag)?,
    })
}

pub(super) fn observes_paths(root: &Entry, nodes: usize) -> Result<bool, InputError> {
    let entry = root.get("observe_paths");
    match entry.or(false, Entry::flag)? {
        true if nodes > MOST_OBSERVED_NODES => {
            Err(entry.error(format!("is for at most {MOST_OBSERVED_NODES} nodes, not {nodes}")))
        }
        true if !root.get("faults").items()?.is_empty() => Err(entry.error(
            "goes by movement alone, and would be wrong about `faults`; drop one of the two",
        )),
        observes => Ok(observes),
    }
}
