//! A table as the library hands it out.

/// One of the tables that the command writes, with exactly its columns and cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    csv: String,
    columns: Vec<String>,
}

impl Table {
    /// `csv` is as kdrop writes it.
    pub(super) fn new(csv: String) -> Self {
        let header = csv.lines().next().unwrap_or_default();
        let columns = header.split(',').map(str::to_owned).collect();
        Self { csv, columns }
    }

    /// The text of the table's file.
    pub fn csv(&self) -> &str {
        &self.csv
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The cells of each row. A value that is missing is an empty cell.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        self.records()
            .map(|record| record.iter().map(str::to_owned).collect())
    }

    /// The cells of a column, if the table has it.
    pub fn column(&self, name: &str) -> Option<Vec<String>> {
        let at = self.columns.iter().position(|column| column == name)?;
        Some(self.records().map(|record| record[at].to_owned()).collect())
    }

    /// The numbers in a column, with NaN for empty cells. `None` if there is no such column, or if it
    /// has text.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let number = |cell: String| match cell.as_str() {
            "" => Some(f64::NAN),
            text => text.parse().ok(),
        };
        self.column(name)?.into_iter().map(number).collect()
    }

    fn records(&self) -> impl Iterator<Item = csv::StringRecord> {
        let records = csv::Reader::from_reader(self.csv.as_bytes()).into_records();
        records.map(|record| record.expect("kdrop writes sound CSV"))
    }
}
