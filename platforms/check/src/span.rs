//! How a trace writes a length of time.

use std::time::Duration;

/// Longer than any timer of the stack.
const LONGEST_SPAN: Duration = Duration::from_secs(600);

pub(crate) fn parse_span(text: &str) -> Result<Duration, String> {
    let read = |unit| text.strip_suffix(unit)?.parse().ok();
    let span = read("ms").map(Duration::from_millis).or(read("s").map(Duration::from_secs));
    span.filter(|&span| span <= LONGEST_SPAN)
        .ok_or_else(|| format!("`{text}` is not a time such as 20ms or 3s, up to {LONGEST_SPAN:?}"))
}

pub(crate) fn span_text(span: Duration) -> String {
    match span.subsec_millis() {
        0 => format!("{}s", span.as_secs()),
        _ => format!("{}ms", span.as_millis()),
    }
}
