//! The camera, the time and the effects.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use glam::DQuat;

use super::arguments::{c_string, given, read_struct, required, unknown, utf8, write_array};
use super::status::{attempt, terrella_status};
use crate::{Camera, Effect, Error, LatLng, Lens, Result, Show, Time, View};

/// The sky, haze, and the colour of sunlight.
pub const TERRELLA_EFFECT_ATMOSPHERE: u32 = 1 << 0;
/// The cloud layer, and with it its shadows.
pub const TERRELLA_EFFECT_CLOUDS: u32 = 1 << 1;
/// The clouds' shadows on the ground.
pub const TERRELLA_EFFECT_CLOUD_SHADOWS: u32 = 1 << 2;
/// The shadows that mountains cast.
pub const TERRELLA_EFFECT_SHADOWS: u32 = 1 << 3;
/// The Sun's glint and the sky's reflection on water.
pub const TERRELLA_EFFECT_SPECULAR: u32 = 1 << 4;
/// Night lights.
pub const TERRELLA_EFFECT_LIGHTS: u32 = 1 << 5;
/// Made-up fine texture where the imagery is magnified.
pub const TERRELLA_EFFECT_DETAIL: u32 = 1 << 6;
/// The stars.
pub const TERRELLA_EFFECT_STARS: u32 = 1 << 7;
/// All names, markers and grids. `terrella_globe_switch_labels` chooses among them.
pub const TERRELLA_EFFECT_LABELS: u32 = 1 << 8;
/// Surface bases.
pub const TERRELLA_EFFECT_BASES: u32 = 1 << 9;
/// Planetary rings, and their shadows.
pub const TERRELLA_EFFECT_RINGS: u32 = 1 << 10;

/// cbindgen:ignore
const EFFECTS: [(u32, Effect); Effect::ALL.len()] = [
    (TERRELLA_EFFECT_ATMOSPHERE, Effect::Atmosphere),
    (TERRELLA_EFFECT_CLOUDS, Effect::Clouds),
    (TERRELLA_EFFECT_CLOUD_SHADOWS, Effect::CloudShadows),
    (TERRELLA_EFFECT_SHADOWS, Effect::Shadows),
    (TERRELLA_EFFECT_SPECULAR, Effect::Specular),
    (TERRELLA_EFFECT_LIGHTS, Effect::Lights),
    (TERRELLA_EFFECT_DETAIL, Effect::Detail),
    (TERRELLA_EFFECT_STARS, Effect::Stars),
    (TERRELLA_EFFECT_LABELS, Effect::Labels),
    (TERRELLA_EFFECT_BASES, Effect::Bases),
    (TERRELLA_EFFECT_RINGS, Effect::Rings),
];

/// The planet as it would look.
pub const TERRELLA_SHOW_LIT: u32 = 0;
/// The surface colours exactly as stored, unlit, on black.
pub const TERRELLA_SHOW_ALBEDO: u32 = 1;
/// A colour for each level of patch.
pub const TERRELLA_SHOW_LEVELS: u32 = 2;
/// The edges of the triangles.
pub const TERRELLA_SHOW_WIREFRAME: u32 = 3;

/// One picture. It needs its size, and the place that `terrella_planet_place` can fill in.
#[repr(C)]
pub struct terrella_view {
    pub struct_size: u32,
    /// In physical pixels. With either at 0, nothing is drawn.
    pub width_px: u32,
    pub height_px: u32,
    /// One of `TERRELLA_SHOW_*`.
    pub show: u32,
    /// The camera's: planet-fixed, in metres.
    pub position: [f64; 3],
    /// From the camera's frame, which has x right and y up and looks along -z.
    pub orientation: [f64; 4],
    /// 45 by default.
    pub vertical_fov_deg: f64,
    /// In place of the field of view, any perspective: where the picture's left, right, bottom and top
    /// edges cross a plane 1 m ahead.
    pub edges: [f64; 4],
    /// The distance of the near plane, 0.05 by default. There is no far plane.
    pub near_m: f64,
    /// A Modified Julian Date, as `terrella_time_parse` gives. By default noon on 20 June 2024.
    pub time_mjd: f64,
    /// How many pixels the drawn ground may be from the true ground. 2 by default.
    pub pixel_error: f64,
    /// The `TERRELLA_EFFECT_*` bits of what to leave out. All ones is bare sunlit terrain.
    pub effects_off: u32,
    /// Unless 0, the Sun stands over `sun_lat_deg` and `sun_lng_deg`, whatever the time.
    pub has_sun: u32,
    pub sun_lat_deg: f64,
    pub sun_lng_deg: f64,
    /// Unless 0, the exposure is fixed at `exposure_ev` stops, where 0 suits sunlit ground.
    pub has_exposure: u32,
    pub exposure_ev: f64,
}

impl terrella_view {
    pub(super) fn checked(&self) -> Result<View> {
        let mut camera = Camera::new(self.position.into(), DQuat::from_array(self.orientation));
        camera.near_m = given(self.near_m).unwrap_or(camera.near_m);
        camera.lens = match (given(self.vertical_fov_deg), given(self.edges)) {
            (None, None) => camera.lens,
            (Some(vertical_fov_deg), None) => Lens::Centred { vertical_fov_deg },
            (None, Some([left, right, bottom, top])) => Lens::OffAxis { left, right, bottom, top },
            _ => return Err(Error::invalid("a view has `vertical_fov_deg` or `edges`, not both")),
        };
        let mut view = View::new(camera, [self.width_px, self.height_px]);
        view.show = match self.show {
            TERRELLA_SHOW_LIT => Show::Lit,
            TERRELLA_SHOW_ALBEDO => Show::Albedo,
            TERRELLA_SHOW_LEVELS => Show::Levels,
            TERRELLA_SHOW_WIREFRAME => Show::Wireframe,
            other => return Err(unknown("show", other)),
        };
        view.time = given(self.time_mjd).map_or(view.time, Time::from_mjd);
        view.pixel_error = given(self.pixel_error).unwrap_or(view.pixel_error);
        for (bit, effect) in EFFECTS {
            view.effects = view.effects.with(effect, self.effects_off & bit == 0);
        }
        view.sun = given(self.has_sun).map(|_| LatLng::new(self.sun_lat_deg, self.sun_lng_deg));
        view.exposure_ev = given(self.has_exposure).map(|_| self.exposure_ev);
        view.check().map(|()| view)
    }
}

/// # Safety
/// `view` keeps the header's rules.
pub(super) unsafe fn read_view(view: *const terrella_view) -> Result<View> {
    // SAFETY: the caller's promise.
    unsafe { read_struct(view, "view") }?.checked()
}

/// The `matrix` (16 values, column by column) from planet-fixed metres relative to the view's position
/// to clip space. There y is up, and depth is `near_m` over the distance ahead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_view_matrix(
    view: *const terrella_view,
    matrix: *mut f64,
) -> terrella_status {
    // SAFETY: the header's rules, and the length that it gives.
    attempt(|| unsafe {
        let view = read_view(view)?;
        write_array(matrix, &view.camera.clip_from_relative(view.size_px).to_cols_array(), "matrix")
    })
}

/// Reads ISO 8601 (UTC unless it says otherwise) or "now", as a Modified Julian Date on the TDB scale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_time_parse(
    text: *const c_char,
    time_mjd: Option<&mut MaybeUninit<f64>>,
) -> terrella_status {
    attempt(|| {
        // SAFETY: it is null or a C string.
        let time: Time = utf8(required(unsafe { c_string(text) }, "text")?, "text")?.parse()?;
        required(time_mjd, "time_mjd")?.write(time.mjd());
        Ok(())
    })
}
