//! A drawing as a PDF of one page.

use resvg::usvg::Tree;
use svg2pdf::{ConversionOptions, PageOptions};

/// The length of an entry in the table of objects, and of the offset with which it begins.
const ENTRY: usize = 20;
const OFFSET: usize = 10;

pub fn encode(tree: &Tree, mark: &str) -> Result<Vec<u8>, String> {
    let page = PageOptions { dpi: 96.0 };
    let pdf = svg2pdf::to_pdf(tree, ConversionOptions::default(), page)
        .map_err(|cause| cause.to_string())?;
    with_comment(&pdf, mark).ok_or_else(|| "the PDF has no table of objects".to_owned())
}

/// Puts `comment` after the two lines of the header. That moves every object, so the table of their
/// offsets at the end of the file is written anew.
fn with_comment(pdf: &[u8], comment: &str) -> Option<Vec<u8>> {
    let comment = format!("%{comment}\n");
    let lines = pdf.split_inclusive(|&byte| byte == b'\n');
    let header_end: usize = lines.take(2).map(<[u8]>::len).sum();
    let keyword = b"\nxref\n";
    let table_start = 1 + pdf
        .windows(keyword.len())
        .rposition(|bytes| bytes == keyword)?;

    let mut marked = pdf[..header_end].to_vec();
    marked.extend(comment.as_bytes());
    marked.extend(&pdf[header_end..table_start]);
    let mut previous = "";
    for line in str::from_utf8(&pdf[table_start..])
        .ok()?
        .split_inclusive('\n')
    {
        let is_object = line.len() == ENTRY && line.trim_end().ends_with(" n");
        let moved = if is_object {
            let offset: usize = line[..OFFSET].parse().ok()?;
            format!("{:0OFFSET$}{}", offset + comment.len(), &line[OFFSET..])
        } else if previous == "startxref\n" {
            format!("{}\n", table_start + comment.len())
        } else {
            line.to_owned()
        };
        marked.extend(moved.as_bytes());
        previous = line;
    }
    Some(marked)
}
