//! The lines of a store's file: a header, and then records, each with its checksum.
//!
//! ```text
//! kdrop-store <format>
//! <crc32> <key> <number> <result as JSON>
//! <crc32> reported <offset> <file>
//! ```

const HEADER: &str = "kdrop-store";
const REPORTED: &str = "reported";

pub enum Line<'a> {
    Header {
        format: u32,
    },
    Record {
        key: &'a str,
        number: u64,
        json: &'a str,
    },
    /// A damaged line was reported, and need not be again.
    Reported {
        offset: u64,
        file: &'a str,
    },
    Damaged,
}

impl<'a> Line<'a> {
    /// `bytes` includes the end of the line, without which it is torn.
    pub fn parse(bytes: &'a [u8]) -> Self {
        Self::parse_sound(bytes).unwrap_or(Self::Damaged)
    }

    fn parse_sound(bytes: &'a [u8]) -> Option<Self> {
        let text = std::str::from_utf8(bytes).ok()?.strip_suffix('\n')?;
        let (first, rest) = text.trim_end_matches('\r').split_once(' ')?;
        if first == HEADER {
            let format = rest.trim().parse().ok()?;
            return Some(Self::Header { format });
        }
        if u32::from_str_radix(first, 16).ok()? != crc32fast::hash(rest.as_bytes()) {
            return None;
        }
        let (key, rest) = rest.split_once(' ')?;
        let (number, rest) = rest.split_once(' ')?;
        let number = number.parse().ok()?;
        Some(if key == REPORTED {
            Self::Reported {
                offset: number,
                file: rest,
            }
        } else {
            Self::Record {
                key,
                number,
                json: rest,
            }
        })
    }
}

pub fn header(format: u32) -> String {
    format!("{HEADER} {format}\n")
}

pub fn record(key: &str, number: u64, json: &str) -> String {
    let text = format!("{key} {number} {json}");
    format!("{:08x} {text}\n", crc32fast::hash(text.as_bytes()))
}

pub fn reported(offset: u64, file: &str) -> String {
    record(REPORTED, offset, file)
}
