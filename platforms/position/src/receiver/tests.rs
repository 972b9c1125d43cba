use super::*;

const GGA: &str = "GPGGA,120000,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,";
const RMC: &str = "GNRMC,120000,A,4807.038,N,01131.000,E,10.0,090.0,230394,,,A";

fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

fn decode(mut decoder: Decoder, bytes: impl AsRef<[u8]>) -> Vec<Reading> {
    // A serial line gives a few bytes at a time.
    let pieces = bytes.as_ref().chunks(7);
    pieces.flat_map(|piece| Vec::from_iter(decoder.read(piece))).map(|(_, it)| it).collect()
}

fn nmea(bodies: &[&str]) -> Vec<Reading> {
    decode(Decoder::nmea(), bodies.iter().copied().map(sentence).collect::<String>())
}

fn gpsd(lines: &[&str]) -> Vec<Reading> {
    decode(Decoder::gpsd(), lines.join("\r\n") + "\r\n")
}

#[track_caller]
fn last_fix(readings: &[Reading]) -> Fix {
    let Some(&Reading::Fix(fix)) = readings.last() else { panic!("{readings:?}") };
    fix
}

#[track_caller]
fn assert_velocity(fix: Fix, expected: [f64; 3]) {
    assert!(fix.velocity.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.02), "{fix:?}");
}

#[test]
fn rmc_and_gga_make_one_fix_in_either_order() {
    for bodies in [[GGA, RMC], [RMC, GGA]] {
        let fix = last_fix(&nmea(&bodies));
        assert!((fix.location.latitude - 48.1173).abs() < 1e-9, "{fix:?}");
        assert_eq!(fix.location.altitude, Some(545.4));
        assert_velocity(fix, [5.144, 0.0, 0.0]);
    }
}

#[test]
fn gga_alone_gives_a_velocity_across_midnight_and_the_antimeridian() {
    let fix = last_fix(&nmea(&[
        "GAGGA,235959,0000.000,N,17959.997,E,4,12,0.9,10.0,M,,M,,",
        "GAGGA,000001,0000.000,N,17959.997,W,4,12,0.9,16.0,M,,M,,",
    ]));
    assert_velocity(fix, [5.566, 0.0, 3.0]);
}

#[test]
fn a_2d_fix_has_no_altitude() {
    let flat = "GPGSA,A,2,05,12,30,,,,,,,,,,17.0,17.0,0.0";
    let solid = "GPGSA,A,3,05,12,30,07,,,,,,,,,2.0,1.0,1.0";
    let altitude = |bodies: &[&str]| last_fix(&nmea(bodies)).location.altitude;
    assert_eq!(altitude(&[flat, GGA]), None);
    assert_eq!(altitude(&[GGA, flat, RMC]), None);
    assert_eq!(altitude(&[&GGA.replace(",08,", ",03,")]), None);
    assert_eq!(altitude(&[flat, solid, GGA]), Some(545.4));
    assert_eq!(altitude(&[GGA, &RMC.replace("120000", "120010")]), None);
}

#[test]
fn a_place_that_is_marked_invalid_is_no_fix() {
    let (void, unfixed) = (RMC.replace(",A,", ",V,"), GGA.replace(",E,1,", ",E,0,"));
    let cold = ["GPRMC,,V,,,,,,,,,,N", "GPGGA,,,,,,0,00,99.99,,,,,,"];
    assert_eq!(nmea(&[&void, &unfixed, cold[0], cold[1]]), [Reading::NoFix; 4]);
}

#[test]
fn damage_is_counted_and_the_next_sentence_is_read() {
    for damaged in [
        sentence(GGA).replace("4807", "4808"),
        sentence("GPGSV,1,1,00").replace("00*", "01*"),
        format!("${GGA}\n"),
        sentence(&GGA.replace("4807", "9907")),
        sentence(&RMC.replace("10.0", "nan")),
        sentence("GPRMC,soon"),
        "x".repeat(nmea::LONGEST_LINE + 1),
    ] {
        let readings = decode(Decoder::nmea(), damaged.clone() + &sentence(GGA));
        assert!(matches!(readings[..], [Reading::Bad, Reading::Fix(_)]), "{damaged} {readings:?}");
    }
}

#[test]
fn other_sentences_are_no_damage() {
    assert_eq!(nmea(&["PGRMC,A,218.8,100", "PUBX,00", "GPZDA,081411,26,05,2014,,", "GPXYZ"]), []);
}

#[test]
fn a_log_is_read_however_it_was_saved() {
    let text = format!("\u{feff}# a walk\n12:00:00 {} \n{}", sentence(GGA), sentence(RMC));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.replace('\n', "\r").into(), text.into(), utf16] {
        assert_eq!(decode(Decoder::nmea(), bytes), nmea(&[GGA, RMC]));
    }
}

#[test]
fn no_value_of_any_field_gives_an_impossible_fix() {
    let values = ["", "0", "-1", "60", "99999999", "1e39", "1e-320", "nan", "inf", "1200nan", "N"];
    for (body, value) in [GGA, RMC].into_iter().flat_map(|body| values.map(|it| (body, it))) {
        for at in 1..body.split(',').count() {
            let mut fields = Vec::from_iter(body.split(','));
            fields[at] = value;
            for reading in nmea(&[&GGA.replace("120000", "115959"), &fields.join(",")]) {
                let Reading::Fix(fix) = reading else { continue };
                assert!(fix.location.fault().is_none() && fix.speed() < 5e3, "{fields:?} {fix:?}");
            }
        }
    }
}

fn tpv(device: &str, rest: &str) -> String {
    format!(r#"{{"class":"TPV","device":"{device}","lat":-27.2,"lon":153.0,{rest}}}"#)
}

#[test]
fn gpsd_gives_altitude_and_climb_only_in_three_dimensions() {
    let rest = r#""altHAE":45.2,"altMSL":3.1,"speed":2,"track":180,"climb":1.5"#;
    let solid = last_fix(&gpsd(&[&tpv("a", &format!(r#""mode":3,{rest}"#))]));
    let flat = last_fix(&gpsd(&[&tpv("a", &format!(r#""mode":2,{rest}"#))]));
    assert_eq!((solid.location.altitude, flat.location.altitude), (Some(3.1), None));
    assert_velocity(solid, [0.0, -2.0, 1.5]);
    assert_velocity(flat, [0.0, -2.0, 0.0]);
}

#[test]
fn a_speed_without_a_track_leaves_the_velocity_alone() {
    let whole = tpv("a", r#""mode":2,"time":"2026-11-22T09:53:05.802Z","speed":1,"track":90"#);
    let early = tpv("a", r#""mode":2,"time":"2026-11-22T09:53:06.802Z","speed":11.4"#);
    assert_velocity(last_fix(&gpsd(&[&whole, &early])), [1.0, 0.0, 0.0]);
}

#[test]
fn one_of_several_devices_is_followed_until_it_fails() {
    let (first, second) = (tpv("a", r#""mode":2"#), tpv("b", r#""mode":3,"alt":7"#));
    let unplugged = r#"{"class":"DEVICE","path":"a","activated":0}"#;
    assert_eq!(gpsd(&[&first, &second, &tpv("b", r#""mode":1"#)]).len(), 1);
    for failure in [vec![unplugged], vec![&*second; 30]] {
        let lines = [&[&*first], &failure[..], &[&*second]].concat();
        assert_eq!(last_fix(&gpsd(&lines)).location.altitude, Some(7.0));
    }
}

#[test]
fn gpsd_says_why_it_has_no_fix() {
    let readings = gpsd(&[
        r#"{"class":"VERSION","release":"3.22","proto_major":3}"#,
        r#"{"class":"DEVICES","devices":[]}"#,
        r#"{"class":"DEVICE","path":"a","activated":"2026-12-24T17:42:33.372Z","bps":115200}"#,
        r#"{"class":"TPV","mode":3}"#,
        &tpv("a", r#""mode":1"#),
        "SSH-2.0-OpenSSH",
    ]);
    assert_eq!(readings, [Reading::NoReceiver, Reading::NoFix, Reading::Bad]);
}
