//! The two draws of cloud: the flat layer, and the heaps that stand on it.

use crate::view::View;
use crate::world::Body;

/// In heights of the tallest heap, beyond which there is only the flat layer.
pub(super) const FARTHEST_HEAP: f64 = 120.0;

#[derive(Clone, Copy)]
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

    pub fn far_to_near(view: &View, body: &Body) -> &'static [Self] {
        let Some(layer) = body.clouds else { return &[] };
        let over_layer_m = view.camera.position.length() - body.radius_m - layer.altitude_m;
        if over_layer_m.abs() > (FARTHEST_HEAP + 1.0) * tallest_heap_m(body) {
            &[Self::Flat]
        } else if over_layer_m > 0.0 {
            &[Self::Flat, Self::Heaps]
        } else {
            &[Self::Heaps, Self::Flat]
        }
    }
}

/// 0 unless the air is like Earth's: the clouds of other bodies are hazes.
pub(super) fn tallest_heap_m(body: &Body) -> f64 {
    const SHARE_OF_ALTITUDE: f64 = 0.36;
    const TALLEST_M: f64 = 3000.0;
    let layer = body.clouds.filter(|_| body.air.is_some_and(|air| air.is_clear));
    layer.map_or(0.0, |layer| (SHARE_OF_ALTITUDE * layer.altitude_m).clamp(0.0, TALLEST_M))
}
