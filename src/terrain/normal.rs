//! Which way the ground faces.

use glam::DVec3;

use crate::geo::LatLng;

/// The planet-fixed unit normal, from the heights `step_m` away on four sides. The steps are taken in
/// space and not in degrees, so that they hold at the poles.
pub(crate) fn normal(
    point: LatLng,
    radius_m: f64,
    step_m: f64,
    height_m: impl Fn(LatLng) -> f64,
) -> DVec3 {
    let axes = point.east_north_up();
    let ground = axes.z_axis * (radius_m + height_m(point));
    let [east, north] = [axes.x_axis, axes.y_axis].map(|axis| {
        let [ahead_m, behind_m] =
            [step_m, -step_m].map(|step_m| height_m(LatLng::below(ground + axis * step_m)));
        (ahead_m - behind_m) / (2.0 * step_m)
    });
    axes * DVec3::new(-east, -north, 1.0).normalize()
}
