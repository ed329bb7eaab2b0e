//! The shape of a body that is far from round, as its radius in each direction.

use std::f64::consts::PI;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::formats::rgba::{Rgba, linear_of_srgb, srgb_of_linear};
use crate::geo::LatLng;
use crate::model::{Model, Part, Shape};
use crate::object::Image;

const ROWS: usize = 128;
const COLUMNS: usize = 2 * ROWS;
/// Less relief than this part of the radius would not show in a small disc.
const LEAST_RELIEF: f64 = 0.03;

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    /// The normal, from 0 to 1 in each axis, and the radius as a part of `reach`.
    pub map: Image,
    /// In the body's radii.
    pub reach: f64,
}

impl Figure {
    /// `radius` is in the body's radii. None if it is near enough a ball.
    pub fn of_ground(radius: impl Fn(LatLng) -> f64) -> Option<Self> {
        let radii: Vec<_> =
            (0..ROWS * COLUMNS).map(|texel| radius(centre(texel)).max(0.0)).collect();
        radii.iter().any(|radius| (radius - 1.0).abs() > LEAST_RELIEF).then(|| Self::new(&radii))
    }

    /// The outermost surface of a mesh in each direction, and its colours.
    pub fn of_mesh(Model(shape): &Model) -> (Self, Image) {
        /// This bounds the time, whatever the triangles' size.
        const MOST_SAMPLES: usize = 1 << 23;
        let most_steps = (MOST_SAMPLES / shape.triangles.len().max(1)).isqrt().clamp(1, 4 * ROWS);
        let mut outermost = vec![None; ROWS * COLUMNS];
        for part in &shape.parts {
            for &corners in
                &shape.triangles[part.triangles.start as usize..part.triangles.end as usize]
            {
                sprinkle(shape, part, corners, most_steps, &mut outermost);
            }
        }
        // Near the poles texels are narrower than the samples are close.
        let first = outermost.iter().flatten().next().copied().unwrap_or((1.0, [u8::MAX; 4]));
        let filled = outermost.iter().scan(first, |last, texel| {
            *last = texel.unwrap_or(*last);
            Some(*last)
        });
        let (radii, pixels): (Vec<_>, Vec<_>) = filled.unzip();
        (Self::new(&radii), Image::of(Rgba { width: COLUMNS, height: ROWS, pixels }))
    }

    fn new(radii: &[f64]) -> Self {
        let reach = radii.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let point = |column: usize, row: usize| {
            let texel = row.min(ROWS - 1) * COLUMNS + column % COLUMNS;
            centre(texel).up() * radii[texel]
        };
        let map = Rgba::from_fn(COLUMNS, ROWS, |column, row| {
            let east = point(column + 1, row) - point(column + COLUMNS - 1, row);
            let north = point(column, row.saturating_sub(1)) - point(column, row + 1);
            let normal = east.cross(north).normalize_or(DVec3::Z).as_vec3();
            let [x, y, z] = (normal * 0.5 + 0.5).to_array().map(srgb_of_linear);
            [x, y, z, (radii[row * COLUMNS + column] / reach * 255.0).round() as u8]
        });
        Self { map: Image::of(map), reach }
    }
}

fn centre(texel: usize) -> LatLng {
    let degrees = |index: usize| (index as f64 + 0.5) * 180.0 / ROWS as f64;
    LatLng::new(90.0 - degrees(texel / COLUMNS), degrees(texel % COLUMNS) - 180.0)
}

/// Gives each texel that a triangle covers its radius and colour there, unless it has a larger radius.
fn sprinkle(
    shape: &Shape,
    part: &Part,
    corners: [u32; 3],
    most_steps: usize,
    outermost: &mut [Option<(f64, [u8; 4])>],
) {
    const SAMPLES_A_TEXEL: f64 = 3.0;
    let vertices = corners.map(|corner| shape.vertices[corner as usize]);
    let [a, b, c] = vertices.map(|vertex| Vec3::from(vertex.shape.position));
    let widest_rad = a.angle_between(b).max(b.angle_between(c)).max(c.angle_between(a));
    let steps = (f64::from(widest_rad) / PI * ROWS as f64 * SAMPLES_A_TEXEL).ceil() as usize;
    let steps = steps.clamp(1, most_steps);
    let linear = |colour: [u8; 4]| Vec4::from(colour.map(linear_of_srgb));
    for (first, second) in
        (0..=steps).flat_map(|first| (0..=steps - first).map(move |it| (first, it)))
    {
        let [s, t] = [first, second].map(|step| step as f32 / steps as f32);
        let point = (a + (b - a) * s + (c - a) * t).as_dvec3();
        let [across, down] = LatLng::below(point).map_uv();
        let row = ((down * ROWS as f64) as usize).min(ROWS - 1);
        let held = &mut outermost[row * COLUMNS + (across * COLUMNS as f64) as usize % COLUMNS];
        if held.is_some_and(|(radius, _)| radius >= point.length()) {
            continue;
        }
        let [u, v, w] = vertices.map(|vertex| Vec2::from(vertex.shape.uv));
        let uv = (u + (v - u) * s + (w - u) * t).fract_gl();
        let texel = part.texture.as_ref().map_or([u8::MAX; 4], |texture| {
            let image = &texture.day.0.0[0];
            image.pixel((uv.x * image.width as f32) as usize, (uv.y * image.height as f32) as usize)
        });
        let colour = (linear(texel) * linear(vertices[0].diffuse)).with_w(1.0);
        *held = Some((point.length(), colour.to_array().map(srgb_of_linear)));
    }
}
