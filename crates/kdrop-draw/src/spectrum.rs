//! The busy slots of fibers at one moment, a fiber a line.

use std::ops::Range;

use crate::Axis;
use crate::axis::Role;
use crate::canvas::{CENTERED, Canvas, FLUSH_RIGHT, PADDING, fill, font_size};
use crate::geometry::{Area, Size, Spot};
use crate::number::percent;
use crate::style::Style;
use crate::text::{fit, widest};

const LONGEST_NAME: f64 = 220.0;
const FRAME_WIDTH: f64 = 700.0;
const LINE_HEIGHT: f64 = 13.0;
const NAME_SIZE: f64 = 10.0;

pub struct Fiber {
    pub name: String,
    pub slots: f64,
    pub busy: Vec<Range<f64>>,
}

impl Fiber {
    fn busy_slots(&self) -> f64 {
        self.busy.iter().map(|run| run.end - run.start).sum()
    }

    pub fn busy_share(&self) -> f64 {
        self.busy_slots() / self.slots + 0.0
    }
}

pub fn draw(title: &str, note: &str, fibers: &[Fiber]) -> String {
    let names = fibers.iter().map(|fiber| fiber.name.as_str());
    let left = widest(names, NAME_SIZE).min(LONGEST_NAME) + PADDING + 6.0;
    let width = left + FRAME_WIDTH + 52.0;
    let slots = fibers.iter().map(|fiber| fiber.slots).fold(1.0, f64::max);
    let x = |slot: f64| left + FRAME_WIDTH * slot / slots;

    let mut canvas = Canvas::default();
    let mut top = canvas.heading(title, note, width);
    for fiber in fibers {
        let strip = |run: &Range<f64>| {
            let full_width = x(run.end) - x(run.start);
            // A hairline parts the blocks of different trees.
            let size = Size::new((full_width - 0.8).max(0.7 * full_width), LINE_HEIGHT - 2.0);
            Area::new(Spot::new(x(run.start), top), size).outline()
        };
        let share = percent(fiber.busy_share());
        let tip = format!("{}\n{share} of {} slots busy", fiber.name, fiber.slots);
        canvas.tipped(&tip, &font_size(NAME_SIZE), |canvas| {
            canvas.path(&strip(&(0.0..fiber.slots)), &fill("#ececec"));
            let busy: String = fiber.busy.iter().map(strip).collect();
            canvas.path(&busy, &fill(Style::default().color()));
            let name = fit(&fiber.name, NAME_SIZE, LONGEST_NAME);
            canvas.text(Spot::new(left - 6.0, top + 9.0), &name, FLUSH_RIGHT);
            canvas.text(Spot::new(width - PADDING, top + 9.0), &share, FLUSH_RIGHT);
        });
        top += LINE_HEIGHT;
    }
    let scale = Axis::counting("").scale([0.0, slots].into_iter(), 10, Role::Measure);
    for tick in scale.ticks.iter().filter(|tick| tick.value < slots) {
        let at = Spot::new(x(tick.value + 0.5), top);
        canvas.line(&[at, at.moved(0.0, 4.0)], r##" stroke="#222""##);
        tick.label.draw(&mut canvas, at.moved(0.0, 17.0), CENTERED);
    }
    let below = Spot::new(left + FRAME_WIDTH / 2.0, top + 36.0);
    canvas.text(
        below,
        "Slot (each dark block is held by one tree)",
        CENTERED,
    );
    canvas.finish(Size::new(width, top + 46.0), title)
}
