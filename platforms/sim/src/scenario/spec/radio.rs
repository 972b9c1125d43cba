//! The `[radio]` table.

use super::Entry;
use crate::input::InputError;
use crate::input::limits::Limit;
use crate::scenario::{Fading, Radio};

const KEYS: &[&str] =
    &["range", "sense_range", "rts", "mbit_per_s", "capture_db", "fading", "rician_k"];
const RANGE: Limit = Limit::new(1.0, 100_000.0, " m");
const SENSE_RANGE: Limit = Limit::new(1.0, 1e6, " m");
const CAPTURE: Limit = Limit::new(0.0, f64::INFINITY, " dB");
const RICIAN_K: Limit = Limit::new(0.0, 1000.0, "");
const DSSS_MBIT_PER_S: [f64; 4] = [1.0, 2.0, 5.5, 11.0];

pub(super) fn read(radio: &Entry) -> Result<Radio, InputError> {
    radio.allow(KEYS)?;
    let usual = Radio::default();
    let range_m = radio.get("range").number_or(usual.range_m, RANGE)?;
    Ok(Radio {
        range_m,
        sense_range_m: sense_range(&radio.get("sense_range"), range_m)?,
        rts: radio.get("rts").or(usual.rts, Entry::flag)?,
        bits_per_second: radio.get("mbit_per_s").or(usual.bits_per_second, bit_rate)?,
        capture_db: radio.get("capture_db").number_or(usual.capture_db, CAPTURE)?,
        fading: fading(radio)?,
    })
}

fn sense_range(entry: &Entry, range_m: f64) -> Result<f64, InputError> {
    let sense_range_m = entry.number_or(2.0 * range_m, SENSE_RANGE)?;
    if sense_range_m < range_m {
        let cause = format!("must be at least the range of {range_m} m, not {sense_range_m}");
        return Err(entry.error(cause));
    }
    Ok(sense_range_m)
}

fn bit_rate(entry: &Entry) -> Result<u64, InputError> {
    let rate = entry.any_number()?;
    if !DSSS_MBIT_PER_S.contains(&rate) {
        return Err(entry.error("must be 1, 2, 5.5 or 11"));
    }
    Ok((rate * 1e6) as u64)
}

fn fading(radio: &Entry) -> Result<Fading, InputError> {
    let k = radio.get("rician_k");
    let rician = Fading::Rician { k: k.number_or(6.0, RICIAN_K)? };
    let choices = [("none", Fading::None), ("rayleigh", Fading::Rayleigh), ("rician", rician)];
    let fading = radio.get("fading").or(Fading::None, |entry| entry.choice(&choices))?;
    if k.is_given() && fading != rician {
        return Err(k.error("needs `fading = \"rician\"`"));
    }
    Ok(fading)
}
