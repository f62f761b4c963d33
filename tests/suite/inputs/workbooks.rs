//! Workbooks, wherever a table is read.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook};
use zip::write::{SimpleFileOptions, ZipWriter};

use super::demands::is_three_to_one;
use super::*;

/// Each sheet is its name on a line, and then rows of cells between commas.
pub fn xlsx(sheets: &[&str]) -> Vec<u8> {
    let mut book = Workbook::new();
    for text in sheets {
        let (name, rows) = text.split_once('\n').unwrap();
        let sheet = book.add_worksheet().set_name(name).unwrap();
        for (line, row) in rows.lines().zip(0..) {
            for (cell, column) in line.split(',').zip(0..) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

/// An OpenDocument workbook of one sheet, whose `rows` are XML.
fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content xmlns:office='o' xmlns:table='t'><office:body><office:spreadsheet>\
         <table:table table:name='Links'>{rows}</table:table>\
         </office:spreadsheet></office:body></office:document-content>"
    );
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ] {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub const STUDY: [&str; 5] = [
    "Read me\nPlanning study\nAsk before you change anything",
    "Sheet2\nFrom,To,Erlang\nA,B,3\nB,C,1",
    "Sheet3\nBackbone\n\n,Site A,Site B,Length (km)\n,A,B,120\n,B,C,75",
    "Sheet4\nSite,Lat,Lon\nA,50,8\nB,51,8\nC,51,9",
    "Sheet5\nTime (s),Holding (min),From,To\n0,1,A,B\n30,1,A,B\n70,1,A,B",
];

#[test]
fn each_sheet_is_found_by_its_headings() {
    let folder = folder_with("book.xlsx", xlsx(&STUDY));
    assert_eq!(
        links(&kdrop(&folder, &["topology", "book.xlsx", "--json"])),
        LINE
    );
    let network = "network: {topology: book.xlsx, wavelengths: 1}";
    folder.write(
        "s.yaml",
        format!("{network}\ntraffic: {{load: matrix, matrix: book.xlsx}}"),
    );
    let outcome = kdrop(&folder, &["check", "s.yaml"]);
    assert!(is_three_to_one(&outcome, "A to B"), "{}", outcome.err);
    for phrase in [
        "links, as sheet `Sheet3`",
        "sites, as sheet `Sheet4`",
        "demands, as sheet `Sheet2`",
    ] {
        assert!(outcome.out.contains(phrase), "{}", outcome.out);
    }
    folder.write(
        "s.yaml",
        format!("{network}\ntraffic: {{trace: book.xlsx}}"),
    );
    let blocked: Vec<bool> = arrivals(&folder)
        .iter()
        .map(|arrival| arrival["blocked"] == true)
        .collect();
    assert_eq!(blocked, [false, true, false]);
}

#[test]
fn a_path_names_the_sheet_where_several_fit() {
    let sheets = [
        "2030\nfrom,to,km\nA,B,5",
        "2035 plan\nfrom,to,km\nA,B,120\nB,C,75",
        "Bad\nfrom,to,km\nA,B,far",
    ];
    let folder = folder_with("book.xlsx", xlsx(&sheets));
    let read = |path: &str| links(&kdrop(&folder, &["topology", path, "--json"]));
    assert!(read("book.xlsx").contains("as in `book.xlsx#2030`"));
    assert_eq!(read("book.xlsx#2035 plan"), LINE);
    assert!(read("book.xlsx#2035 plam").contains("did you mean `2035 plan`"));
    assert!(read("book.xlsx#Bad").contains("book.xlsx#Bad: line 2"));
}

#[test]
fn squares_of_distances_and_of_traffic_are_told_apart() {
    let sheets = [
        "Traffic\n,A,B,C\nA,0,3,0\nB,0,0,1\nC,0,0,0",
        "Distances (m)\n,A,B,C\nA,0,120000,0\nB,120000,0,75000\nC,0,75000,0",
    ];
    let folder = folder_with("book.xlsx", xlsx(&sheets));
    folder.write(
        "s.yaml",
        "network: {topology: book.xlsx, wavelengths: 1}\ntraffic: {load: 1, matrix: book.xlsx}",
    );
    let outcome = kdrop(&folder, &["check", "s.yaml"]);
    assert!(
        outcome.out.contains("3 nodes, 2 links, 195 km"),
        "{}",
        outcome.err
    );
    assert!(is_three_to_one(&outcome, "A to B"));
}

#[test]
fn gnpy_amplifier_sites_become_part_of_a_link() {
    let sheets = [
        "Nodes\n\nCity,State,Country,Region,Latitude,Longitude,Type\nA,,,,50,8,ROADM\nHut,,,,50.5,8,ILA\nB,,,,51,8,ROADM\nC,,,,51,9,ROADM",
        "Links\n\n,,east cable (from a to z),,west (from z to a)\nNode A,Node Z,Distance (km),Fiber type,Distance (km),Fiber type\nA,Hut,80,SSMF\nHut,B,40,SSMF\nB,C,75,SSMF",
        "Eqpt\n\nNode A,Node Z,amp type,amp gain\nA,Hut,low,20",
    ];
    let folder = folder_with("book.xlsx", xlsx(&sheets));
    assert_eq!(
        links(&kdrop(&folder, &["topology", "book.xlsx", "--json"])),
        LINE
    );
}

#[test]
fn every_kind_of_workbook_is_read_within_the_limits() {
    let read = |bytes: &[u8]| {
        links(&kdrop(
            &folder_with("file", bytes),
            &["topology", "file", "--json"],
        ))
    };
    let row = |cells: &[&str]| {
        let cell = |text: &&str| {
            format!("<table:table-cell office:value-type='string' office:string-value='{text}'/>")
        };
        format!(
            "<table:table-row>{}</table:table-row>",
            cells.iter().map(cell).collect::<String>()
        )
    };
    let rows = [["from", "to", "km"], ["A", "B", "120"], ["B", "C", "75"]].map(|cells| row(&cells));
    assert_eq!(read(&ods(&rows.concat())), LINE);
    let old = std::fs::read(format!("{ROOT}/tests/data/inputs/workbook.xls")).unwrap();
    assert_eq!(read(&old), LINE);
    let repeated = rows[1].replace(
        "<table:table-row>",
        "<table:table-row table:number-rows-repeated='900000000'>",
    );
    assert!(read(&ods(&repeated)).contains("limit"));
    assert!(read(&xlsx(&STUDY)[..900]).contains("sound workbook"));
}

#[test]
fn a_cell_is_what_the_user_sees() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let miles = Format::new().set_num_format(r#"0 "mi""#);
    sheet
        .write_row(0, 0, ["From", "To", "Length", "Distance", "Channels"])
        .unwrap();
    sheet.merge_range(1, 0, 2, 0, "A", &Format::new()).unwrap();
    for (row, to) in [(1, "B"), (2, "C")] {
        sheet.write(row, 1, to).unwrap().write(row, 2, 7).unwrap();
        sheet.write_with_format(row, 3, 100 * row, &miles).unwrap();
        sheet
            .write(row, 4, Formula::new("=4*10").set_result("40"))
            .unwrap();
    }
    sheet
        .set_column_hidden(2)
        .unwrap()
        .set_row_hidden(2)
        .unwrap();
    let cell = |attributes: &str, text: &str| {
        format!(
            "<table:table-cell {attributes}><text:p xmlns:text='x'>{text}</text:p></table:table-cell>"
        )
    };
    let word = |text: &str| {
        cell(
            &format!("office:value-type='string' office:string-value='{text}'"),
            text,
        )
    };
    let number = |value: u32, unit: &str| {
        cell(
            &format!("office:value-type='float' office:value='{value}'"),
            &format!("{value}{unit}"),
        )
    };
    let rest = |to: &str, miles: u32| {
        [
            word(to),
            number(7, ""),
            number(miles, " mi"),
            number(40, ""),
        ]
        .concat()
    };
    let rows = format!(
        "<table:table-column table:number-columns-repeated='2'/><table:table-column table:visibility='collapse'/>\
         <table:table-row>{}</table:table-row><table:table-row>{}{}</table:table-row>\
         <table:table-row table:visibility='filter'><table:covered-table-cell/>{}</table:table-row>",
        ["From", "To", "Length", "Distance", "Channels"]
            .map(word)
            .concat(),
        word("A").replace(
            "office:value-type",
            "table:number-rows-spanned='2' office:value-type"
        ),
        rest("B", 100),
        rest("C", 200),
    );
    let old = std::fs::read(format!("{ROOT}/tests/data/inputs/as-seen.xls")).unwrap();
    for bytes in [book.save_to_buffer().unwrap(), ods(&rows), old] {
        let outcome = kdrop(&folder_with("file", bytes), &["topology", "file", "--json"]);
        assert_eq!(
            links(&outcome),
            "A B 160.9344 wavelengths=40, A C 321.8688 wavelengths=40"
        );
        for phrase in ["count like the others: line 3", "`Length` was ignored"] {
            assert!(outcome.err.contains(phrase), "{}", outcome.err);
        }
    }
    let unsaved = rows.replace(
        &number(40, ""),
        "<table:table-cell table:formula='of:=4*10'/>",
    );
    folder_with("file", ods(&unsaved)).fails(
        "kdrop topology file",
        2,
        &["line 2: Channels", "formula"],
    );
}

#[test]
fn the_template_workbook_runs_without_a_warning() {
    let folder = Folder::with("");
    folder.ok("kdrop init --workbook 'my #1.yaml'");
    let outcome = folder.ok("kdrop check 'my #1.yaml'");
    assert_eq!(outcome.err, "");
    assert!(
        outcome.out.contains("4 nodes, 4 links, 1460 km"),
        "{}",
        outcome.out
    );
    folder.ok("kdrop run 'my #1.yaml' -o out --set run.requests=500");
    assert_eq!(folder.rows("out/summary.csv")[0]["load"], "23");
    folder.fails(
        "kdrop init --workbook 'my #1.yml'",
        2,
        &["my #1.xlsx", "exists"],
    );
}

#[test]
fn an_operators_demands_are_read_by_year_and_class() {
    let book = Value::from(format!("{ROOT}/tests/data/inputs/operator.xlsx"));
    let scenario = |keys: &str| {
        format!(
            "network: {{topology: {book}, wavelengths: 40}}\ntraffic: {{matrix: {book}, load: matrix, line_rate: 100, {keys}}}"
        )
    };
    assert!(refusal(&scenario("")).contains("each of `2026 (Gb/s)`, `2027 (Gb/s)`"));
    let premium = kdrop::Scenario::parse(&scenario(
        "columns: {demand: 2026}, where: {Class: Premium}",
    ))
    .unwrap();
    // The sheet's 16 premium rows add up to 3600 Gb/s in that year.
    assert_eq!(premium.points().next().unwrap().load, Some(36.0));
    assert!(premium.warnings()[0].contains("`Planned`"));
}

#[test]
#[ignore = "packs 257 MiB"]
fn a_workbook_that_unpacks_beyond_the_limit_is_refused() {
    let folder = folder_with("file", ods(&" ".repeat(257 << 20)));
    folder.fails("kdrop topology file", 2, &["limit of 256 MiB"]);
}
