//! `hopwise run`: be a node of the mesh.

use std::net::IpAddr;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hopwise_linux::{DEFAULT_SOCKET, DEFAULT_TUN, Daemon, InterfaceName, LinkSpec, Settings};
use hopwise_stack::{Config, IpNet, Profile, Protocol, Switch};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  hopwise run --address 10.42.0.1/16 --link eth0 --open")]
pub(crate) struct Args {
    /// This node's address, with the mesh's range as its prefix. Repeatable; IPv4 and IPv6
    #[arg(long = "address", value_name = "CIDR", required = true, value_parser = parse_address)]
    addresses: Vec<IpNet>,

    /// An interface that reaches neighbours: eth0, monitor:wlan0 or wifi:wlan0. Repeatable
    ///
    /// A radio takes options, as in wifi:wlan0,channel=6,rate=12,mode=mesh-point,take-over. With a
    /// channel, the node sets the radio up itself; without, use `hopwise radio` first.
    #[arg(long = "link", value_name = "SPEC", required = true)]
    links: Vec<LinkSpec>,

    /// Run without a key: anyone on a link can join the mesh and read its traffic
    #[arg(long, required = true)]
    open: bool,

    /// The host interface to create
    #[arg(long, value_name = "NAME", default_value = DEFAULT_TUN)]
    tun: InterfaceName,

    /// Create no host interface: only relay, and answer pings
    #[arg(long, conflicts_with = "tun")]
    no_tun: bool,

    /// The routing protocol, which must be the same on every node
    #[arg(long, value_name = "NAME", default_value_t, value_parser = one_of(Protocol::ALL, Protocol::name))]
    protocol: Protocol,

    /// The protocol as we would deploy it, or as its paper has it
    #[arg(long, value_name = "NAME", default_value_t, value_parser = one_of(Profile::ALL, Profile::name))]
    profile: Profile,

    /// A change to that profile. Repeatable
    #[arg(long = "switch", value_name = "NAME", value_parser = one_of(Switch::ALL, Switch::name))]
    switches: Vec<Switch>,

    /// The control socket to create
    #[arg(long, value_name = "PATH", default_value = DEFAULT_SOCKET)]
    socket: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let mut node = Config::new(args.addresses);
    node.protocol = args.protocol;
    node.profile = args.profile;
    node.switches = args.switches;

    let mut settings = Settings::new(node, args.links);
    settings.tun = (!args.no_tun).then_some(args.tun);
    settings.socket = args.socket;

    Ok(Daemon::start(settings)?.run()?)
}

fn parse_address(text: &str) -> Result<IpNet, String> {
    text.parse().map_err(|_| match text.parse() {
        Ok(IpAddr::V4(_)) => format!("add the length of the mesh's prefix, as in {text}/16"),
        Ok(IpAddr::V6(_)) => format!("add the length of the mesh's prefix, as in {text}/64"),
        Err(_) => {
            "give an address and a prefix length, as in 10.42.0.1/16 or fd42::1/64".to_owned()
        }
    })
}

/// Parses a name, and lets clap list the choices in its help and its errors.
pub(crate) fn one_of<T>(
    choices: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + Send + Sync + FromStr + 'static,
    T::Err: std::error::Error + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().copied().map(name)).try_map(|name| name.parse())
}
