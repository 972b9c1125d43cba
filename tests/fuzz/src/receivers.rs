//! What a GPS receiver or gpsd sends. Every fix must be a place on the Earth.

use hopwise_position::{Decoder, Pace, Reading};

use crate::{Target, texts};

const SENTENCES: &str = "GPGSA,A,3,05,12,30,07,,,,,,,,,2.0,1.0,1.0\n\
    GPGGA,235959.5,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,\n\
    GNRMC,235959.5,A,4807.038,N,01131.000,E,10.0,090.0,230394,3.1,W,A\n\
    GPGGA,000001,4807.040,N,01131.004,E,2,08,0.9,547,M,,M,,\nGPRMC,,V,,,,,,,,,,N";
const REPORTS: &str = r#"{"class":"DEVICES","devices":[]}
{"class":"TPV","device":"a","mode":3,"time":"2026-11-22T23:59:59.5Z","lat":1,"lon":2,"alt":3}
{"class":"TPV","device":"a","mode":3,"time":"2026-11-23T00:00:01Z","lat":1.0001,"lon":2,"altMSL":4}
{"class":"TPV","device":"b","mode":2,"lat":1,"lon":2,"speed":3,"track":4,"climb":5}
{"class":"DEVICE","path":"a","activated":0}
"#;

pub(crate) const NMEA: Target = Target {
    name: "nmea",
    run: |bytes| {
        fixes(Decoder::nmea(), bytes);
        fixes(Decoder::nmea(), &with_checksums(bytes));
    },
    seeds: || vec![SENTENCES.into(), with_checksums(SENTENCES.as_bytes())],
};

pub(crate) const GPSD: Target = Target {
    name: "gpsd",
    run: |bytes| _ = fixes(Decoder::gpsd(), bytes),
    seeds: || texts([REPORTS]),
};

/// Makes a sentence of each line, since few that the fuzzer has changed would pass as they are.
fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let sentence = |body: &[u8]| {
        let tail = format!("*{:02X}\r\n", body.iter().fold(0, |sum, byte| sum ^ byte));
        [b"$", body, tail.as_bytes()].concat()
    };
    bytes.split(|&byte| byte == b'\n').flat_map(sentence).collect()
}

/// Checks each fix, and counts them.
fn fixes(mut decoder: Decoder, bytes: &[u8]) -> usize {
    let (mut pace, mut count) = (Pace::default(), 0);
    for (time, reading) in decoder.read(bytes) {
        assert!(pace.due(None) <= pace.due(time));
        if let Reading::Fix(fix) = reading {
            let [x, y, z] = fix.course().start().metres();
            assert!((6.3e6..7.4e6).contains(&x.hypot(y).hypot(z)) && fix.speed() < 5e3, "{fix:?}");
            count += 1;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seeds_give_fixes() {
        assert_eq!(fixes(Decoder::nmea(), &with_checksums(SENTENCES.as_bytes())), 3);
        assert_eq!(fixes(Decoder::gpsd(), REPORTS.as_bytes()), 2);
    }
}
