//! Numbers as programs and spreadsheets write them, with a decimal point or a decimal comma.

use crate::{Limit, quoted};

/// What one file puts before a number's fraction. Only that tells what `1,250` means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// A comma, if any number has one that cannot be separating thousands.
    pub fn of<'a>(mut words: impl Iterator<Item = &'a str>) -> Self {
        let proves_comma = |word: &str| {
            word.rfind(',') > word.rfind('.')
                && !may_be_thousands(word, ',')
                && plain(word).is_some()
        };
        if words.any(proves_comma) { Self::Comma } else { Self::Point }
    }

    /// The number in `word`. The error reads on from the value's name.
    pub fn parse(self, word: &str) -> Result<f64, String> {
        let other_mark = if self == Self::Point { ',' } else { '.' };
        if may_be_thousands(word, other_mark) {
            let (fraction, thousands) = (word.replace(',', "."), word.replace(other_mark, ""));
            return Err(format!(
                "is {}, which could be {fraction} or {thousands}; \
                 write all numbers with a decimal point and no thousands separator",
                quoted(word)
            ));
        }
        plain(word).ok_or_else(|| match word {
            "" => "is empty".to_owned(),
            _ => format!("must be a plain number, as in 1250.5, not {}", quoted(word)),
        })
    }

    /// The number in `word`, if within its limit. The error starts with `name`.
    pub fn read(self, name: &str, word: &str, limit: Limit) -> Result<f64, String> {
        let value = self.parse(word).and_then(|value| limit.check(value));
        value.map_err(|cause| format!("{name} {cause}"))
    }
}

fn plain(word: &str) -> Option<f64> {
    let value = word
        .parse()
        .or_else(|_| ungrouped(word).replace(',', ".").replace('\u{2212}', "-").parse());
    // Adding 0 turns -0 into 0.
    value.ok().map(|value: f64| value + 0.0)
}

/// Drops the separators that can be nothing else, as in `1,200.5`, `1.200,5` and `1 200`.
fn ungrouped(word: &str) -> String {
    let (whole, fraction) = word.split_at(word.rfind(['.', ',']).unwrap_or(word.len()));
    let is_separator = |each: char| {
        (each.is_whitespace() || matches!(each, '.' | ',')) && !fraction.starts_with(each)
    };
    let groups: Vec<_> = whole.split(is_separator).collect();
    if groups.iter().skip(1).all(|group| group.len() == 3) {
        groups.concat() + fraction
    } else {
        word.to_owned()
    }
}

fn may_be_thousands(word: &str, mark: char) -> bool {
    let Some((before, after)) = word.trim_start_matches(['-', '+']).split_once(mark) else {
        return false;
    };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&before.len()) && !before.starts_with('0');
    leads && after.len() == 3 && is_digits(before) && is_digits(after)
}
