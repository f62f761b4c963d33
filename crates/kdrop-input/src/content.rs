//! What an input file holds: text or a workbook. The bytes tell which, since extensions are often wrong.

use std::fs::File;
use std::io::Read;

use super::location::Location;
use super::text;
use super::workbook::{self, Workbook};
use crate::error::{Error, Result, Warnings};

pub enum Content {
    Text(String),
    Workbook(Workbook),
}

impl Content {
    pub fn read(location: &Location, warnings: &mut Warnings) -> Result<Self> {
        Self::parse(&text::read_bytes(&location.path)?, location, warnings)
    }

    pub fn parse(bytes: &[u8], location: &Location, warnings: &mut Warnings) -> Result<Self> {
        if bytes.is_empty() {
            return Err(Error::input(
                "the file is empty",
                "check that it is the right file, and that it was saved or copied whole",
            ));
        }
        if workbook::recognize(bytes) {
            return Workbook::parse(bytes, location).map(Self::Workbook);
        }
        refuse_sheet(location)?;
        text::decode(bytes, warnings).map(Self::Text)
    }

    /// The workbook at `location`, or `None` for text, which is left unread so that it can be streamed.
    pub fn read_if_workbook(location: &Location) -> Result<Option<Workbook>> {
        let mut head = Vec::new();
        File::open(&location.path)
            .and_then(|file| file.take(8).read_to_end(&mut head))
            .map_err(|cause| Error::unreadable(&location.path, cause))?;
        if workbook::recognize(&head) {
            return Workbook::parse(&text::read_bytes(&location.path)?, location).map(Some);
        }
        refuse_sheet(location)?;
        Ok(None)
    }
}

fn refuse_sheet(location: &Location) -> Result<()> {
    match &location.sheet {
        Some(sheet) => Err(Error::input(
            "the file is no workbook, so it has no sheets",
            format!("remove `#{sheet}`"),
        )),
        None => Ok(()),
    }
}
