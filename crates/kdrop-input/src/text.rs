//! Turns a file's bytes into text with `\n` line ends, whatever encoding it was saved in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

pub use encoding_rs::Encoding;
use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::words;
use crate::error::{Error, Result, Warnings};
use crate::limits;

/// Reads a whole text file.
pub fn read(path: &Path, warnings: &mut Warnings) -> Result<String> {
    decode(&read_bytes(path)?, warnings)
}

/// Reads a whole file of at most [`limits::FILE_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause: io::Error| Error::unreadable(path, cause);
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    let stated = file.metadata().map_err(unreadable)?.len();
    if stated <= limits::FILE_BYTES {
        file.take(limits::FILE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
    }
    if stated.max(bytes.len() as u64) > limits::FILE_BYTES {
        let cause = format!(
            "the file is larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        );
        return Err(Error::input(cause, "check that it is the right file").in_file(path.display()));
    }
    Ok(bytes)
}

/// Decodes a file held in memory.
pub fn decode(bytes: &[u8], warnings: &mut Warnings) -> Result<String> {
    let (text, ..) = detect(bytes, warnings)?.decode(bytes);
    Ok(text
        .trim_start_matches('\u{feff}')
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// Finds the encoding of a stream, reading it to its end in constant memory.
pub fn detect(mut stream: impl Read, warnings: &mut Warnings) -> Result<&'static Encoding> {
    let mut head = Vec::new();
    stream
        .by_ref()
        .take(1024)
        .read_to_end(&mut head)
        .map_err(broken)?;
    let marked = Encoding::for_bom(&head)
        .map(|(encoding, _)| encoding)
        .or_else(|| unmarked_utf16(&head));
    let candidate = marked.unwrap_or(UTF_8);
    let survey = survey(head.as_slice().chain(stream), candidate)?;
    let declared = declared(&head).filter(|encoding| marked.is_none() && encoding.is_single_byte());
    match (survey.first_malformed, declared) {
        (None, _) => Ok(candidate),
        (Some(_), Some(declared)) => Ok(declared),
        (Some(line), None) if marked.is_some() || survey.valid_accents => {
            let cause = format!("the file is {} but this line is not", candidate.name());
            Err(
                Error::input(cause, "retype the line and save the whole file as UTF-8")
                    .at_line(line),
            )
        }
        (Some(line), None) => {
            warnings.push(format!(
                "line {line} is not UTF-8, so the file was read as Windows-1252"
            ));
            Ok(WINDOWS_1252)
        }
    }
}

struct Survey {
    first_malformed: Option<u32>,
    /// Whether characters beyond ASCII decoded properly, which a legacy code page hardly ever does.
    valid_accents: bool,
}

fn survey(stream: impl Read, encoding: &'static Encoding) -> Result<Survey> {
    let mut stream = BufReader::new(stream);
    let mut decoder = encoding.new_decoder();
    let mut text = String::with_capacity(1 << 15);
    let mut line = 1u32;
    let mut malformed = 0usize;
    let mut accents = 0usize;
    let mut first_malformed = None;
    loop {
        let bytes = stream.fill_buf().map_err(broken)?;
        let last = bytes.is_empty();
        text.clear();
        let (result, used) = decoder.decode_to_string_without_replacement(bytes, &mut text, last);
        stream.consume(used);
        if text.contains('\0') {
            let fix = "unpack it, or export it as text (from a spreadsheet: CSV in UTF-8)";
            return Err(Error::input(
                "this is not a text file in UTF-8, UTF-16 or Windows-1252",
                fix,
            ));
        }
        line = line.saturating_add(text.bytes().filter(|&byte| byte == b'\n').count() as u32);
        accents += text.bytes().filter(|&byte| byte >= 0xc0).count();
        if matches!(result, DecoderResult::Malformed(..)) {
            first_malformed.get_or_insert(line);
            malformed += 1;
        }
        if last {
            return Ok(Survey {
                first_malformed,
                valid_accents: accents > 0 && accents * 4 >= malformed,
            });
        }
    }
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |from: usize| {
        head.iter()
            .skip(from)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    if zeros(1) * 4 > head.len() {
        Some(UTF_16LE)
    } else if zeros(0) * 4 > head.len() {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// The encoding that an XML declaration names.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let (_, value) = declaration.split_once("encoding")?;
    Encoding::for_label(value.split(['"', '\'']).nth(1)?.as_bytes())
}

fn broken(cause: io::Error) -> Error {
    Error::input(
        format!("cannot be read: {cause}"),
        "check the path and its permissions",
    )
}

#[derive(Clone, Debug)]
pub struct Line {
    /// From 1.
    pub number: u32,
    pub text: String,
}

/// The numbered lines of a stream that hold something. `\n`, `\r\n` and `\r` each end a line.
pub struct Lines<'a> {
    reader: Box<dyn BufRead + Send + 'a>,
    number: u32,
    after_return: bool,
}

impl<'a> Lines<'a> {
    pub fn of_text(text: &'a str) -> Self {
        Self {
            reader: Box::new(text.as_bytes()),
            number: 0,
            after_return: false,
        }
    }

    pub fn of_stream(stream: impl Read + Send + 'a, encoding: &'static Encoding) -> Self {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .strip_bom(true)
            .build(stream);
        Self {
            reader: Box::new(BufReader::new(decoded)),
            number: 0,
            after_return: false,
        }
    }

    fn read_line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        self.number = self.number.saturating_add(1);
        loop {
            let bytes = self.reader.fill_buf().map_err(broken)?;
            if bytes.is_empty() {
                return Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()));
            }
            if std::mem::take(&mut self.after_return) && bytes[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = bytes.iter().position(|&byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(bytes.len());
            limits::check(line.len() + length, limits::LINE_BYTES, "bytes in a line")?;
            line.extend_from_slice(&bytes[..length]);
            self.after_return = end.is_some_and(|end| bytes[end] == b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some(String::from_utf8_lossy(&line).into_owned()));
            }
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.read_line() {
                Ok(Some(line)) if words::trim(&line).is_empty() => {}
                Ok(text) => {
                    return text.map(|text| {
                        Ok(Line {
                            number: self.number,
                            text,
                        })
                    });
                }
                Err(error) => return Some(Err(error.at_line(self.number))),
            }
        }
    }
}

/// Finds the line of a byte offset.
pub struct LineIndex {
    line_ends: Vec<usize>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        Self {
            line_ends: text.match_indices('\n').map(|(offset, _)| offset).collect(),
        }
    }

    pub fn line(&self, offset: usize) -> u32 {
        self.line_ends.partition_point(|&end| end < offset) as u32 + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String> {
        decode(bytes, &mut Warnings::default())
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "São Paulo,B\nC,D\n";
        let units = || text.encode_utf16();
        let forms: [Vec<u8>; 6] = [
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_le_bytes)
                .collect(),
            [0xfeff]
                .into_iter()
                .chain(units())
                .flat_map(u16::to_be_bytes)
                .collect(),
            units().flat_map(u16::to_le_bytes).collect(),
            b"S\xe3o Paulo,B\r\nC,D\r\n".to_vec(),
            text.replace('\n', "\r").into_bytes(),
        ];
        for bytes in forms {
            assert_eq!(decoded(&bytes).unwrap(), text);
            let encoding = detect(bytes.as_slice(), &mut Warnings::default()).unwrap();
            let lines: Vec<_> = Lines::of_stream(bytes.as_slice(), encoding)
                .map(Result::unwrap)
                .map(|line| (line.number, line.text))
                .collect();
            assert_eq!(
                lines,
                [(1, "São Paulo,B".to_owned()), (2, "C,D".to_owned())]
            );
        }
    }

    #[test]
    fn mixed_encodings_and_binary_files_are_refused() {
        assert!(
            decoded(b"S\xc3\xa3o\nS\xe3o\n")
                .unwrap_err()
                .to_string()
                .contains("line 2")
        );
        assert!(
            decoded(b"PK\x03\x04\x14\0abcdefgh")
                .unwrap_err()
                .to_string()
                .contains("not a text file")
        );
    }

    #[test]
    fn a_declared_code_page_is_honored() {
        assert!(
            decoded(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xa3")
                .unwrap()
                .ends_with('Ł')
        );
    }
}
