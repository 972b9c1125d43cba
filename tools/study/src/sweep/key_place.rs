//! Finds where a sweep's text has a dotted key.
//!
//! Keys such as `radio.rts` and `radio.range` parse as one table, whose place is that of the first.

use toml::de::{DeTable, DeValue};

/// The offset of the key's last part, given the offset of its first.
pub(super) fn find(text: &str, first_part: usize, dotted_key: &str) -> Option<usize> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let start = (first_part, value_of_key_at(&root, first_part)?);
    let (offset, _) = dotted_key.split('.').skip(1).try_fold(start, |(_, value), part| {
        let (key, inner) = value.as_table()?.iter().find(|(key, _)| key.get_ref() == part)?;
        Some((key.span().start, inner.get_ref()))
    })?;
    Some(offset)
}

fn value_of_key_at<'a>(within: &'a DeValue<'a>, offset: usize) -> Option<&'a DeValue<'a>> {
    match within {
        DeValue::Array(items) => {
            items.iter().find_map(|item| value_of_key_at(item.get_ref(), offset))
        }
        DeValue::Table(table) => table.iter().find_map(|(key, value)| {
            let value = value.get_ref();
            if key.span().start == offset { Some(value) } else { value_of_key_at(value, offset) }
        }),
        _ => None,
    }
}
