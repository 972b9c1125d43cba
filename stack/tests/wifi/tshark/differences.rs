//! Where tshark 4.0 and the parsers differ for a known cause. Each rule is as narrow as its cause.

use super::fields::Fields;

/// Fields that the rules need from tshark, beyond those that are compared.
pub(super) const CONTEXT: [&str; 3] =
    ["radiotap.flags.datapad", "radiotap.xchannel.freq", "wlan.qos.amsdupresent"];

pub(super) fn cause(name: &str, ours: &Fields, theirs: &Fields) -> Option<&'static str> {
    let is = |name, value| theirs.get(name).is_some_and(|it| it == value);
    let is_control = |subtype| is("wlan.fc.type", "1") && is("wlan.fc.subtype", subtype);
    let is_padded = is("radiotap.flags.datapad", "1");
    let value = ours[name].as_str();
    Some(match name {
        "radiotap.channel.freq" if is("radiotap.xchannel.freq", value) => {
            "tshark has another name for the extended channel"
        }
        "wlan.ta" if is_control("14") && is("wlan.bssid", value) => {
            "tshark calls a CF-End's second address only the BSSID"
        }
        "wlan.bssid" if is_control("15") && is("wlan.ta", value) => {
            "tshark calls a CF-End+CF-Ack's second address only the transmitter"
        }
        "wlan.da" | "wlan.sa" if value.is_empty() && is("wlan.qos.amsdupresent", "1") => {
            "tshark takes an A-MSDU's far ends from its subframes"
        }
        "llc.type" if value.is_empty() && is("wlan.fc.frag", "1") && is("wlan.frag", "0") => {
            "tshark reads a first fragment as a packet"
        }
        "wlan.fcs.status" if value == "placeholder" && is("wlan.fcs.status", "0") => {
            "tshark calls an FCS bad that was never computed"
        }
        "wlan.fcs.status" if value == "1" && is_padded && !is("wlan.fixed.mesh_ttl", "") => {
            "tshark leaves mesh control out of the FCS, as if it were padding"
        }
        "wlan.fcs.status" if value == "1" && is_padded && is_control("5") => {
            "tshark expects padding after an NDP announcement's body"
        }
        _ => return None,
    })
}
