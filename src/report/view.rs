//! How a BCF viewer is to show a topic's objects: a camera, and a drawing on which the objects are marked.

use glam::{DVec2, DVec3};
use tiny_skia::{Color, FillRule, Paint, PathBuilder, Pixmap, Stroke, Transform};

use crate::outcome::{Drawing, Location, millimetres};

const SIZE: [u32; 2] = [600, 400];
/// The angle in degrees. BCF 2.1 allows no wider one.
const FIELD_OF_VIEW: f64 = 60.0;

/// The lower and upper corner of the box around some points.
fn bounds(points: impl Iterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    points.map(|point| [point; 2]).reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
}

fn location_bounds(locations: &[Location]) -> Option<[DVec3; 2]> {
    bounds(locations.iter().flat_map(|location| [location.min, location.max]).map(DVec3::from))
}

/// A camera that has all the objects in view, from above and from the south-east. Without objects it looks at the origin.
pub(super) fn camera(locations: &[Location], is_version_3: bool) -> String {
    let [low, high] = location_bounds(locations).unwrap_or([DVec3::splat(-25.0), DVec3::splat(25.0)]);
    let direction = DVec3::new(-1.0, 1.0, -1.0).normalize();
    let distance = (low.distance(high) / 2.0).max(1.0) * 1.1 / (FIELD_OF_VIEW / 2.0).to_radians().sin();
    let element = |name: &str, vector: DVec3| {
        format!("<{name}><X>{}</X><Y>{}</Y><Z>{}</Z></{name}>", vector.x, vector.y, vector.z)
    };
    let rounded = |unit: DVec3| (unit * 1e6).round() / 1e6;
    format!(
        "<PerspectiveCamera>{}{}{}<FieldOfView>{FIELD_OF_VIEW}</FieldOfView>{}</PerspectiveCamera>",
        element("CameraViewPoint", (low.midpoint(high) - direction * distance).map(millimetres)),
        element("CameraDirection", rounded(direction)),
        element("CameraUpVector", rounded(DVec3::Z.reject_from_normalized(direction).normalize())),
        if is_version_3 { "<AspectRatio>1.5</AspectRatio>" } else { "" },
    )
}

struct Picture {
    pixels: Pixmap,
    centre: DVec2,
    /// Pixels per metre.
    scale: f64,
}

impl Picture {
    fn blank(centre: DVec2, scale: f64) -> Option<Self> {
        let mut pixels = Pixmap::new(SIZE[0], SIZE[1])?;
        pixels.fill(Color::WHITE);
        Some(Self { pixels, centre, scale })
    }

    fn on_screen(&self, point: DVec2) -> DVec2 {
        (point - self.centre) * DVec2::new(self.scale, -self.scale) + DVec2::from(SIZE.map(f64::from)) / 2.0
    }

    /// Adds a line or a polygon, unless it is out of view.
    fn add(&self, path: &mut PathBuilder, points: impl Iterator<Item = DVec2> + Clone, is_closed: bool) {
        let mut points = points.map(|point| self.on_screen(point));
        let is_in_view = |[low, high]: [DVec3; 2]| {
            high.x > 0.0 && high.y > 0.0 && low.x < SIZE[0].into() && low.y < SIZE[1].into()
        };
        if bounds(points.clone().map(|point| point.extend(0.0))).is_some_and(is_in_view) {
            points.next().into_iter().for_each(|first| path.move_to(first.x as f32, first.y as f32));
            points.for_each(|point| path.line_to(point.x as f32, point.y as f32));
            if is_closed {
                path.close();
            }
        }
    }

    fn draw(&mut self, path: PathBuilder, fill: Option<[u8; 4]>, line: [u8; 4], width: f32) {
        let Some(path) = path.finish() else { return };
        let paint = |[red, green, blue, alpha]: [u8; 4]| {
            let mut paint = Paint::default();
            paint.set_color_rgba8(red, green, blue, alpha);
            paint
        };
        if let Some(colour) = fill {
            self.pixels.fill_path(&path, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
        let stroke = Stroke { width, ..Stroke::default() };
        self.pixels.stroke_path(&path, &paint(line), &stroke, Transform::identity(), None);
    }
}

/// A PNG for objects that have no location: a map pin that is struck through.
pub(super) fn snapshot_without_plan() -> Option<Vec<u8>> {
    const GREY: [u8; 4] = [139, 149, 165, 255];
    let mut picture = Picture::blank(DVec2::new(0.0, -0.5), 70.0)?;
    let [mut pin, mut hole, mut stroke] = std::array::from_fn(|_| PathBuilder::new());
    // The head is a circle of radius 1, whose tangents at 30° below its centre meet in the tip.
    let head = (-30..=210).step_by(5).map(|degrees| DVec2::from_angle(f64::from(degrees).to_radians()));
    picture.add(&mut pin, head.chain([DVec2::new(0.0, -2.0)]), true);
    let centre = picture.on_screen(DVec2::ZERO);
    hole.push_circle(centre.x as f32, centre.y as f32, 26.0);
    picture.add(&mut stroke, [DVec2::new(-1.4, 1.1), DVec2::new(1.4, -1.7)].into_iter(), false);
    picture.draw(pin, Some([233, 236, 241, 255]), GREY, 6.0);
    picture.draw(hole, Some([255; 4]), GREY, 6.0);
    picture.draw(stroke.clone(), None, [255; 4], 22.0);
    picture.draw(stroke, None, GREY, 8.0);
    picture.pixels.encode_png().ok()
}

/// A PNG of the drawing around some objects.
pub(super) fn snapshot(drawing: &Drawing, locations: &[Location]) -> Option<Vec<u8>> {
    let [low, high] = location_bounds(locations)?.map(DVec3::truncate);
    // A single object is shown with enough around it to tell where it is.
    let span = (high - low) * 1.25 + 16.0;
    let scale = (DVec2::from(SIZE.map(f64::from)) / span).min_element();
    let mut picture = Picture::blank(low.midpoint(high), scale)?;
    let [mut outline, mut lines, mut boxes, mut marks] = std::array::from_fn(|_| PathBuilder::new());
    drawing
        .outline
        .iter()
        .for_each(|corners| picture.add(&mut outline, corners.iter().copied().map(DVec2::from), true));
    for piece in drawing.alignments.iter().flat_map(|line| line.points.windows(2)) {
        picture.add(&mut lines, piece.iter().map(|&[x, y, _]| DVec2::new(x, y)), false);
    }
    for Location { min: [left, bottom, _], max: [right, top, _], .. } in locations {
        let corners = [[*left, *bottom], [*right, *bottom], [*right, *top], [*left, *top]].map(DVec2::from);
        picture.add(&mut boxes, corners.into_iter(), true);
        let centre = picture.on_screen(corners[0].midpoint(corners[2]));
        marks.push_circle(centre.x as f32, centre.y as f32, 5.0);
    }
    picture.draw(outline, Some([233, 236, 241, 255]), [176, 185, 198, 255], 0.8);
    picture.draw(lines, None, [20, 86, 184, 255], 1.6);
    picture.draw(boxes, Some([217, 45, 32, 30]), [217, 45, 32, 130], 1.0);
    picture.draw(marks, Some([217, 45, 32, 255]), [122, 20, 12, 255], 1.0);
    picture.pixels.encode_png().ok()
}
