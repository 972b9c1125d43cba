//! Scenarios that are built in.

/// A scenario file that is built in.
pub struct Preset {
    pub name: &'static str,
    pub toml: &'static str,
}

macro_rules! presets {
    ($($name:literal),+) => {
        &[$(Preset { name: $name, toml: include_str!(concat!("../../../presets/", $name, ".toml")) }),+]
    };
}

/// Every preset.
pub const PRESETS: &[Preset] = presets![
    "patent-50-10",
    "patent-50-30",
    "patent-100-10",
    "patent-100-30",
    "thesis-25-15",
    "thesis-50-1"
];

impl Preset {
    /// The comment on its first line.
    pub fn summary(&self) -> &'static str {
        self.toml.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}
