//! Finds the network that a name stands for: a built-in one, a text file or a workbook.

use std::path::Path;

use super::options::Options;
use super::sites::{self, Sites};
use super::tidy::tidy;
use super::{Network, builtin, formats};
use crate::error::{Error, Result, Warnings};
use crate::input::content::Content;
use crate::input::location::Location;
use crate::input::table::Table;
use crate::input::tree::Node;
use crate::input::words;
use crate::input::workbook::{Sheet, Workbook};

/// A built-in network, or the file at `name` relative to `folder`.
pub fn named(
    name: &str,
    folder: &Path,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    if let Some(network) = builtin::get(name) {
        return Ok(network);
    }
    let location = Location::new(folder, name);
    if !location.path.exists() {
        let hint =
            words::nearest(name, &builtin::NAMES).map(|near| format!("did you mean `{near}`? "));
        let fix = format!(
            "{}Name a file, or one of {}",
            hint.unwrap_or_default(),
            builtin::NAMES.join(", ")
        );
        let cause = format!(
            "{} is no built-in network, and there is no file {location}",
            words::quote(name)
        );
        return Err(Error::input(cause, fix));
    }
    let stem = location
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let sites = file_of_sites(options, warnings)?;
    warnings.about(&location.to_string(), |warnings| {
        from_content(
            &stem,
            &Content::read(&location, warnings)?,
            sites,
            options,
            warnings,
        )
    })
}

pub fn from_content(
    name: &str,
    content: &Content,
    sites: Option<Sites>,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Network> {
    match content {
        Content::Text(text) => tidy(
            name,
            &formats::read(text, options, warnings)?,
            sites.as_ref(),
            options,
            warnings,
        ),
        Content::Workbook(book) => {
            let sheet = book.choose(
                "links",
                |sheet| formats::fit(sheet, &options.columns),
                warnings,
            )?;
            let sites = match sites {
                Some(sites) => Some(sites),
                None => sheet_of_sites(book, sheet, options, warnings)?,
            };
            formats::read_table(sheet.table(), &options.columns, warnings)
                .and_then(|draft| tidy(name, &draft, sites.as_ref(), options, warnings))
                .map_err(|error| error.in_file(&sheet.place))
        }
    }
}

/// Reads `{links: [...], nodes: [...]}` written in a scenario.
pub fn inline(node: &Node, options: &Options, warnings: &mut Warnings) -> Result<Network> {
    let draft = formats::read_inline(node, &options.columns)?;
    let sites = file_of_sites(options, warnings)?;
    tidy("inline", &draft, sites.as_ref(), options, warnings).map_err(|error| error.under("links"))
}

fn file_of_sites(options: &Options, warnings: &mut Warnings) -> Result<Option<Sites>> {
    let Some(location) = &options.nodes else {
        return Ok(None);
    };
    let place = location.to_string();
    let sites = warnings.about(&place, |warnings| {
        match Content::read(location, warnings)? {
            Content::Text(text) => {
                Sites::read(Table::of_text(&text)?, &place, &options.columns, warnings)
            }
            Content::Workbook(book) => {
                let sheet = book.choose(
                    "sites",
                    |sheet| sites::fit(sheet, &options.columns),
                    warnings,
                )?;
                read_sites(sheet, options, warnings)
            }
        }
    });
    sites.map(Some)
}

fn sheet_of_sites(
    book: &Workbook,
    links: &Sheet,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Option<Sites>> {
    let fit = |sheet: &Sheet| {
        if sheet.name == links.name {
            0
        } else {
            sites::fit(sheet, &options.columns)
        }
    };
    let sheet = book.best("sites for `network.nodes`", fit)?;
    sheet
        .map(|sheet| read_sites(sheet, options, warnings))
        .transpose()
}

fn read_sites(sheet: &Sheet, options: &Options, warnings: &mut Warnings) -> Result<Sites> {
    warnings.about(&sheet.place, |warnings| {
        Sites::read(sheet.table(), &sheet.place, &options.columns, warnings)
    })
}
