//! The unit that a number format shows beside a number, as `0.0 "mi"` does.

use crate::number::round;
use crate::units::{self, Unit};
use crate::words::trim;

#[derive(Clone, Debug, PartialEq)]
pub struct Shown {
    unit: String,
    /// Each comma after the digits of a format divides the number by 1000.
    divisor: f64,
}

impl Shown {
    /// What Excel's format `code` shows of a positive number, if that has a unit.
    pub fn of_code(code: &str) -> Option<Self> {
        let mut literal = String::new();
        let mut commas = 0;
        let mut chars = code.chars();
        while let Some(c) = chars.next() {
            match c {
                ';' => break,
                '"' => literal.extend(chars.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(chars.next()),
                '[' => drop(chars.find(|&c| c == ']')),
                '_' | '*' => drop(chars.next()),
                '0' | '#' | '?' | '.' => {
                    literal.clear();
                    commas = 0;
                }
                ',' => commas += 1,
                other => literal.push(other),
            }
        }
        let unit = trim(literal.trim_start_matches("General"));
        // `0.0,,"m"` shows millions.
        let is_millions = commas == 2 && unit.len() == 1;
        let shown = Self::of_unit(unit).filter(|_| !is_millions)?;
        Some(Self {
            divisor: 1000f64.powi(commas),
            ..shown
        })
    }

    /// From the `text` that OpenDocument saves beside a cell's `number`.
    pub fn of_text(text: &str, number: f64) -> Option<Self> {
        let last_digit = text.rfind(|c: char| c.is_ascii_digit())?;
        let shown = Self::of_unit(trim(&text[last_digit + 1..]))?;
        // Decimals and separators only add digits, so a text with too few was scaled down.
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        (number.abs() < 10f64.powi(digits as i32)).then_some(shown)
    }

    fn of_unit(unit: &str) -> Option<Self> {
        let kinds = [units::LENGTH, units::TIME, units::DEMAND];
        let is_known = kinds.iter().any(|kind| Unit::named(unit, kind).is_some());
        // A count of channels means the same with or without the word.
        let is_count = Unit::named(unit, &[units::WAVELENGTHS]).is_some();
        (is_known && !is_count).then(|| Self {
            unit: unit.to_owned(),
            divisor: 1.0,
        })
    }

    pub fn text(&self, number: f64) -> String {
        let scaled = if self.divisor == 1.0 {
            number
        } else {
            round(number / self.divisor, 15)
        };
        format!("{scaled} {}", self.unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_unit_is_taken_from_a_format() {
        for (code, expected) in [
            (r#"0.0 "mi""#, Some("1500 mi")),
            (r"#,##0\ \k\m", Some("1500 km")),
            (r#"[Blue]0.0,"km"_);(0.0)"#, Some("1.5 km")),
            (r#"General" Gb/s""#, Some("1500 Gb/s")),
            (r#"0.0,,"m""#, None),
            (r#""£" #,##0"#, None),
            (r#"0 "pairs""#, None),
            ("0.00E+00", None),
            ("General", None),
        ] {
            let text = Shown::of_code(code).map(|shown| shown.text(1500.0));
            assert_eq!(text.as_deref(), expected, "{code}");
        }
    }
}
