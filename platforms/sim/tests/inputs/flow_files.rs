use std::time::Duration;

use hopwise_sim::NodeId;
use hopwise_sim::input::{InputError, read_flows};
use hopwise_sim::scenario::{Flow, Traffic};

use crate::{assert_refused, encodings, gzip, with_file};

const HEADER: &str = "src,dst,start_s,stop_s,rate_pps,bytes";
const SAMPLE: &str =
    "src,dst,start_s,stop_s,rate_pps,bytes\n0,4,1.250,20.500,4,512\n3,1,2.000,9.125,10,1024\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Flow>, InputError> {
    with_file(bytes, |path| read_flows(path, 5))
}

#[test]
fn a_row_is_a_constant_rate_flow() {
    let flows = read(SAMPLE).unwrap();
    let first = Flow {
        from: NodeId(0),
        to: NodeId(4),
        start: Duration::from_millis(1250),
        stop: Duration::from_millis(20_500),
        traffic: Traffic::Cbr { packets_per_second: 4.0, bytes: 512 },
    };
    assert_eq!((flows.len(), flows[0]), (2, first));
}

#[test]
fn ordinary_variants_give_the_same_flows() {
    let semicolons = SAMPLE.replace(',', ";");
    let layouts = [
        SAMPLE.to_uppercase(),
        SAMPLE.replace(',', "\t"),
        SAMPLE.replace(',', "   "),
        SAMPLE.replace(',', " , "),
        SAMPLE.replace('\n', ",,\n,,,,,,,\n"),
        SAMPLE.replace("start_s", "Start (s)").replace("512", "512.0"),
        SAMPLE.lines().map(|row| format!("\"{}\"\n", row.replace(',', "\",\""))).collect(),
        SAMPLE.replace(',', "\t").replace('.', ",").replace("20,500", "20,5"),
        format!("Flows, second try\n\n{SAMPLE}"),
        format!("sep=;\n{semicolons}"),
        semicolons.replace('.', ","),
        SAMPLE.replace("\n3", &format!("\n{HEADER}\n3")),
        "bytes,note,dst,src,rate_pps,stop_s,start_s\n\
         512,\"a, b\nc\",4,0,4,20.5,1.25\n1024,,1,3,1e1,9.125,2\n"
            .to_owned(),
    ];
    for variant in layouts.map(Vec::from).into_iter().chain(encodings(SAMPLE)) {
        assert_eq!(read(&variant), read(SAMPLE), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn thousands_may_be_separated_where_that_is_plain() {
    let stop =
        |cell| read(format!("{HEADER}\n0,1,1,\"{cell}\",4,512\n")).map(|flows| flows[0].stop);
    for cell in ["1,200.5", "1.200,5", "1\u{a0}200,5"] {
        assert_eq!(stop(cell), Ok(Duration::from_millis(1_200_500)));
    }
    for cell in ["1.200.5", "1,20.5", "1 2"] {
        assert_refused(stop(cell), 2, "must be a plain number");
    }
}

#[test]
fn a_wrong_row_is_refused_with_its_line() {
    for (row, cause) in [
        ("0,5,1,2,4,512", "dst names node 5, but the nodes are 0 to 4"),
        ("-1,2,1,2,4,512", "src names node -1"),
        ("2,2,1,2,4,512", "from node 2 to itself"),
        ("0,1,-1,2,4,512", "start_s must be from 0"),
        ("0,1,NaN,2,4,512", "not NaN"),
        ("0,1,3,2,4,512", "stops at 2 s, before it starts at 3 s"),
        ("0,1,1,2,0,512", "rate_pps must be from"),
        ("0,1,1,2,1e300,512", "not 1e300"),
        ("0,1,1,2,4,65000", "bytes must be from 4 to 1472"),
        ("0,1,1,2,4,51.2", "whole number"),
        ("0,1,1,,4,512", "stop_s is empty"),
        ("0,1,1,soon,4,512", "`soon`"),
        ("0,1,1,2", "cut short"),
        ("0,1,1,5,2,4,512", "comma"),
        ("0,1,1,\"1,250\",4,512", "could be 1.250 or 1250"),
        ("0,1,1,2,4,\"512\n0,1,1,2,4,512", "quote"),
    ] {
        assert_refused(read(format!("{SAMPLE}\n\n{row}\n")), 6, cause);
    }
}

#[test]
fn a_wrong_header_is_refused_with_the_right_one() {
    assert_refused(read(""), 1, HEADER);
    assert_refused(read("0,1,1,2,4,512\n"), 1, HEADER);
    assert_refused(read(format!("title\n{}", SAMPLE.replace("bytes", "size"))), 2, "column bytes");
    assert_refused(read(SAMPLE.replace("bytes", "bytes,dst")), 1, "two columns are named dst");
    assert_refused(read(HEADER), 1, "no row");
}

#[test]
fn a_file_that_was_cut_short_is_refused() {
    let rows = "0,1,1,2,4,512\n".repeat(3);
    assert_refused(read(format!("{HEADER}\n{}", &rows[..rows.len() - 2])), 4, "cut short");

    let packed = gzip(SAMPLE);
    let error = read(&packed[..packed.len() - 10]).unwrap_err();
    assert!(error.to_string().contains("sample: cannot be read to its end"), "{error}");
}
