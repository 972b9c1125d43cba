//! Lets go of the program code that starting up has mapped.
//!
//! The kernel maps code in large runs, so the dynamic loader and the command line leave nearly all
//! of the binary resident, simulator included. The loop needs a third of it, and maps that again.
//! Letting go after each stage of the start keeps the stages from adding up to a peak.

use std::fs;
use std::ops::Range;

use nix::libc;

/// Does nothing where `/proc` is missing.
pub(crate) fn release_code_pages() {
    let mappings = fs::read_to_string("/proc/self/smaps").unwrap_or_default();
    for code in unchanged_code(&mappings) {
        // SAFETY: the range maps a file read-only, and none of its pages has a private copy, so
        // each reads the same when it is next touched.
        unsafe { libc::madvise(code.start as *mut libc::c_void, code.len(), libc::MADV_DONTNEED) };
    }
}

/// The code and constants of files that nothing, such as the loader or a debugger, has written to.
fn unchanged_code(smaps: &str) -> impl Iterator<Item = Range<usize>> {
    let mut code = None;
    smaps.lines().filter_map(move |line| {
        match *line.split_whitespace().collect::<Vec<_>>() {
            [range, "r-xp" | "r--p", _, _, _, path, ..] if path.starts_with('/') => {
                code = parse_range(range)
            }
            ["Anonymous:", kilobytes, _] => return code.take().filter(|_| kilobytes == "0"),
            _ => {}
        }
        None
    })
}

fn parse_range(text: &str) -> Option<Range<usize>> {
    let (start, end) = text.split_once('-')?;
    Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_untouched_code_from_files_is_released() {
        let smaps = "1000-3000 r-xp 00000000 fe:00 7 /usr/bin/hopwise\nRss: 8 kB\nAnonymous: 0 kB\n\
            3000-4000 rw-p 00002000 fe:00 7 /usr/bin/hopwise\nAnonymous: 0 kB\n\
            5000-6000 r-xp 00000000 fe:00 8 /usr/lib/libc.so.6\nAnonymous: 4 kB\n\
            6000-7000 r--p 00001000 fe:00 8 /usr/lib/libc.so.6\nAnonymous: 4 kB\n\
            7000-8000 r-xp 00000000 00:00 0 [vdso]\nAnonymous: 0 kB\n";
        assert!(unchanged_code(smaps).eq(Some(0x1000..0x3000)));
    }
}
