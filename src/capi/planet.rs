//! Planets, and the questions that need no GPU.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use glam::DVec3;

use super::arguments::{
    UserData, array, c_string, create, destroy, path, read_struct, required, utf8, write_array,
    write_struct,
};
use super::status::{attempt, c_text, terrella_status};
use crate::{Error, Hit, Interpolation, LatLng, Planet, PlanetBuilder, Pose, Result};

/// A body and the sources of its tiles. Any number of threads may use it at once.
pub struct terrella_planet(pub(super) Planet);

/// What to open. All zeros is the built-in Earth.
#[repr(C)]
pub struct terrella_planet_options {
    pub struct_size: u32,
    /// A planet folder or its URL, an Orbiter root, a scenario or a Terragen file. Null is the
    /// built-in Earth.
    pub path: *const c_char,
    /// The body to take from an Orbiter root. Null is the scenario's, or else Earth.
    pub body: *const c_char,
    /// The paths of add-ons to lay over the planet. Later ones win.
    pub overlays: *const *const c_char,
    pub overlay_count: usize,
    /// Receives each fault that terrella works around, such as a damaged tile, once. May be null.
    pub log: Option<
        unsafe extern "C" fn(user_data: *mut c_void, kind: terrella_status, message: *const c_char),
    >,
    /// Passed to `log`.
    pub user_data: *mut c_void,
}

/// Where a ray met the ground.
#[repr(C)]
#[derive(Default)]
pub struct terrella_hit {
    pub struct_size: u32,
    /// 1 if it did. Otherwise this and all that follows is 0.
    pub is_hit: u32,
    /// Planet-fixed, in metres.
    pub position: [f64; 3],
    pub lat_deg: f64,
    pub lng_deg: f64,
    /// Above the planet's sphere.
    pub height_m: f64,
    /// Along the ray.
    pub distance_m: f64,
}

impl terrella_hit {
    pub(super) fn new(struct_size: u32, hit: Option<Hit>) -> Self {
        hit.map_or(Self { struct_size, ..Self::default() }, |hit| Self {
            struct_size,
            is_hit: 1,
            position: hit.position.into(),
            lat_deg: hit.point.lat_deg,
            lng_deg: hit.point.lng_deg,
            height_m: hit.height_m,
            distance_m: hit.distance_m,
        })
    }
}

/// `over_base` adds whatever lies between the base and its overlays.
///
/// # Safety
/// The pointers in `options` keep the header's rules.
pub(super) unsafe fn builder(
    options: &terrella_planet_options,
    over_base: impl FnOnce(PlanetBuilder) -> Result<PlanetBuilder>,
) -> Result<PlanetBuilder> {
    // SAFETY: each is null or a C string.
    let [base, body] = [options.path, options.body].map(|text| unsafe { c_string(text) });
    let mut builder = match base {
        Some(base) => Planet::builder().folder(path(base)?),
        #[cfg(feature = "builtin-earth")]
        None => Planet::builder().earth(),
        #[cfg(not(feature = "builtin-earth"))]
        None => {
            return Err(Error::invalid("`path` is null, and this build has no Earth of its own"));
        }
    };
    builder = over_base(builder)?;
    if let Some(body) = body {
        builder = builder.body(utf8(body, "body")?);
    }
    if options.overlay_count > 0 {
        // SAFETY: there are so many of them.
        for &overlay in unsafe { array(options.overlays, options.overlay_count, "overlays") }? {
            // SAFETY: it is null or a C string.
            builder = builder.folder(path(required(unsafe { c_string(overlay) }, "overlays[i]")?)?);
        }
    }
    if let Some(log) = options.log {
        let user_data = UserData(options.user_data);
        builder = builder.on_warning(move |warning: &Error| {
            // SAFETY: the host keeps the callback and its data valid, and the text outlives the call.
            unsafe { log(user_data.get(), warning.into(), c_text(warning).as_ptr()) }
        });
    }
    Ok(builder)
}

/// Opens a planet. It reads only its config and the headers of its archives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_create(
    options: *const terrella_planet_options,
    planet: Option<&mut MaybeUninit<*mut terrella_planet>>,
) -> terrella_status {
    create(planet, "planet", || {
        // SAFETY: the header's rules.
        unsafe { builder(&read_struct(options, "options")?, Ok) }?.build().map(terrella_planet)
    })
}

/// Frees the handle. Globes that were made from it carry on, and may still call its `log`.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_planet_destroy(planet: Option<Box<terrella_planet>>) -> terrella_status {
    destroy(planet, "planet")
}

/// The radius of the sphere above which heights count.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_planet_radius(
    planet: Option<&terrella_planet>,
    radius_m: Option<&mut MaybeUninit<f64>>,
) -> terrella_status {
    attempt(|| {
        required(radius_m, "radius_m")?.write(required(planet, "planet")?.0.radius_m());
        Ok(())
    })
}

/// Turns a pilot's terms into the `position` (3 values) and `orientation` (4) of a view or an object.
///
/// The altitude is above the sphere and the heading is clockwise from north. A pitch of 0 is level and
/// -90 is straight down. Roll is to the right.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_place(
    planet: Option<&terrella_planet>,
    lat_deg: f64,
    lng_deg: f64,
    altitude_m: f64,
    heading_deg: f64,
    pitch_deg: f64,
    roll_deg: f64,
    position: *mut f64,
    orientation: *mut f64,
) -> terrella_status {
    attempt(|| {
        let over = LatLng::new(lat_deg, lng_deg).checked()?;
        let pose = Pose { over, altitude_m, heading_deg, pitch_deg, roll_deg };
        let camera = required(planet, "planet")?.0.camera(pose);
        if !(camera.position.is_finite() && camera.orientation.is_finite()) {
            return Err(Error::invalid("the altitude and the angles must be finite"));
        }
        // SAFETY: the header gives their lengths.
        unsafe {
            write_array(position, &camera.position.to_array(), "position")?;
            write_array(orientation, &camera.orientation.to_array(), "orientation")
        }
    })
}

/// The camera and the date of the scenario that the planet was opened from: the `position` (3 values),
/// `orientation` (4), `vertical_fov_deg` and `time_mjd` of a view. It blocks while the vessels load, and
/// is `TERRELLA_ERROR_NOT_FOUND` if there is no scenario.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_scenario_view(
    planet: Option<&terrella_planet>,
    position: *mut f64,
    orientation: *mut f64,
    vertical_fov_deg: Option<&mut MaybeUninit<f64>>,
    time_mjd: Option<&mut MaybeUninit<f64>>,
) -> terrella_status {
    attempt(|| {
        let planet = &required(planet, "planet")?.0;
        let none =
            || Error::new(crate::ErrorKind::NotFound, "the planet was not opened from a scenario");
        let (file, view) = planet.scenario().zip(planet.scenario_view([0, 0])).ok_or_else(none)?;
        required(vertical_fov_deg, "vertical_fov_deg")?.write(file.scenario.camera.fov_deg);
        required(time_mjd, "time_mjd")?.write(view.time.mjd());
        // SAFETY: the header gives their lengths.
        unsafe {
            write_array(position, &view.camera.position.to_array(), "position")?;
            write_array(orientation, &view.camera.orientation.to_array(), "orientation")
        }
    })
}

/// The height of the ground above the sphere, from the deepest data. It blocks while tiles load.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_planet_height(
    planet: Option<&terrella_planet>,
    lat_deg: f64,
    lng_deg: f64,
    height_m: Option<&mut MaybeUninit<f64>>,
) -> terrella_status {
    attempt(|| {
        let (planet, point) = (&required(planet, "planet")?.0, LatLng::new(lat_deg, lng_deg));
        required(height_m, "height_m")?.write(planet.height_m(point, Interpolation::Linear)?);
        Ok(())
    })
}

/// The ground's planet-fixed unit `normal` (3 values). It blocks while tiles load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_normal(
    planet: Option<&terrella_planet>,
    lat_deg: f64,
    lng_deg: f64,
    normal: *mut f64,
) -> terrella_status {
    attempt(|| {
        let (planet, point) = (&required(planet, "planet")?.0, LatLng::new(lat_deg, lng_deg));
        let found = planet.normal(point, Interpolation::Linear)?;
        // SAFETY: the header gives its length.
        unsafe { write_array(normal, &found.to_array(), "normal") }
    })
}

/// Where a ray first meets the ground within `reach_m`, which may be infinite. `origin` and `direction`
/// are planet-fixed (3 values each). It blocks while tiles load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_cast_ray(
    planet: Option<&terrella_planet>,
    origin: *const f64,
    direction: *const f64,
    reach_m: f64,
    hit: *mut terrella_hit,
) -> terrella_status {
    // SAFETY: the header's rules, and the lengths that it gives.
    attempt(|| unsafe {
        let planet = &required(planet, "planet")?.0;
        let origin = DVec3::from_slice(array(origin, 3, "origin")?);
        let direction = DVec3::from_slice(array(direction, 3, "direction")?);
        write_struct(hit, "hit", |size| {
            Ok(terrella_hit::new(size, planet.cast_ray(origin, direction, reach_m)?))
        })
    })
}
