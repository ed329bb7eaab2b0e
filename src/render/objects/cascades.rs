//! Choosing the maps that hold the shadows of models.
//!
//! The view is cut into slices at fixed distances, and each slice that a shadow may fall in gets a map
//! around it. A map's size never depends on where the camera is and it moves by whole texels, so the
//! edges of shadows do not crawl.

use glam::{DMat3, DVec3};

use super::Frustum;
use crate::model::PlacedModel;
use crate::view::View;

pub(crate) const MOST_CASTER_MAPS: usize = 6;
const FIRST_SLICE_M: f64 = 20.0;
const SLICE_GROWTH: f64 = 3.0;
/// The last ends at 400 km.
const SLICES: usize = 10;
/// A smaller caster is not worth a map.
const LEAST_RADIUS_PX: f64 = 1.0;
/// Shadows are taken to end this many of their casters' radii away.
const LONGEST_SHADOW: f64 = 10.0;

#[derive(Clone, Copy)]
pub(super) struct Cascade {
    /// From the eye, along the axes of the maps.
    pub middle: DVec3,
    pub half_width_m: f64,
}

/// Two directions across the Sun's rays, and the one toward it.
pub(super) fn axes(sun: DVec3) -> DMat3 {
    let across = DVec3::Z.cross(sun).try_normalize().unwrap_or(DVec3::X);
    DMat3::from_cols(across, sun.cross(across), sun)
}

fn slice_end_m(slice: usize) -> f64 {
    FIRST_SLICE_M * SLICE_GROWTH.powi(slice as i32)
}

fn slice_start_m(slice: usize) -> f64 {
    slice.checked_sub(1).map_or(0.0, slice_end_m)
}

/// The nearest first.
pub(super) fn choose(
    casters: &[&PlacedModel],
    view: &View,
    sun: DVec3,
    radius_m: f64,
    map_px: u32,
) -> Vec<Cascade> {
    /// The ground may be this part of the radius below the sphere.
    const DEEPEST: f64 = 0.01;
    let (eye, ahead) = (view.camera.position, -view.camera.axes().z_axis);
    let (frustum, pixels_per_rad) = (Frustum::of(view), view.camera.pixels_per_rad(view.size_px));
    let mut is_touched = [false; SLICES];
    let mut nearest = (f64::INFINITY, DVec3::ZERO);
    for placed in casters {
        let sun_height = placed.position.normalize_or_zero().dot(sun);
        if sun_height < 0.0 && placed.position.cross(sun).length() < radius_m * (1.0 - DEEPEST) {
            continue;
        }
        for ball in &placed.model.0.casters {
            let offset = placed.orientation * ball.centre.as_dvec3() * placed.scale;
            let centre = placed.position - eye + offset;
            let own_m = f64::from(ball.radius_m) * placed.scale;
            let half_length_m = own_m / sun_height.max(2.0 / LONGEST_SHADOW);
            let (middle, reach_m) = (centre - sun * half_length_m, own_m + half_length_m);
            let distance_m = centre.length();
            if own_m * pixels_per_rad < LEAST_RADIUS_PX * distance_m
                || !frustum.sees(middle, reach_m)
            {
                continue;
            }
            let depth_m = middle.dot(ahead);
            for (slice, is_touched) in is_touched.iter_mut().enumerate() {
                *is_touched |= depth_m + reach_m > slice_start_m(slice)
                    && depth_m - reach_m < slice_end_m(slice);
            }
            if distance_m < nearest.0 {
                nearest = (distance_m, centre);
            }
        }
    }
    let [left, right, bottom, top] = view.camera.edges(view.size_px).map(f64::abs);
    let spread = left.max(right).hypot(bottom.max(top));
    let to_axes = axes(sun).transpose();
    // Texels are counted from a caster and not from the planet's centre, which the moving Sun would
    // sweep them past.
    let anchor = to_axes * nearest.1;
    let cascade = |slice| {
        let (start_m, end_m) = (slice_start_m(slice), slice_end_m(slice));
        let depth_m = (start_m.midpoint(end_m) * (1.0 + spread * spread)).min(end_m);
        let half_width_m = (end_m - depth_m).hypot(end_m * spread);
        let texel_m = 2.0 * half_width_m / f64::from(map_px);
        let texels = ((to_axes * ahead * depth_m - anchor) / texel_m).round();
        Cascade { middle: anchor + texels * texel_m, half_width_m }
    };
    (0..SLICES).filter(|&slice| is_touched[slice]).take(MOST_CASTER_MAPS).map(cascade).collect()
}
