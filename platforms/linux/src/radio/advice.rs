//! What to do about a radio, given what it can do.

use super::survey::Survey;
use super::{Channel, Diagnosis, Mode, Rate, Reports, plan};
use crate::InterfaceName;

/// Programs that set a radio's mode as they see fit, and how to keep each from it.
const MANAGERS: [(&str, &str); 2] = [
    (
        "wpa_supplicant",
        "stop it, or if NetworkManager runs it, give `nmcli device set IFACE managed no`",
    ),
    ("hostapd", "stop it, or take IFACE out of its configuration"),
];

/// Fills in the advice, the command and the link. `channel` is the one to suggest.
pub(super) fn add(diagnosis: &mut Diagnosis, survey: &Survey, channel: Option<Channel>) {
    let name = &survey.name;
    let mut advice = obstacles(diagnosis);
    if let (Some(mode), Some(channel)) = (mode(diagnosis, survey), channel) {
        let faults = faults(diagnosis, survey);
        if !diagnosis.ready || !faults.is_empty() {
            advice.extend(faults);
            advice.extend(rivals(diagnosis, name));
            diagnosis.command = Some(command(diagnosis, survey, mode, channel));
        }
        advice.extend(limits(diagnosis, mode));
        diagnosis.link = Some(format!("{}:{name}", mode.link_kind()));
    }
    diagnosis.advice = advice;
}

/// The mode that its owner has evidently chosen, or else the best one.
fn mode(diagnosis: &Diagnosis, survey: &Survey) -> Option<Mode> {
    let Diagnosis { state, family, modes, active_monitor, .. } = diagnosis;
    let chosen = state.mode.filter(|_| survey.last_choices().is_some() || state.is_joined);
    let is_sound = *active_monitor && family.is_some_and(|it| it.has_sound_active_monitor());
    chosen.or(best_mode(modes, is_sound))
}

/// A monitor that does not acknowledge makes its neighbours repeat every frame, so it comes last.
fn best_mode(modes: &[Mode], monitor_acknowledges: bool) -> Option<Mode> {
    let first = monitor_acknowledges.then_some(Mode::Monitor);
    let mut preferred = first.into_iter().chain([Mode::Ibss, Mode::MeshPoint, Mode::Monitor]);
    preferred.find(|mode| modes.contains(mode))
}

fn command(diagnosis: &Diagnosis, survey: &Survey, mode: Mode, channel: Channel) -> String {
    let shows_retries = diagnosis.family.is_some_and(|family| family.reports == Reports::Retries);
    let with_monitor = if shows_retries && mode != Mode::Monitor { " --with-monitor" } else { "" };
    let take_over = if diagnosis.in_use.is_empty() { "" } else { " --take-over" };
    let (name, kept) = (quoted(survey.name.as_str()), kept_choices(survey, channel));
    format!("hopwise radio {name} --mode {mode} --channel {channel}{kept}{with_monitor}{take_over}")
}

/// The flags that repeat what the last set-up was given, as far as that is sound.
fn kept_choices(survey: &Survey, channel: Channel) -> String {
    let Some(note) = survey.last_choices() else { return String::new() };
    let (mode, mtu, mut flags) = (note.mode, survey.radio.mtu, String::new());
    let rates =
        plan::band(survey, channel).map(|band| survey.phy.rates_in(band)).unwrap_or_default();
    if let Some(rate) = note.rate.filter(|rate| *rate != Rate::default() && rates.contains(rate)) {
        flags += &format!(" --rate {rate}");
    }
    let sound_mtus = plan::mtu_for_whole_packets(mode)..=plan::max_mtu(survey);
    if mtu != plan::usual_mtu(survey, mode) && sound_mtus.contains(&mtu) {
        flags += &format!(" --mtu {mtu}");
    }
    if mode == Mode::Monitor && survey.phy.has_active_monitor && !note.is_active {
        flags += " --passive";
    }
    flags
}

/// A word as a shell must be given it.
fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// What no set-up can cure.
fn obstacles(Diagnosis { blocked, modes, channels, .. }: &Diagnosis) -> Vec<String> {
    let mut found = Vec::new();
    if let Some(block) = blocked {
        found.push(format!("It is blocked by rfkill: {}.", block.remedy()));
    }
    if modes.is_empty() {
        found.push(
            "It has no monitor, IBSS or mesh-point mode, so it cannot carry the mesh.".into(),
        );
    }
    if channels.is_empty() {
        found
            .push("It may send on no channel: name your country with `iw reg set COUNTRY`.".into());
    }
    found
}

/// What a set-up would cure in an interface that is already up in one of the mesh's modes.
fn faults(Diagnosis { state, channels, max_mtu, .. }: &Diagnosis, survey: &Survey) -> Vec<String> {
    let Some(mode) = state.mode.filter(|_| state.is_up) else { return Vec::new() };
    let mut found = Vec::new();
    if let Some(channel) = state.channel.filter(|channel| !channels.contains(channel)) {
        found.push(format!("It may not send on channel {channel}, where it is now."));
    }
    if survey.link.master.is_some() {
        found.push(
            "It is a port of another interface, which takes the frames that it receives.".into(),
        );
    }
    if state.forwards {
        found.push("The kernel routes at this mesh point, and must leave that to hopwise.".into());
    }
    if state.mtu < plan::mtu_for_whole_packets(mode).min(*max_mtu) {
        found.push(format!(
            "Its MTU of {} cannot hold 1500 bytes and the mesh's headers.",
            state.mtu
        ));
    }
    match mode {
        _ if state.note.is_some() => {}
        Mode::Ibss | Mode::MeshPoint if !state.is_joined => {
            found.push("It has joined no network.".into());
        }
        Mode::Monitor => found
            .push("hopwise did not set it up, so it may not acknowledge what it receives.".into()),
        _ => found.push(
            "hopwise did not set it up, so its rate may vary, which hides a link's loss.".into(),
        ),
    }
    found
}

fn rivals(Diagnosis { in_use, .. }: &Diagnosis, name: &InterfaceName) -> Vec<String> {
    let mut found = Vec::new();
    if !in_use.is_empty() {
        found.push("It is in use. The command below ends that use, but stops no program.".into());
    }
    for (program, remedy) in MANAGERS {
        if in_use.iter().any(|what| what.starts_with(program)) {
            let remedy = remedy.replace("IFACE", &quoted(name.as_str()));
            found.push(format!("{program} would undo the set-up. First {remedy}."));
        }
    }
    found
}

/// What will fall short even after a set-up.
fn limits(diagnosis: &Diagnosis, mode: Mode) -> Vec<String> {
    let mut found = Vec::new();
    if mode == Mode::Monitor && !diagnosis.state.is_active.unwrap_or(diagnosis.active_monitor) {
        found.push(
            "This monitor does not acknowledge, so neighbours will use hopwise's own acknowledgements."
                .into(),
        );
    }
    let has_status = mode == Mode::Monitor || diagnosis.socket_status;
    let reports = diagnosis.family.map(|family| family.reports);
    found.push(match if has_status { reports } else { Some(Reports::Nothing) } {
        Some(Reports::Retries) => return found,
        Some(Reports::StationRetries) if mode != Mode::Monitor => return found,
        Some(Reports::StationRetries | Reports::Acknowledgement) => {
            "Without retry counts, a link will look clean until its frames fail outright.".into()
        }
        Some(Reports::AlwaysSuccess | Reports::Nothing) => {
            "Its driver does not report failures, so hopwise will use its own acknowledgements."
                .into()
        }
        None => {
            "Once there is traffic, `hopwise status` shows whether its reports are used.".into()
        }
    });
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use Mode::*;

    #[test]
    fn a_monitor_comes_first_only_if_it_acknowledges() {
        assert_eq!(best_mode(&Mode::ALL, true), Some(Monitor));
        assert_eq!(best_mode(&Mode::ALL, false), Some(Ibss));
        assert_eq!(best_mode(&[Monitor, MeshPoint], false), Some(MeshPoint));
        assert_eq!(best_mode(&[Monitor], false), Some(Monitor));
        assert_eq!(best_mode(&[], true), None);
    }

    #[test]
    fn an_odd_name_is_safe_to_paste_into_a_shell() {
        assert_eq!(quoted("wlp2s0.1"), "wlp2s0.1");
        assert_eq!(quoted("a;b'c"), r"'a;b'\''c'");
    }
}
