//! The files that `sim` and `demo` record nodes in.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use hopwise_sim::{CaptureError, Captures, NodeId};

/// One node is recorded in `path` itself. Each of several has its name added.
pub(crate) fn create(
    path: Option<&Path>,
    nodes: &[(NodeId, impl Display)],
) -> Result<Captures, CaptureError> {
    let mut captures = Captures::default();
    match (path, nodes) {
        (None, _) => {}
        (Some(path), []) => captures.add(NodeId(0), path)?,
        (Some(path), [(id, _)]) => captures.add(*id, path)?,
        (Some(path), _) => {
            nodes.iter().try_for_each(|(id, name)| captures.add(*id, &named(path, name)))?;
        }
    }
    Ok(captures)
}

fn named(path: &Path, node: impl Display) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{node}"));
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}
