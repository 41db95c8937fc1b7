use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::Error;

/// The colours of Okabe and Ito, which colour-blind readers can tell apart, with grey in place of yellow.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];
const SIZE: (u32, u32) = (640, 380);
const LEGEND_WIDTH: u32 = 200;

/// A labelled axis that spans its data.
#[derive(Debug, Clone)]
pub struct Axis {
    label: String,
    log: bool,
}

impl Axis {
    /// An evenly divided axis.
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), log: false }
    }

    /// A logarithmic axis. Points at or below zero are left out.
    pub fn log(label: &str) -> Self {
        Self { label: label.into(), log: true }
    }

    fn place(&self, value: f64) -> f64 {
        if self.log { value.log10() } else { value }
    }

    fn scale(&self, places: impl Iterator<Item = f64>) -> Scale {
        let (low, high) = places.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let margin = if high > low { 0.03 * (high - low) } else { 0.5 };
        Scale { span: low - margin..high + margin, log: self.log }
    }

    fn tick(&self, place: f64) -> String {
        let value = if self.log { 10f64.powf(place) } else { place };
        let rounded: f64 = format!("{value:.4e}").parse().unwrap_or(value);
        if rounded == 0.0 || (1e-4..1e5).contains(&rounded.abs()) {
            rounded.to_string()
        } else {
            format!("{rounded:e}")
        }
    }
}

/// One type for both kinds of axis, so that plotters is compiled once.
struct Scale {
    span: Range<f64>,
    log: bool,
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.span;
        if !self.log {
            return RangedCoordf64::from(self.range()).key_points(hint);
        }
        let within: &[f64] = if end - start < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (start.floor() as i32..=end.ceil() as i32).step_by(1 + (end - start) as usize / 10);
        let ticks = decades.flat_map(|decade| within.iter().map(move |factor| f64::from(decade) + factor.log10()));
        ticks.filter(|tick| self.span.contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}

/// A labelled line through points.
#[derive(Debug, Clone)]
pub struct Curve {
    label: String,
    points: Vec<(f64, f64)>,
    colour: Option<usize>,
    dashed: bool,
}

impl Curve {
    /// A solid line in the next colour. Points that are not finite are left out.
    pub fn new(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { label: label.into(), points: points.into_iter().collect(), colour: None, dashed: false }
    }

    /// Uses the colour with this number, so that related curves can share one. There are eight.
    #[must_use]
    pub fn with_colour(self, colour: usize) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// Dashes the line, or not.
    #[must_use]
    pub fn with_dashes(self, dashed: bool) -> Self {
        Self { dashed, ..self }
    }
}

/// Curves on two axes, with a legend beside them.
#[derive(Debug, Clone)]
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    curves: Vec<Curve>,
}

impl Plot {
    /// An empty plot.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, curves: Vec::new() }
    }

    /// Adds curves.
    #[must_use]
    pub fn with_curves(mut self, curves: impl IntoIterator<Item = Curve>) -> Self {
        self.curves.extend(curves);
        self
    }

    pub(super) fn title(&self) -> &str {
        &self.title
    }

    /// The plot as SVG. The viewer supplies the font.
    pub fn svg(&self) -> Result<String, Error> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| Error::Plot(error.to_string()))?;
        Ok(svg)
    }

    fn places(&self, curve: &Curve) -> Vec<(f64, f64)> {
        let places = curve.points.iter().map(|&(x, y)| (self.x.place(x), self.y.place(y)));
        places.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let root = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let (left, legend) = root.titled(&self.title, ("sans-serif", 18))?.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let all = || self.curves.iter().flat_map(|curve| self.places(curve));
        let (x, y) = (self.x.scale(all().map(|at| at.0)), self.y.scale(all().map(|at| at.1)));
        let mut chart =
            ChartBuilder::on(&left).margin(10).x_label_area_size(40).y_label_area_size(64).build_cartesian_2d(x, y)?;
        let (x_tick, y_tick) = (|at: &f64| self.x.tick(*at), |at: &f64| self.y.tick(*at));
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(&self.x.label).x_labels(7).x_label_formatter(&x_tick);
        mesh.y_desc(&self.y.label).y_labels(8).y_label_formatter(&y_tick);
        mesh.max_light_lines(0).light_line_style(TRANSPARENT).bold_line_style(RGBColor(225, 225, 225));
        mesh.label_style(("sans-serif", 15)).draw()?;

        for (index, curve) in self.curves.iter().enumerate() {
            let style = COLOURS[curve.colour.unwrap_or(index) % COLOURS.len()].stroke_width(2);
            let pixels: Vec<_> = self.places(curve).iter().map(|place| chart.backend_coord(place)).collect();
            let height = 20 + 19 * index as i32;
            line(&root, thinned(pixels), style, curve.dashed)?;
            line(&legend, vec![(0, height), (24, height)], style, curve.dashed)?;
            legend.draw(&Text::new(curve.label.as_str(), (30, height - 5), ("sans-serif", 14)))?;
        }
        root.present()
    }
}

/// Leaves out points within three pixels of the one before, which keeps the file small and the line smooth.
fn thinned(mut pixels: Vec<(i32, i32)>) -> Vec<(i32, i32)> {
    pixels.dedup_by(|next, kept| (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) <= 3);
    pixels
}

fn line(
    area: &DrawingArea<SVGBackend<'_>, plotters::coord::Shift>,
    pixels: Vec<(i32, i32)>,
    style: ShapeStyle,
    dashed: bool,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    match pixels[..] {
        [only] => area.draw(&Circle::new(only, 3, style)),
        _ if dashed => area.draw(&plotters::element::DashedPathElement::new(pixels, 6, 4, style)),
        _ => area.draw(&PathElement::new(pixels, style)),
    }
}
