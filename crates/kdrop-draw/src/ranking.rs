//! Named values with their intervals, one under the other.

use crate::Axis;
use crate::axis::{Role, Scale};
use crate::canvas::{BORDER, CENTERED, Canvas, FLUSH_RIGHT, GRID, PADDING};
use crate::chart::Mark;
use crate::geometry::{Area, Size, Spot};
use crate::legend::{self, Key};
use crate::style::{Style, THICKNESS};
use crate::text::{FONT, fit, widest};

const LONGEST_NAME: f64 = 260.0;
const FRAME_WIDTH: f64 = 380.0;
const LINE_HEIGHT: f64 = 18.0;
const REFERENCE: Style = Style {
    dashed: true,
    ..Style::numbered(1)
};

/// The value is the mark's `y`.
pub struct Ranked {
    pub name: String,
    pub mark: Mark,
}

pub struct Ranking<'a> {
    pub title: &'a str,
    pub note: String,
    pub quantity: &'a str,
    pub entries: Vec<Ranked>,
    /// The value that the entries are compared with.
    pub reference: Ranked,
}

impl Ranking<'_> {
    pub fn draw(&self) -> String {
        let names = self.entries.iter().map(|entry| entry.name.as_str());
        let left = widest(names, FONT).min(LONGEST_NAME) + PADDING + 6.0;
        let width = (left + FRAME_WIDTH + 30.0).max(520.0);
        let mut canvas = Canvas::default();
        let mut top = canvas.heading(self.title, &self.note, width);
        let key = [Key::Line(REFERENCE).named(&self.reference.name)];
        top += legend::draw(&mut canvas, &key, Spot::new(PADDING, top), width) + 8.0;

        let size = Size::new(FRAME_WIDTH, LINE_HEIGHT * self.entries.len() as f64 + 8.0);
        let area = Area::new(Spot::new(left, top), size);
        let scale = self.scale();
        let x = |value: f64| area.left + area.width * scale.share(value);
        let plumb = |value: f64| [area.top, area.bottom()].map(|y| Spot::new(x(value), y));
        for tick in &scale.ticks {
            canvas.line(&plumb(tick.value), GRID);
            let below = Spot::new(x(tick.value), area.bottom() + 17.0);
            tick.label.draw(&mut canvas, below, CENTERED);
        }
        canvas.rectangle(area, BORDER);
        canvas.tipped(&self.reference.mark.tip, "", |canvas| {
            canvas.line(&plumb(self.reference.mark.y), &REFERENCE.stroke(THICKNESS));
        });
        let style = Style::default();
        for (rank, Ranked { name, mark }) in self.entries.iter().enumerate() {
            let y = area.top + 4.0 + LINE_HEIGHT * (rank as f64 + 0.5);
            let beside = Spot::new(area.left - 6.0, y + 4.0);
            canvas.text(beside, &fit(name, FONT, LONGEST_NAME), FLUSH_RIGHT);
            canvas.tipped(&mark.tip, "", |canvas| {
                if let Some(interval) = mark.interval {
                    let ends = [interval.low, interval.high].map(|end| Spot::new(x(end), y));
                    canvas.line(&ends, &style.stroke(THICKNESS));
                }
                if !mark.unseen {
                    style.marker(canvas, Spot::new(x(mark.y), y));
                }
            });
        }
        let below = Spot::new(area.center().x, area.bottom() + 36.0);
        canvas.text(below, self.quantity, CENTERED);
        canvas.finish(Size::new(width, area.bottom() + 46.0), self.title)
    }

    /// Logarithmic if the values are far apart.
    fn scale(&self) -> Scale {
        let entries = self.entries.iter().chain([&self.reference]);
        let mut values: Vec<f64> = entries.clone().map(|entry| entry.mark.y).collect();
        let largest = values.iter().copied().fold(0.0, f64::max);
        let axis = Axis {
            log: values.iter().any(|&value| value < largest / 20.0),
            ..Axis::default()
        };
        for Ranked { mark, .. } in entries {
            if let Some(interval) = mark.interval {
                values.extend([interval.low.max(mark.y / 4.0), interval.high]);
            }
        }
        axis.scale(values.into_iter(), 6, Role::Measure)
    }
}
