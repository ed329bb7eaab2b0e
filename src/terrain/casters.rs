//! Choosing the Elev tiles that cast a view's shadows.
//!
//! They are chosen all round the camera and by distance alone, so peaks off screen cast too, and
//! turning the camera changes no shadow.

use super::tile_tree::{self, TreeNode};
use super::wants::Wants;
use crate::formats::elv;
use crate::geo::{HeightRange, PatchId, Sight};
use crate::stream::Pool;
use crate::view::View;
use crate::world::Body;

/// Shadows fade out as the Sun climbs between these heights.
pub(crate) const SHADOWS_FADE_DEG: [f64; 2] = [38.0, 52.0];
/// Shadows are made out to this angle from the camera, seen from the planet's centre.
pub(crate) const SHADOW_REACH_RAD: f64 = 0.5;
/// Nothing is gained by casters whose nodes subtend less than a texel of the shadow maps.
const NODE_ANGLE_RAD: f64 = 1.0 / 160.0;
/// As a part of the radius. Nearer ground gets no finer casters.
const NEAREST: f64 = 2.5e-4;

/// Empty if no shadow could show.
pub(super) fn select_casters(
    view: &View,
    body: &Body,
    ground_m: f64,
    wants: &mut Wants,
) -> Vec<TreeNode> {
    /// How far past the sphere's horizon peaks are seen, and lit.
    const PEAKS_RAD: f64 = 0.06;
    let eye = view.camera.position;
    let reach_rad =
        ((body.radius_m / eye.length()).min(1.0).acos() + PEAKS_RAD).min(SHADOW_REACH_RAD);
    let sun_height_rad = eye.normalize().dot(view.sun_direction(body)).clamp(-1.0, 1.0).asin();
    let is_low_somewhere = (-PEAKS_RAD - reach_rad..SHADOWS_FADE_DEG[1].to_radians() + reach_rad)
        .contains(&sun_height_rad);
    if !is_low_somewhere || eye.length() > body.radius_m * (1.0 + SHADOW_REACH_RAD) {
        return Vec::new();
    }
    let sight = Sight::new(&view.camera, view.size_px, body.radius_m, 0.0);
    let level_ground = HeightRange { low_m: ground_m as f32, high_m: ground_m as f32 };
    tile_tree::grow(Pool::Elev, 1.0, wants, |tile| {
        let nearest = sight.nearest_direction(&tile.bounds());
        let patch = PatchId::from(tile);
        // By their width, so that the slivers at a pole do not multiply.
        let node_m = patch.span_rad()[0] * (2.0 * patch.widest_cos_lat()).min(1.0) * body.radius_m
            / elv::CELLS as f64;
        let distance_m = sight.distance_m(nearest, level_ground).max(NEAREST * body.radius_m);
        (nearest.angle_between(eye) < 2.0 * reach_rad)
            .then(|| node_m / (distance_m * NODE_ANGLE_RAD))
    })
}
