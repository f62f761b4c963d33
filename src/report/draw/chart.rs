//! Curves with intervals, in one frame or in small multiples with common axes.

use super::axis::{Axis, Label, Scale};
use super::canvas::{Canvas, Escaped, FONT, INK, Px, Spot, fit, width, wrap};
use super::style::{self, Key, SHADE, STYLES, Style};

/// A curve with more marks than this is drawn as a bare line.
const MARKED: usize = 60;
const MIDDLE: &str = r#" text-anchor="middle""#;

#[derive(Clone, Default)]
pub struct Mark {
    /// NaN if the value does not depend on x, which draws a level line.
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
    /// Whether nothing was seen. With an interval, `y` is then its upper bound.
    pub bound: bool,
    pub tip: String,
}

#[derive(Default)]
pub struct Curve {
    pub name: String,
    pub style: Style,
    pub marks: Vec<Mark>,
}

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub curves: Vec<Curve>,
}

#[derive(Default)]
pub struct Chart {
    pub title: String,
    pub note: String,
    pub x: Axis,
    pub y: Axis,
    pub panels: Vec<Panel>,
    /// For a time series, which has no markers: the time at which it starts, and the end of the warm-up.
    pub warmup: Option<[f64; 2]>,
    /// Whether to draw it at a third of the page's width.
    pub small: bool,
}

/// A panel's plotting area.
struct Frame<'a> {
    corner: Spot,
    size: Spot,
    scales: &'a [Scale; 2],
}

impl Frame<'_> {
    fn x(&self, value: f64) -> f64 {
        self.corner[0] + self.size[0] * self.scales[0].share(value)
    }

    fn y(&self, value: f64) -> f64 {
        self.corner[1] + self.size[1] * (1.0 - self.scales[1].share(value))
    }
}

fn label_width(label: &Label) -> f64 {
    if let Label::Text(text) = label {
        width(text, FONT).min(130.0)
    } else {
        34.0
    }
}

fn keys<'a>(curves: impl Iterator<Item = &'a Curve>) -> Vec<(Key, &'a str)> {
    let mut keys = Vec::new();
    for curve in curves.filter(|curve| !curve.name.is_empty()) {
        let level = curve.marks.iter().all(|mark| mark.x.is_nan());
        let key = (
            if level {
                Key::Level(curve.style)
            } else {
                Key::Curve(curve.style)
            },
            curve.name.as_str(),
        );
        keys.extend((!keys.contains(&key)).then_some(key));
    }
    keys
}

impl Chart {
    pub fn draw(&self) -> String {
        let columns = match self.panels.len() {
            count @ ..=3 => count.max(1),
            4 => 2,
            _ => 3,
        };
        let mut size: Spot = if self.small {
            [270.0, 180.0]
        } else {
            [[460.0, 310.0], [380.0, 250.0], [250.0, 180.0]][columns - 1]
        };
        size[0] = size[0].max(20.0 * self.x.categories.len() as f64);
        let scales = self.scales(size);
        let widest = scales.each_ref().map(|scale| {
            scale
                .ticks
                .iter()
                .map(|tick| label_width(&tick.1))
                .fold(0.0, f64::max)
        });
        let slanted = widest[0] + 6.0 > size[0] / scales[0].ticks.len() as f64;
        let slant = if slanted { 0.72 * widest[0] } else { 0.0 };
        let left = (widest[1] + 36.0).max(slant + 8.0);
        let cell = left
            + size[0]
            + if slanted {
                14.0
            } else {
                (widest[0] / 2.0).clamp(14.0, 50.0)
            };
        let room = cell * columns as f64;

        let mut canvas = Canvas::default();
        let mut top = canvas.heading(&self.title, &self.note, room);
        let curves = || self.panels.iter().flat_map(|panel| &panel.curves);
        let mut shared = keys(curves());
        let each_own = shared.len() > STYLES;
        shared.retain(|_| !each_own);
        let bound = curves()
            .flat_map(|curve| &curve.marks)
            .find(|mark| mark.bound);
        let meaning = |mark: &Mark| {
            if mark.interval.is_some() {
                "upper bound: nothing blocked"
            } else {
                "nothing blocked; drawn at 1 / requests"
            }
        };
        shared.extend(bound.map(|mark| (Key::Bound, meaning(mark))));
        shared.extend(
            self.warmup
                .filter(|[from, to]| to > from)
                .map(|_| (Key::Shade, "warm-up")),
        );
        top += style::legend(&mut canvas, &shared, [12.0, top], room - 24.0);
        for row in self.panels.chunks(columns) {
            let lefts = (0..).map(|column| left + cell * f64::from(column));
            let headers = row
                .iter()
                .zip(lefts.clone())
                .map(|(panel, x)| header(&mut canvas, panel, each_own, [x, top], size[0]));
            top += headers.fold(0.0, f64::max) + 10.0;
            for (panel, x) in row.iter().zip(lefts) {
                let frame = Frame {
                    corner: [x, top],
                    size,
                    scales: &scales,
                };
                self.axes(&mut canvas, &frame, [left, slant]);
                for (at, curve) in panel.curves.iter().enumerate() {
                    // Curves over categories stand side by side.
                    let dodge = (at as f64 + 0.5) / panel.curves.len() as f64 - 0.5;
                    self.curve(
                        &mut canvas,
                        &frame,
                        curve,
                        if self.x.categories.is_empty() {
                            0.0
                        } else {
                            0.5 * dodge
                        },
                    );
                }
            }
            top += size[1] + slant + 46.0;
        }
        canvas.finish([room, top], &self.title)
    }

    fn scales(&self, size: Spot) -> [Scale; 2] {
        let marks = || {
            self.panels
                .iter()
                .flat_map(|panel| &panel.curves)
                .flat_map(|curve| &curve.marks)
        };
        let xs = || {
            marks()
                .map(|mark| mark.x)
                .chain(self.warmup.into_iter().flatten())
        };
        let ys = marks().flat_map(|mark| {
            let (low, high) = mark
                .interval
                .unwrap_or((if mark.bound { mark.y / 2.0 } else { mark.y }, mark.y));
            // An interval that reaches almost to 0 would stretch a log axis without end.
            [mark.y, low.max(mark.y / 4.0), high]
        });
        let digits = xs().fold(1.0, f64::max).log10().floor().max(3.0);
        let across = (size[0] / (12.0 + 11.0 * digits)).max(2.0) as usize;
        [
            self.x.scale(xs(), across, false),
            self.y.scale(ys, (size[1] / 36.0) as usize, true),
        ]
    }

    fn axes(&self, canvas: &mut Canvas, frame: &Frame<'_>, [margin, slant]: Spot) {
        let ([left, top], [across, up]) = (frame.corner, frame.size);
        if let Some([from, to]) = self.warmup.filter(|[from, to]| to > from) {
            canvas.rectangle(
                [frame.x(from), top],
                [(frame.x(to) - frame.x(from)).max(1.5), up],
                SHADE,
            );
        }
        let level = |value: f64| format!("M{} {}h{across}", Px(left), Px(frame.y(value)));
        let plumb = |value: f64| format!("M{} {}v{up}", Px(frame.x(value)), Px(top));
        let [xs, ys] = frame.scales;
        let minor: String = ys.minor.iter().copied().map(level).collect();
        let major: String = ys
            .ticks
            .iter()
            .map(|tick| level(tick.0))
            .chain(xs.ticks.iter().map(|tick| plumb(tick.0)))
            .collect();
        canvas.add(format_args!(
            r##"<path d="{minor}" stroke="#f2f2f2"/><path d="{major}" stroke="#dadada"/>"##
        ));
        canvas.rectangle(
            frame.corner,
            frame.size,
            &format!(r#" fill="none" stroke="{INK}" stroke-width=".8""#),
        );
        canvas.add(format_args!(r#"<g text-anchor="end">"#));
        ys.ticks.iter().for_each(|(value, label)| {
            tick(canvas, [left - 6.0, frame.y(*value) + 4.0], label, "")
        });
        canvas.add(format_args!("</g><g{MIDDLE}>"));
        for (value, label) in &xs.ticks {
            let [x, y] = [frame.x(*value), top + up + 16.0];
            let turned = format!(
                r#" text-anchor="end" transform="rotate(-45 {} {})""#,
                Px(x - 3.0),
                Px(y - 8.0)
            );
            tick(
                canvas,
                [x, y],
                label,
                if slant > 0.0 { &turned } else { "" },
            );
        }
        canvas.text(
            [left + across / 2.0, top + up + slant + 35.0],
            &self.x.title,
            "",
        );
        let [x, y] = [left - margin + 20.0, top + up / 2.0];
        let size = FONT.min(FONT * (up + 40.0) / width(&self.y.title, FONT));
        canvas.text(
            [x, y],
            &self.y.title,
            &format!(
                r#" font-size="{}" transform="rotate(-90 {} {})""#,
                Px(size),
                Px(x),
                Px(y)
            ),
        );
        canvas.add(format_args!("</g>"));
    }

    fn curve(&self, canvas: &mut Canvas, frame: &Frame<'_>, curve: &Curve, dodge: f64) {
        let style = curve.style;
        let spot = |mark: &Mark| [frame.x(mark.x + dodge), frame.y(mark.y)];
        let shown = curve
            .marks
            .iter()
            .filter(|mark| mark.y.is_finite() && (mark.y > 0.0 || !self.y.log));
        let (levels, marks): (Vec<&Mark>, Vec<&Mark>) = shown.partition(|mark| mark.x.is_nan());
        for mark in levels {
            let ends = [0.0, frame.size[0]].map(|along| [frame.corner[0] + along, frame.y(mark.y)]);
            canvas.tipped(&mark.tip, "", |canvas| {
                canvas.line(&ends, &style.stroke(1.6));
                if mark.bound {
                    style.bound(canvas, [ends[0][0].midpoint(ends[1][0]), ends[0][1]]);
                }
            });
        }
        let bare = self.warmup.is_some() && marks.len() > 1 || marks.len() > MARKED;
        for run in marks
            .split(|mark| mark.bound)
            .filter(|run| run.len() > 1 && self.x.categories.is_empty())
        {
            // The page's script shows the tip of the vertex nearest the pointer.
            let tips = run
                .iter()
                .map(|mark| Escaped(&mark.tip.replace('\n', ", ")).to_string())
                .collect::<Vec<_>>();
            let tips = if bare {
                format!(r#" data-tips="{}""#, tips.join("\n"))
            } else {
                String::new()
            };
            canvas.line(
                &run.iter().map(|mark| spot(mark)).collect::<Vec<_>>(),
                &(style.stroke(1.6) + &tips),
            );
        }
        for (at, mark) in marks.iter().enumerate() {
            let [x, y] = spot(mark);
            if let Some((low, high)) = mark.interval.filter(|_| !mark.bound) {
                let (x, low, high) = (Px(x), Px(frame.y(low)), Px(frame.y(high)));
                let caps = if bare {
                    String::new()
                } else {
                    format!("m-3 0h6M{x} {low}m-3 0h6")
                };
                canvas.add(format_args!(
                    r#"<path d="M{x} {low}V{high}{caps}" stroke="{}"/>"#,
                    style.color()
                ));
            }
            if mark.bound {
                canvas.tipped(&mark.tip, "", |canvas| style.bound(canvas, [x, y]));
            } else if !bare || self.warmup.is_none() && at % (marks.len() / 10) == 0 {
                canvas.tipped(&mark.tip, "", |canvas| style.marker(canvas, [x, y]));
            }
        }
    }
}

/// Writes a panel's title and any legend of its own, and gives their height.
fn header(canvas: &mut Canvas, panel: &Panel, own_legend: bool, [x, top]: Spot, room: f64) -> f64 {
    let mut height = 0.0;
    for line in wrap(&panel.title, FONT * 1.1, room) {
        height += 15.0;
        canvas.text([x, top + height + 4.0], &line, r#" font-weight="bold""#);
    }
    let entries = if own_legend {
        keys(panel.curves.iter())
    } else {
        Vec::new()
    };
    height + style::legend(canvas, &entries, [x, top + height + 6.0], room)
}

fn tick(canvas: &mut Canvas, [x, y]: Spot, label: &Label, attributes: &str) {
    match label {
        Label::Text(text) => canvas.text([x, y], &fit(text, FONT, 130.0), attributes),
        Label::PowerOfTen(0) => canvas.text([x, y], "1", attributes),
        Label::PowerOfTen(exponent) => {
            let exponent = exponent.to_string().replace('-', "−");
            canvas.add(format_args!(
                r#"<text x="{}" y="{}"{attributes}>10<tspan dy="-5" font-size="9">{exponent}</tspan></text>"#,
                Px(x),
                Px(y)
            ));
        }
    }
}
