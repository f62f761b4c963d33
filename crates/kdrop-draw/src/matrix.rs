//! A heat map of pairs of nodes: a row for each source, and a column for each destination.

use std::collections::BTreeMap;

use crate::canvas::{BORDER, CENTERED, Canvas, FLUSH_RIGHT, PADDING, fill, font_size, turned};
use crate::colors::{self, Colors, KEY_HEIGHT};
use crate::geometry::{Area, Size, Spot};
use crate::text::{fit, widest};

const LONGEST_NAME: f64 = 120.0;
/// With more cells, they have no tips, which would make up most of the file.
const MOST_TIPS: usize = 900;

pub struct Cell {
    pub row: usize,
    pub column: usize,
    pub value: f64,
    pub tip: String,
}

pub struct Matrix<'a> {
    pub title: &'a str,
    pub note: String,
    pub sources: Vec<&'a str>,
    pub destinations: Vec<&'a str>,
    /// A pair without a cell stays white.
    pub cells: Vec<Cell>,
    /// What the colors measure, and what a value of 0 means.
    pub quantity: &'a str,
    pub zero: &'a str,
}

impl Matrix<'_> {
    pub fn draw(&self) -> String {
        let longer_side = self.sources.len().max(self.destinations.len());
        let side = (480.0 / longer_side as f64).floor().clamp(11.0, 36.0);
        let font = (side - 2.0).min(11.0);
        let margin = |names: &[&str]| widest(names.iter().copied(), font).min(LONGEST_NAME) + 34.0;
        let size = Size::new(
            side * self.destinations.len() as f64,
            side * self.sources.len() as f64,
        );
        let left = margin(&self.sources);
        let width = (left + size.width + PADDING).max(560.0);

        let mut canvas = Canvas::default();
        let top = canvas.heading(self.title, &self.note, width);
        let area = Area::new(Spot::new(left, top), size);
        let colors = Colors::decades(self.cells.iter().map(|cell| cell.value));
        self.draw_cells(&mut canvas, area, side, colors);
        canvas.rectangle(area, BORDER);
        canvas.group(&(font_size(font) + FLUSH_RIGHT), |canvas| {
            let along = |at: usize| side * (at as f64 + 0.5) + font / 3.0;
            for (row, name) in self.sources.iter().enumerate() {
                let at = Spot::new(area.left - 5.0, area.top + along(row));
                canvas.text(at, &fit(name, font, LONGEST_NAME), "");
            }
            for (column, name) in self.destinations.iter().enumerate() {
                let at = Spot::new(area.left + along(column), area.bottom() + 5.0);
                canvas.text(at, &fit(name, font, LONGEST_NAME), &turned(90, at));
            }
        });
        let beside = Spot::new(20.0, area.center().y);
        canvas.text(beside, "Source", &(turned(90, beside) + CENTERED));
        let bottom = area.bottom() + margin(&self.destinations);
        let below = Spot::new(area.center().x, bottom - 14.0);
        canvas.text(below, "Destination", CENTERED);

        let after_key = colors.draw_key(&mut canvas, self.quantity, bottom);
        if self.cells.iter().any(|cell| cell.value == 0.0) {
            colors::draw_none_key(&mut canvas, after_key, self.zero);
        }
        canvas.finish(Size::new(width, bottom + KEY_HEIGHT), self.title)
    }

    fn draw_cells(&self, canvas: &mut Canvas, area: Area, side: f64, colors: Colors) {
        let mut outlines_by_color: BTreeMap<&str, String> = BTreeMap::new();
        for cell in &self.cells {
            let corner = Spot::new(area.left, area.top)
                .moved(side * cell.column as f64, side * cell.row as f64);
            let outline =
                Area::new(corner.moved(0.5, 0.5), Size::new(side - 1.0, side - 1.0)).outline();
            let color = if cell.value > 0.0 {
                colors.of(cell.value)
            } else {
                colors::NONE
            };
            if self.cells.len() <= MOST_TIPS {
                canvas.tipped(&cell.tip, "", |canvas| canvas.path(&outline, &fill(color)));
            } else {
                *outlines_by_color.entry(color).or_default() += &outline;
            }
        }
        for (color, outlines) in outlines_by_color {
            canvas.path(&outlines, &fill(color));
        }
    }
}
