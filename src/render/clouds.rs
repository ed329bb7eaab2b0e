//! The two draws of cloud: the flat layer, and the heaps that stand on it.

use std::ops::Range;

use crate::geo::Cone;
use crate::view::View;
use crate::world::Body;

/// In heights of the tallest heap, beyond which there is only the flat layer.
pub(super) const FARTHEST_HEAP: f64 = 120.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum CloudDraw {
    Flat,
    Heaps,
}

impl CloudDraw {
    pub const ALL: [Self; 2] = [Self::Flat, Self::Heaps];

    pub fn entry(self) -> &'static str {
        match self {
            Self::Flat => "shade_clouds",
            Self::Heaps => "shade_heaps",
        }
    }

    /// Each with the pixels that it may cover. A software rasteriser would run all of its shader on
    /// the others too.
    pub fn far_to_near(view: &View, body: &Body) -> Vec<(Self, [Range<u32>; 2])> {
        /// More than the shaders' rounding of an altitude.
        const MARGIN_M: f64 = 1.0;
        let Some(layer) = body.clouds else { return Vec::new() };
        let (eye, tallest_m) = (view.camera.position, tallest_heap_m(body));
        let altitude_m = eye.length() - body.radius_m;
        let over_layer_m = altitude_m - layer.altitude_m;
        let kinds: &[Self] = if over_layer_m.abs() > (FARTHEST_HEAP + 1.0) * tallest_m {
            &[Self::Flat]
        } else if over_layer_m > 0.0 {
            &[Self::Flat, Self::Heaps]
        } else {
            &[Self::Heaps, Self::Flat]
        };
        let cone = |kind| {
            let top_m = layer.altitude_m + if kind == Self::Heaps { tallest_m } else { 0.0 };
            if altitude_m > top_m + MARGIN_M {
                Cone::at_ball(eye, body.radius_m + top_m)
            } else if (MARGIN_M..layer.altitude_m - MARGIN_M).contains(&altitude_m) {
                Cone::at_ball(eye, body.radius_m).rest()
            } else {
                Cone::EVERYWHERE
            }
        };
        let placed = |&kind| Some((kind, cone(kind).pixels(&view.camera, view.size_px)?));
        kinds.iter().filter_map(placed).collect()
    }
}

/// 0 unless the air is like Earth's: the clouds of other bodies are hazes.
pub(super) fn tallest_heap_m(body: &Body) -> f64 {
    const SHARE_OF_ALTITUDE: f64 = 0.36;
    const TALLEST_M: f64 = 3000.0;
    let layer = body.clouds.filter(|_| body.air.is_some_and(|air| air.is_clear));
    layer.map_or(0.0, |layer| (SHARE_OF_ALTITUDE * layer.altitude_m).clamp(0.0, TALLEST_M))
}
