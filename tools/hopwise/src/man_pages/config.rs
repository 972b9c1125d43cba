//! The page of the config file, whose settings are the flags of `hopwise run`.

use clap::{Arg, ArgAction, Args, Command};
use clap_mangen::roff::{Roff, bold, italic, roman};
use hopwise_linux::Setting;

use crate::settings::Options;

pub(super) const PAGE_NAME: &str = "hopwise.toml";

pub(super) fn page() -> String {
    let flags = Options::augment_args(Command::new("run"));
    let mut settings = Roff::new();
    for setting in Setting::ALL {
        let flag = flags.get_arguments().find(|flag| flag.get_long() == Some(setting.name()));
        describe(setting, flag.expect("every setting is a flag"), &mut settings);
    }
    include_str!("config.roff").replace(".\\\" SETTINGS\n", &settings.render())
}

fn describe(setting: Setting, flag: &Arg, page: &mut Roff) {
    let name = flag.get_value_names().map(|names| names.join(" ")).unwrap_or_default();
    let value = match flag.get_action() {
        ArgAction::SetTrue => vec![roman("true")],
        ArgAction::Append => vec![roman("[\""), italic(name), roman("\", ...]")],
        _ => vec![roman("\""), italic(name), roman("\"")],
    };
    page.control("TP", []).text([vec![bold(setting.name()), roman(" = ")], value].concat());

    let help = flag.get_long_help().or(flag.get_help()).map(ToString::to_string);
    for paragraph in help.unwrap_or_default().split("\n\n") {
        page.text([roman(paragraph)]).control("br", []);
    }
    let choices = flag.get_possible_values();
    if flag.get_action().takes_values() && !choices.is_empty() {
        let names: Vec<_> = choices.iter().map(|choice| choice.get_name()).collect();
        page.text([roman(format!("One of: {}.", names.join(", ")))]);
    }
    let remedy = if setting.is_reloadable() { "reload" } else { "restart" };
    page.text([roman(format!("A change needs a {remedy}."))]);
}
