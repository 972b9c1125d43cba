//! What is checked: one way to configure the stack.

use std::fmt;

use hopwise_sim::NodeId;
use hopwise_stack::{BootId, Config, Feedback, Node, Profile, Protocol, Switch};

#[derive(Clone, Debug, PartialEq)]
pub struct Subject {
    pub protocol: Protocol,
    pub profile: Profile,
    pub switches: Vec<Switch>,
    pub feedback: Feedback,
    /// Gives positions to a protocol that can also do without them.
    pub adds_positions: bool,
    /// A platform's mistake: a node restarts with the boot id that it had.
    pub reuses_boot_id: bool,
    #[cfg(feature = "planted-faults")]
    pub planted: Option<hopwise_stack::PlantedFault>,
}

impl Default for Subject {
    fn default() -> Self {
        Self {
            protocol: Protocol::default(),
            profile: Profile::default(),
            switches: Vec::new(),
            feedback: Feedback::Stack,
            adds_positions: false,
            reuses_boot_id: false,
            #[cfg(feature = "planted-faults")]
            planted: None,
        }
    }
}

impl Subject {
    /// Every protocol, in each profile and with each kind of feedback. Those for which positions
    /// are optional then come again, with them.
    pub fn unswitched() -> Vec<Self> {
        let mut subjects = Vec::new();
        for &protocol in Protocol::ALL {
            for &profile in Profile::ALL {
                for &feedback in Feedback::ALL {
                    subjects.push(Self { protocol, profile, feedback, ..Self::default() });
                }
            }
        }
        let optional = subjects.iter().filter(|subject| subject.may_add_positions());
        let positioned = optional.map(|subject| Self { adds_positions: true, ..subject.clone() });
        subjects.iter().cloned().chain(positioned).collect()
    }

    /// Each of [`Subject::unswitched`] with each one switch that it takes.
    pub fn switched() -> Vec<Self> {
        let with_each_switch = |subject: Self| {
            Switch::ALL
                .iter()
                .map(move |&switch| Self { switches: vec![switch], ..subject.clone() })
        };
        let subjects = Self::unswitched().into_iter().flat_map(with_each_switch);
        subjects.filter(|subject| subject.validate().is_ok()).collect()
    }

    /// Whether its nodes are told where they are.
    pub fn has_positions(&self) -> bool {
        self.adds_positions || self.protocol.needs_positions()
    }

    fn may_add_positions(&self) -> bool {
        self.protocol.heeds_positions(self.profile) && !self.protocol.needs_positions()
    }

    /// Says why this cannot be checked, if it cannot.
    pub fn validate(&self) -> Result<(), String> {
        if self.switches.contains(&Switch::PlainIp) {
            return Err("`plain-ip` has no boot ids, by which the checker follows routes".into());
        }
        if self.adds_positions && !self.may_add_positions() {
            return Err("`positions=true` is only for a protocol and profile in which they are \
                        optional, such as DOS's default"
                .into());
        }
        let node = Node::new(self.config(NodeId(0)), BootId::new(1), 0);
        node.map(drop).map_err(|error| error.to_string())
    }

    pub(crate) fn config(&self, id: NodeId) -> Config {
        let mut config = Config::new(id.addresses());
        config.protocol = self.protocol;
        config.profile = self.profile;
        config.switches.clone_from(&self.switches);
        #[cfg(feature = "planted-faults")]
        {
            config.planted = self.planted;
        }
        config
    }

    /// Takes one setting, as [`fmt::Display`] writes it.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "protocol" => self.protocol = parse(value)?,
            "profile" => self.profile = parse(value)?,
            "feedback" => self.feedback = parse(value)?,
            "switch" => self.switches.push(parse(value)?),
            "positions" => self.adds_positions = parse(value)?,
            "reuse-boot-id" => self.reuses_boot_id = parse(value)?,
            #[cfg(feature = "planted-faults")]
            "planted" => self.planted = Some(parse(value)?),
            #[cfg(not(feature = "planted-faults"))]
            "planted" => return Err("build again with `--features planted-faults`".into()),
            _ => return Err(format!("there is no setting `{name}`")),
        }
        Ok(())
    }
}

pub(crate) fn parse<T: std::str::FromStr<Err: fmt::Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: T::Err| error.to_string())
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "protocol={} profile={} feedback={}",
            self.protocol, self.profile, self.feedback
        )?;
        for switch in &self.switches {
            write!(f, " switch={switch}")?;
        }
        if self.adds_positions {
            write!(f, " positions=true")?;
        }
        if self.reuses_boot_id {
            write!(f, " reuse-boot-id=true")?;
        }
        #[cfg(feature = "planted-faults")]
        if let Some(fault) = self.planted {
            write!(f, " planted={fault}")?;
        }
        Ok(())
    }
}
