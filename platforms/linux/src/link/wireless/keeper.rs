//! Sets a link's radio up at the start, and again whenever it has been removed and comes back.
//! One that has only been down joins its network again.

use std::thread;
use std::time::Duration;

use log::{info, warn};

use crate::InterfaceName;
use crate::link::LinkError;
use crate::radio::{self, Lapse, Setup};

/// A radio that has just appeared may still be loading its firmware.
const ATTEMPTS: u32 = 5;
const PAUSE: Duration = Duration::from_secs(1);

pub(in crate::link) struct Keeper {
    name: InterfaceName,
    setup: Setup,
    /// The interface that has been seen to. Another mode or network that its owner then gives it
    /// is left alone.
    index: Option<u32>,
}

impl Keeper {
    /// `index` is that of the interface, if it is there.
    pub(in crate::link) fn start(
        name: &InterfaceName,
        setup: Setup,
        index: Option<u32>,
    ) -> Result<Self, LinkError> {
        if index.is_some() {
            radio::set_up(name, &setup)?;
        }
        Ok(Self { name: name.clone(), setup, index })
    }

    /// Drivers can take a second over this, and the other links must not wait. The loop learns of
    /// the outcome as it does of any change to an interface.
    pub(in crate::link) fn follow(&mut self, index: Option<u32>) {
        let is_new = std::mem::replace(&mut self.index, index) != index;
        let Some(index) = index else { return };
        let (name, setup) = (self.name.clone(), self.setup.clone());
        if is_new {
            self.start_aside(move || set_up_patiently(&name, &setup));
        } else if let Some(lapse) = Lapse::of(index) {
            self.start_aside(move || {
                if let Err(cause) = lapse.mend() {
                    warn!("radio {name} cannot join its network again: {cause}");
                }
            });
        }
    }

    fn start_aside(&self, work: impl FnOnce() + Send + 'static) {
        if let Err(cause) = thread::Builder::new().spawn(work) {
            warn!("cannot start to set up {}: {cause}", self.name);
        }
    }
}

fn set_up_patiently(name: &InterfaceName, setup: &Setup) {
    for attempt in 1..=ATTEMPTS {
        match radio::set_up(name, setup) {
            Ok(_) => return info!("radio {name} has appeared, and is set up"),
            Err(error) if attempt == ATTEMPTS => warn!("{error}"),
            Err(_) => thread::sleep(PAUSE),
        }
    }
}
