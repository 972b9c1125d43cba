//! Flow files: CSV with a row for each constant-rate flow.

use std::path::Path;
use std::time::Duration;

use hopwise_input::{Column, Sheet};

use super::limits::{self, MOST_FLOWS, PACKET_RATE, PAYLOAD, TIME};
use super::{DecimalMark, InputError, Mistake, read_text};
use crate::scenario::{Flow, Traffic};

const COLUMNS: [Column; 6] = [
    Column::required(&["src"]),
    Column::required(&["dst"]),
    Column::required(&["start_s"]),
    Column::required(&["stop_s"]),
    Column::required(&["rate_pps"]),
    Column::required(&["bytes"]),
];

/// Reads the flows of a mesh that has so many nodes.
pub fn read_flows(path: &Path, nodes: usize) -> Result<Vec<Flow>, InputError> {
    parse(&read_text(path)?, nodes).map_err(|mistake| mistake.in_file(path))
}

fn parse(text: &str, nodes: usize) -> Result<Vec<Flow>, Mistake> {
    let Sheet { rows, decimal_mark, .. } = Sheet::read(text, COLUMNS, MOST_FLOWS)?;
    rows.iter()
        .map(|row| flow(&row.cells, decimal_mark, nodes).map_err(Mistake::on(row.line)))
        .collect()
}

fn flow(cells: &[String; 6], mark: DecimalMark, nodes: usize) -> Result<Flow, String> {
    let [src, dst, start_s, stop_s, rate_pps, bytes] = cells;
    let node = |name, cell| {
        let node = mark.parse(cell).and_then(|number| limits::node(number, nodes));
        node.map_err(|cause| format!("{name} {cause}"))
    };
    let flow = Flow {
        from: node("src", src)?,
        to: node("dst", dst)?,
        start: Duration::from_secs_f64(mark.read("start_s", start_s, TIME)?),
        stop: Duration::from_secs_f64(mark.read("stop_s", stop_s, TIME)?),
        traffic: Traffic::Cbr {
            packets_per_second: mark.read("rate_pps", rate_pps, PACKET_RATE)?,
            bytes: mark.read("bytes", bytes, PAYLOAD)? as usize,
        },
    };
    limits::flow(flow).map_err(|cause| format!("the flow {cause}"))
}
