//! The page, in headless Chromium.

use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::{Value, json};

use crate::desk::{Desk, TINY, expect_status};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --user-data-dir=profile \
    --virtual-time-budget=20000 --dump-dom";

/// Opens the report with visitor.js in it, and returns what that saw.
fn visit(desk: &Desk) -> Value {
    let visitor = format!("<head><script>{}</script>", include_str!("visitor.js"));
    desk.write("visited.html", desk.read("report.html").replacen("<head>", &visitor, 1));
    let is_root = fs::metadata(desk.path("visited.html")).unwrap().uid() == 0;
    let mut chromium = desk.command("chromium", FLAGS);
    chromium.args(is_root.then_some("--no-sandbox")).arg(desk.path("visited.html"));
    let page = expect_status(&mut chromium, 0).stdout;
    let (_, seen) = page.rsplit_once(r#"<script type="seen">"#).expect("the visit never ended");
    serde_json::from_str(seen.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_page_plots_and_plays_and_keeps_names_as_text() {
    let desk = Desk::new();
    if !desk.is_installed("chromium") {
        return;
    }
    let name = r#"</script></title><i class="x">fast</i> & "good" <!--"#;
    let sweep = TINY.replace("name = \"dos\"", &format!("name = '{name}'"));
    desk.write("tiny.toml", format!("title = '{name}'\n{sweep}label = '{name}'"));
    desk.hopwise("sweep tiny.toml");
    desk.hopwise("report tiny.jsonl");
    let seen = visit(&desk);

    assert_eq!(seen["faults"], json!([]));
    assert_eq!(seen["links"], json!([]));
    assert_eq!([&seen["title"], &seen["firstLegend"]], [name; 2]);
    assert_eq!(seen["italics"], 0);
    // Six metrics, of two variants at two pause times.
    assert_eq!([&seen["plots"], &seen["curves"], &seen["intervals"]], [6, 12, 24]);

    let [opened, played, paused, scrubbed, ended] =
        ["opened", "played", "paused", "scrubbed", "ended"].map(|moment| &seen[moment]);
    assert_eq!(opened["nodes"].as_str().unwrap().matches('M').count(), 8);
    assert!(played["time"].as_f64() > opened["time"].as_f64());
    assert_ne!(played["nodes"], opened["nodes"]);
    assert_eq!(paused, played);
    assert_eq!(scrubbed, opened);
    assert_eq!(seen["layersDrawn"], json!({ "hops": true, "broadcasts": true }));

    let outcome = &desk.runs("tiny.jsonl")[0]["outcome"];
    let clock = format!("20.0 s · {} of {} delivered", outcome["delivered"], outcome["sent"]);
    assert_eq!([&ended["clock"], &ended["button"]], [&clock, "Play"]);
}
