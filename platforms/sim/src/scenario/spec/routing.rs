//! The keys `protocol`, `profile` and `switches`.

use hopwise_stack::{BootId, Config, Node};

use super::Entry;
use crate::NodeId;
use crate::input::InputError;

/// A node's settings, which the stack has agreed to.
pub(super) fn read(root: &Entry) -> Result<Config, InputError> {
    let mut config = Config::new(NodeId(0).addresses().into_iter().take(1).collect());
    let protocol = root.get("protocol");
    config.protocol = protocol.or(config.protocol, Entry::name)?;
    config.profile = root.get("profile").or(config.profile, Entry::name)?;
    check(&config, &protocol)?;
    for entry in root.get("switches").items()? {
        let switch = entry.name()?;
        if !config.switches.contains(&switch) {
            config.switches.push(switch);
            check(&config, &entry)?;
        }
    }
    Ok(config)
}

/// Only the stack knows which protocols it was built with, and which switches each has.
fn check(config: &Config, latest: &Entry) -> Result<(), InputError> {
    let node = Node::new(config.clone(), BootId::new(1), 0);
    node.map(drop).map_err(|error| latest.error(format!("is wrong: {error}")))
}
