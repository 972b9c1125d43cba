//! Whichever protocol a node runs, as plain data.

use serde::{Deserialize, Serialize};

use super::Routing;
use crate::{Config, ConfigError, Protocol};

/// Takes each protocol's variant of [`Protocol`], its cargo feature, and its state.
macro_rules! protocols {
    ($($name:ident if $feature:literal: $state:ty,)+) => {
        #[derive(Clone, Debug, Hash, Serialize, Deserialize)]
        pub(crate) enum AnyProtocol {
            $(#[cfg(feature = $feature)] $name($state),)+
        }

        impl AnyProtocol {
            pub(crate) fn new(config: &Config) -> Result<Self, ConfigError> {
                match config.protocol {
                    $(#[cfg(feature = $feature)]
                    Protocol::$name => Ok(Self::$name(<$state>::new(config))),)+
                    #[allow(unreachable_patterns, reason = "reachable when a feature is left out")]
                    missing => Err(ConfigError::ProtocolNotBuilt(missing)),
                }
            }

            pub(crate) fn get(&self) -> &dyn Routing {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$name(ref state) => state,)+
                }
            }

            pub(crate) fn get_mut(&mut self) -> &mut dyn Routing {
                match *self {
                    $(#[cfg(feature = $feature)] Self::$name(ref mut state) => state,)+
                }
            }
        }
    };
}

protocols! {
    Dos if "dos": super::dos::Dos,
    Aodv if "aodv": super::aodv::Aodv,
    Dslr if "dslr": super::sequenced::Dslr,
    Slr if "slr": super::sequenced::Slr,
    Lsr if "lsr": super::sequenced::Lsr,
    LsrD if "lsr-d": super::sequenced::LsrD,
    LsrDLr if "lsr-d-lr": super::sequenced::LsrD,
    Dir if "dir": super::dir::Dir,
    Dsr if "dsr": super::dsr::Dsr,
    Edsr if "edsr": super::dsr::Dsr,
    Uiop if "uiop": super::aodv::Aodv,
    Path if "path": super::aodv::Aodv,
    Pre if "pre": super::aodv::Aodv,
}
