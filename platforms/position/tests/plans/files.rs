use std::path::Path;

use crate::*;

const SAMPLES: [&str; 3] = [PATROL_CSV, PATROL_GPX, SURVEY_PLAN];

#[test]
fn encodings_and_line_ends_make_no_difference() {
    for sample in SAMPLES {
        let windows = format!("\u{feff}{}", sample.replace('\n', "\r\n"));
        let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(load(&windows).unwrap(), load(sample).unwrap());
        assert_eq!(load(utf16).unwrap(), load(sample).unwrap());
    }
}

#[test]
fn xml_and_json_that_are_cut_anywhere_are_refused() {
    for sample in [PATROL_GPX, SURVEY_PLAN] {
        for length in (1..sample.trim_end().len()).step_by(7) {
            assert_refused(&sample[..length], "line", "");
        }
    }
}

#[test]
fn only_a_regular_file_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let refusal = |path: &Path| Plan::load(path).unwrap_err().to_string();
    assert!(refusal(&pipe).ends_with("pipe: is not a regular file"));
    assert!(refusal(folder.path()).ends_with("is not a regular file"));
    assert!(refusal(&folder.path().join("absent")).contains("absent: cannot be opened"));
}

#[test]
fn sizes_are_limited() {
    assert_refused(vec![b' '; 33 << 20], "", "limit of 32 MiB");
    assert_refused(",".repeat(1 << 20), "line 1", "longer than the limit");
    assert_refused(format!("t,lat,lon\n{}", "0,1,2\n".repeat(200_001)), "line 200002", "limit");
}

#[test]
fn a_waypoint_list_is_told_from_csv() {
    assert_refused("QGC WPL 110\n0\t1\t0\t16\n", "", "save it as a .plan");
}
