//! A time as a person typed it. From 2^53 ticks on, an `f64` cannot tell neighbouring ticks apart,
//! so such a time goes from its digits to ticks without passing through one.

use std::cmp::Ordering;
use std::fmt;
use std::io::Write;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Further digits lie far below one tick of any time that the clock can hold.
const MOST_DIGITS: u128 = 10_u128.pow(30);

/// The number `digits` × 10^`exponent`, which is 0 or more, or else infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    pub const ZERO: Self = Self { digits: 0, exponent: 0 };
    pub const INFINITY: Self = Self { digits: u128::MAX, exponent: i32::MAX };

    /// The shortest decimal that reads as `float`; `None` if that is NaN or negative.
    pub fn of(float: f64) -> Option<Self> {
        let mut text = [b' '; 32];
        write!(&mut text[..], "{float:e}").ok()?;
        str::from_utf8(&text).ok()?.trim_end().parse().ok()
    }

    /// The number `digits` × 10^`exponent`.
    pub fn new(mut digits: u64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::ZERO;
        }
        while digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Self { digits: digits.into(), exponent }
    }

    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::INFINITY)
    }

    /// Whether it has so few digits that it survives as an `f64`, as most typed numbers do.
    pub fn is_short(self) -> bool {
        self.digits < 10_u128.pow(f64::DIGITS)
    }

    pub fn times(self, factor: u64) -> Self {
        let (mut digits, mut exponent) = (self.digits, self.exponent);
        while digits.checked_mul(factor.into()).is_none() {
            (digits, exponent) = (digits / 10, exponent.saturating_add(1));
        }
        Self { digits: digits * u128::from(factor), exponent }
    }

    /// How many times 10^`unit` it holds, and whether half a unit or more remains.
    pub(super) fn in_units(self, unit: i32) -> (u128, bool) {
        let shift = self.exponent.saturating_sub(unit);
        let power = 10_u128.checked_pow(shift.unsigned_abs());
        match power {
            _ if shift >= 0 => (self.digits.saturating_mul(power.unwrap_or(u128::MAX)), false),
            Some(power) => (self.digits / power, self.digits % power >= power / 2),
            None => (0, false),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let unit = self.exponent.min(other.exponent);
        self.in_units(unit).partial_cmp(&other.in_units(unit))
    }
}

/// It reads what an `f64` reads.
impl FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let float = text.parse().ok().filter(|float: &f64| *float >= 0.0);
        match float.ok_or("it must be a number, 0 or more")? {
            f64::INFINITY => return Ok(Self::INFINITY),
            0.0 => return Ok(Self::ZERO),
            _ => {}
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut exponent = exponent.parse::<i32>().unwrap_or(0).saturating_sub(fraction.len() as i32);
        let mut digits = 0;
        for digit in whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit) {
            match digits < MOST_DIGITS {
                true => digits = digits * 10 + u128::from(digit - b'0'),
                false => exponent += 1,
            }
        }
        while digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Ok(Self { digits, exponent })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, places) = (self.digits, self.exponent.unsigned_abs() as usize);
        match self.exponent {
            i32::MAX => f.write_str("inf"),
            0..=20 if digits > 0 => write!(f, "{digits}{:0<places$}", ""),
            0..=20 => f.write_str("0"),
            -30..0 => {
                let power = 10_u128.pow(places as u32);
                write!(f, "{}.{:0places$}", digits / power, digits % power)
            }
            exponent => write!(f, "{digits}e{exponent}"),
        }
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_float_is_read() {
        for (text, plain) in [
            ("8467204.2", "8467204.2"),
            ("+1.50E3", "1500"),
            (".5", "0.5"),
            ("5.", "5"),
            ("-0", "0"),
            ("0012e-3", "0.012"),
            ("1e-400", "0"),
            ("1e300", "1e300"),
            ("1e999", "inf"),
            ("INF", "inf"),
            ("12345678901.123456789", "12345678901.123456789"),
        ] {
            let decimal: Decimal = text.parse().unwrap();
            assert_eq!((decimal.to_string().as_str(), decimal.to_f64()), (plain, text.parse().unwrap()));
        }
        assert!(["-1", "NaN", "", "1,5"].iter().all(|text| text.parse::<Decimal>().is_err()));
    }

    #[test]
    fn a_float_keeps_its_value() {
        for float in [0.0, 0.1, 604_800.3, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::INFINITY] {
            assert_eq!(Decimal::of(float).unwrap().to_f64(), float);
        }
    }
}
