//! The one place where a file of settings becomes text.

use alloc::string::String;

const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';
const NO_BREAK_SPACE: char = '\u{a0}';

/// ASCII text with `\n` between its lines and only plain spaces, from UTF-8 or UTF-16, which
/// blank flash may follow.
///
/// Other characters, and bytes of a legacy code page, become `?`, which does no harm in a comment.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let blank = bytes.iter().rev().take_while(|byte| matches!(byte, 0 | 0xff)).count();
    let length = bytes.len() - blank;
    // The last character of UTF-16 may end in a zero byte.
    let wide = bytes.get(..length.next_multiple_of(2)).unwrap_or(bytes);
    // UTF-16 without a byte-order mark shows in the zero half of its first character.
    match &bytes[..length] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(wide, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(wide, u16::from_be_bytes),
        narrow => tidy(&mut String::from_utf8_lossy(narrow).chars()),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    tidy(&mut characters.map(|each| each.unwrap_or(char::REPLACEMENT_CHARACTER)))
}

fn tidy(characters: &mut dyn Iterator<Item = char>) -> Option<String> {
    let (mut text, mut previous) = (String::new(), None);
    for character in characters {
        match character {
            '\0' => return None,
            BYTE_ORDER_MARK | DOS_END_OF_FILE => {}
            '\n' if previous == Some('\r') => {}
            '\r' => text.push('\n'),
            '\t' | NO_BREAK_SPACE => text.push(' '),
            _ => text.push(if character.is_ascii() { character } else { '?' }),
        }
        previous = Some(character);
    }
    Some(text)
}
