//! Size against speed as SVG, with the Pareto front.

use std::f64::consts::TAU;
use std::io::{self, Write};

use super::html::escape;

const WIDTH: f64 = 900.0;
const HEIGHT: f64 = 540.0;
const FRAME: Area = Area {
    left: 70.0,
    top: 12.0,
    right: WIDTH - 12.0,
    bottom: HEIGHT - 50.0,
};
const FRONT_COLOUR: &str = "#0b5cad";
const OTHER_COLOUR: &str = "#595959";

/// Methods by size, where less is better, and speed, where more is.
pub struct Plot {
    title: String,
    size_label: String,
    speed_label: String,
    points: Vec<Point>,
}

struct Point {
    label: String,
    size: f64,
    speed: f64,
}

impl Plot {
    /// The labels name each axis with its unit.
    pub fn new(
        title: impl Into<String>,
        size_label: impl Into<String>,
        speed_label: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            size_label: size_label.into(),
            speed_label: speed_label.into(),
            points: Vec::new(),
        }
    }

    /// Adds a method, unless its figures are not finite.
    pub fn point(&mut self, label: impl Into<String>, size: f64, speed: f64) {
        if size.is_finite() && speed.is_finite() {
            let at = self.points.partition_point(|point| point.size <= size);
            self.points.insert(
                at,
                Point {
                    label: label.into(),
                    size,
                    speed,
                },
            );
        }
    }

    /// The labels of the methods that no other beats on both counts, smallest first.
    pub fn front(&self) -> impl Iterator<Item = &str> {
        self.points
            .iter()
            .filter(|point| self.is_on_front(point))
            .map(|point| &*point.label)
    }

    fn is_on_front(&self, point: &Point) -> bool {
        !self.points.iter().any(|other| {
            (other.size <= point.size && other.speed > point.speed)
                || (other.size < point.size && other.speed >= point.speed)
        })
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.points.is_empty() {
            return Ok(());
        }
        let title = escape(&self.title);
        writeln!(
            out,
            r#"<h2>{title}</h2>
<figure><div class="wide"><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{title}" font-family="sans-serif" font-size="12">"#
        )?;
        let x = Axis::fit(self.points.iter().map(|p| p.size), FRAME.left, FRAME.right);
        let y = Axis::fit(self.points.iter().map(|p| p.speed), FRAME.bottom, FRAME.top);
        self.write_axes(&x, &y, out)?;
        let spots: Vec<_> = self
            .points
            .iter()
            .map(|p| (x.place(p.size), y.place(p.speed)))
            .collect();
        self.write_points(&spots, out)?;
        writeln!(
            out,
            "</svg></div><figcaption>Up and to the left is better. The line joins the Pareto \
             front, the methods that no other beats on both size and speed: {}.</figcaption></figure>",
            escape(&self.front().collect::<Vec<_>>().join(", "))
        )
    }

    fn write_axes(&self, x: &Axis, y: &Axis, out: &mut dyn Write) -> io::Result<()> {
        let Area {
            left,
            top,
            right,
            bottom,
        } = FRAME;
        for (at, text) in x.ticks() {
            writeln!(
                out,
                r##"<path d="M{at:.1} {top}V{bottom}" stroke="#e6e6e6"/><text x="{at:.1}" y="{bottom}" dy="17" text-anchor="middle">{text}</text>"##
            )?;
        }
        for (at, text) in y.ticks() {
            writeln!(
                out,
                r##"<path d="M{left} {at:.1}H{right}" stroke="#e6e6e6"/><text x="{left}" y="{at:.1}" dx="-7" dy="4" text-anchor="end">{text}</text>"##
            )?;
        }
        writeln!(
            out,
            r##"<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="#1c1c1c"/>
<g font-size="14" text-anchor="middle"><text x="{}" y="{HEIGHT}" dy="-10">{}</text><text transform="translate(16 {}) rotate(-90)">{}</text></g>"##,
            left.midpoint(right),
            x.caption(&self.size_label),
            top.midpoint(bottom),
            y.caption(&self.speed_label),
        )
    }

    fn write_points(&self, spots: &[(f64, f64)], out: &mut dyn Write) -> io::Result<()> {
        let points = self.points.iter().zip(spots);
        let (front, others): (Vec<_>, Vec<_>) =
            points.partition(|(point, _)| self.is_on_front(point));
        let line: String = front
            .iter()
            .map(|(_, (x, y))| format!("{x:.1},{y:.1} "))
            .collect();
        writeln!(
            out,
            r#"<polyline points="{line}" fill="none" stroke="{FRONT_COLOUR}" stroke-opacity=".5" stroke-width="1.5"/>"#
        )?;
        let mut taken: Vec<_> = spots
            .iter()
            .map(|&spot| Area::around(spot, 5.0, 5.0))
            .collect();
        for pair in front.windows(2) {
            let ((x0, y0), (x1, y1)) = (pair[0].1, pair[1].1);
            let along = |share: f64| (x0 + share * (x1 - x0), y0 + share * (y1 - y0));
            taken.extend((1..60).map(|step| Area::around(along(f64::from(step) / 60.0), 1.0, 1.0)));
        }
        for (points, colour, fill) in [
            (front, FRONT_COLOUR, FRONT_COLOUR),
            (others, OTHER_COLOUR, "#fff"),
        ] {
            for (point, &(x, y)) in points {
                let area = place_label((x, y), &point.label, &taken);
                taken.push(area);
                let (near_x, near_y) = (
                    x.clamp(area.left, area.right),
                    y.clamp(area.top, area.bottom),
                );
                if (near_x - x).hypot(near_y - y) > 10.0 {
                    writeln!(
                        out,
                        r##"<path d="M{x:.1} {y:.1}L{near_x:.1} {near_y:.1}" stroke="#b0b0b0"/>"##
                    )?;
                }
                writeln!(
                    out,
                    r##"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{fill}" stroke="{colour}"><title>{label}: {:.3}, {:.1}</title></circle><text x="{:.1}" y="{:.1}" text-anchor="middle" fill="{colour}" stroke="#fff" stroke-width="3" paint-order="stroke">{label}</text>"##,
                    point.size,
                    point.speed,
                    area.left.midpoint(area.right),
                    area.bottom - 3.0,
                    label = escape(&point.label),
                )?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Area {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Area {
    fn around((x, y): (f64, f64), half_width: f64, half_height: f64) -> Self {
        Self {
            left: x - half_width,
            top: y - half_height,
            right: x + half_width,
            bottom: y + half_height,
        }
    }

    fn meets(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn is_within(&self, other: &Self) -> bool {
        other.left <= self.left
            && self.right <= other.right
            && other.top <= self.top
            && self.bottom <= other.bottom
    }
}

/// The free place nearest to `(x, y)` that `label` fits in; if there is none, just to its right.
fn place_label((x, y): (f64, f64), label: &str, taken: &[Area]) -> Area {
    let (half_width, half_height) = (3.3 * label.chars().count() as f64 + 1.0, 7.0);
    let candidate = |ring: u8, sixteenths: u8| {
        let distance = 7.5 + 7.0 * f64::from(ring);
        let (sin, cos) = (TAU * f64::from(sixteenths) / 16.0).sin_cos();
        let aside = |share: f64| (2.0 * share).clamp(-1.0, 1.0);
        let centre = (
            x + distance * cos + half_width * aside(cos),
            y + distance * sin + half_height * aside(sin),
        );
        Area::around(centre, half_width, half_height)
    };
    let turns = [0, 8, 12, 4, 14, 2, 10, 6, 15, 1, 9, 7, 13, 3, 11, 5];
    (0..30)
        .flat_map(|ring| turns.map(|turn| candidate(ring, turn)))
        .find(|area| area.is_within(&FRAME) && !taken.iter().any(|other| area.meets(other)))
        .unwrap_or(candidate(0, 0))
}

/// Maps values to pixels, logarithmically if they span a wide range.
struct Axis {
    logarithmic: bool,
    low: f64,
    high: f64,
    from: f64,
    to: f64,
}

impl Axis {
    fn fit(values: impl Iterator<Item = f64>, from: f64, to: f64) -> Self {
        let (mut low, mut high) =
            values.fold((f64::MAX, f64::MIN), |(l, h), v| (l.min(v), h.max(v)));
        let logarithmic = low > 0.0 && high > 8.0 * low;
        if logarithmic {
            (low, high) = (low.log10(), high.log10());
        }
        let margin = 0.08 * (high - low).max(0.02 * high.abs()).max(1e-6);
        Self {
            logarithmic,
            low: low - margin,
            high: high + margin,
            from,
            to,
        }
    }

    fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic {
            value.log10()
        } else {
            value
        };
        self.from + (value - self.low) / (self.high - self.low) * (self.to - self.from)
    }

    fn caption(&self, label: &str) -> String {
        escape(label) + if self.logarithmic { " (log scale)" } else { "" }
    }

    /// Round values within the range: the pixel and the text of each.
    fn ticks(&self) -> Vec<(f64, String)> {
        let round = |power: i32| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power));
        let tick = |value: f64, step: f64| {
            let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
            (self.place(value), format!("{value:.decimals$}"))
        };
        if self.logarithmic {
            let values = (self.low.floor() as i32..=self.high as i32).flat_map(round);
            let within = values.filter(|value| (self.low..=self.high).contains(&value.log10()));
            return within.map(|value| tick(value, value)).collect();
        }
        let least = (self.high - self.low) / 10.0;
        let mut steps = (least.log10().floor() as i32..).flat_map(round);
        let step = steps.find(|&step| step >= least).unwrap_or(least);
        let (first, last) = (
            (self.low / step).ceil().max(0.0),
            (self.high / step).floor(),
        );
        (first as i64..=last as i64)
            .map(|i| tick(i as f64 * step, step))
            .collect()
    }
}
