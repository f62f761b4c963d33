//! Writes a plain `.xlsx`: sheets of texts and numbers.

use std::io::{self, Cursor, Write};

use quick_xml::escape::escape;
use zip::write::{SimpleFileOptions, ZipWriter};

const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const TYPES: &str = "application/vnd.openxmlformats";

/// A workbook of named sheets. A cell that reads as a number is one, and all others are text.
pub fn xlsx(sheets: &[(&str, &[&[&str]])]) -> io::Result<Vec<u8>> {
    let kinds = format!("{SCHEMAS}/officeDocument/2006/relationships");
    let relationships = |entries: &str| {
        format!(
            r#"<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{entries}</Relationships>"#
        )
    };
    let mut parts = Vec::new();
    let [mut types, mut names, mut targets] = [const { String::new() }; 3];
    for ((name, rows), number) in sheets.iter().zip(1..) {
        let file = format!("worksheets/sheet{number}.xml");
        types += &format!(
            r#"<Override PartName="/xl/{file}" ContentType="{TYPES}-officedocument.spreadsheetml.worksheet+xml"/>"#
        );
        names += &format!(
            r#"<sheet name="{}" sheetId="{number}" r:id="rId{number}"/>"#,
            escape(*name)
        );
        targets += &format!(
            r#"<Relationship Id="rId{number}" Type="{kinds}/worksheet" Target="{file}"/>"#
        );
        parts.push((format!("xl/{file}"), worksheet(rows)));
    }
    let types = format!(
        r#"<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default Extension="rels" ContentType="{TYPES}-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/><Override PartName="/xl/workbook.xml" ContentType="{TYPES}-officedocument.spreadsheetml.sheet.main+xml"/>{types}</Types>"#
    );
    let main = format!(
        r#"<Relationship Id="rId1" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    let book = format!(
        r#"<workbook xmlns="{SCHEMAS}/spreadsheetml/2006/main" xmlns:r="{kinds}"><sheets>{names}</sheets></workbook>"#
    );
    let common = [
        ("[Content_Types].xml", types),
        ("_rels/.rels", relationships(&main)),
        ("xl/workbook.xml", book),
        ("xl/_rels/workbook.xml.rels", relationships(&targets)),
    ];
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in common
        .map(|(name, xml)| (name.to_owned(), xml))
        .into_iter()
        .chain(parts)
    {
        archive.start_file(name, SimpleFileOptions::default())?;
        writeln!(
            archive,
            r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#
        )?;
        archive.write_all(xml.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

fn worksheet(rows: &[&[&str]]) -> String {
    let mut data = String::new();
    for (cells, line) in rows.iter().zip(1..) {
        data += &format!(r#"<row r="{line}">"#);
        for cell in *cells {
            data += &match cell.parse::<f64>() {
                Ok(number) if number.is_finite() => format!("<c><v>{number}</v></c>"),
                _ => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, escape(*cell)),
            };
        }
        data += "</row>";
    }
    format!(
        r#"<worksheet xmlns="{SCHEMAS}/spreadsheetml/2006/main"><cols><col min="1" max="16" width="18" customWidth="1"/></cols><sheetData>{data}</sheetData></worksheet>"#
    )
}
