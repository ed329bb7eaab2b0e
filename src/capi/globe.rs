//! A planet on a device of its own, drawn into a window or into the host's memory.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::time::Duration;

use super::arguments::{
    UserData, create, destroy, given, read_struct, read_structs, required, unknown, write_array,
    write_struct,
};
use super::objects::terrella_object;
use super::planet::{terrella_hit, terrella_planet};
use super::status::{attempt, terrella_status};
use super::view::{read_view, terrella_view};
use super::window::{Window, terrella_window};
use crate::{Error, LatLng, Offscreen, Options, Quality, Result, View};

/// No multisampling, and the fewest samples of everything.
pub const TERRELLA_QUALITY_LOW: u32 = 1;
/// The default on integrated and software adapters.
pub const TERRELLA_QUALITY_MEDIUM: u32 = 2;
/// The default on discrete GPUs.
pub const TERRELLA_QUALITY_HIGH: u32 = 3;

/// A planet on a graphics device, with its loader threads. One thread at a time may use it.
pub struct terrella_globe {
    pub(super) offscreen: Offscreen,
    window: Option<Window>,
    pub(super) scale_factor: f64,
}

impl terrella_globe {
    /// The globe, and a view at its scale factor.
    ///
    /// # Safety
    /// `view` keeps the header's rules.
    unsafe fn with_view(
        globe: Option<&mut Self>,
        view: *const terrella_view,
    ) -> Result<(&mut Self, View)> {
        let globe = required(globe, "globe")?;
        // SAFETY: the caller's promise.
        let view = View { scale_factor: globe.scale_factor, ..unsafe { read_view(view) }? };
        Ok((globe, view))
    }
}

/// The settings that are fixed for the life of a globe.
#[repr(C)]
pub struct terrella_globe_options {
    pub struct_size: u32,
    /// How many threads load tiles, up to 256. By default one for each core.
    pub workers: u32,
    /// A hard limit on the memory for tiles, main and GPU together. 512 MiB by default.
    pub memory_bytes: u64,
    /// One of `TERRELLA_QUALITY_*`. By default it follows from the kind of adapter.
    pub quality: u32,
    /// The window for `terrella_globe_present`. May be null.
    pub window: *const terrella_window,
    /// Called whenever a tile has arrived, so that the next frame would differ. May be null.
    pub wake: Option<unsafe extern "C" fn(user_data: *mut c_void)>,
    /// Passed to `wake`.
    pub user_data: *mut c_void,
}

/// What a globe is doing.
#[repr(C)]
pub struct terrella_stats {
    pub struct_size: u32,
    /// 1 if another frame of the same view would differ. At 0, the host can sleep until `wake`.
    pub needs_frame: u32,
    /// 1 if the view has less detail than it asked for, because of the memory or the device.
    pub over_budget: u32,
    /// The deepest level among the visible patches.
    pub max_level: u32,
    /// Visible patches.
    pub patches: u64,
    /// Triangles of terrain in the last frame.
    pub triangles: u64,
    /// Tiles and meshes that are wanted and have not arrived. At 0 the view is settled.
    pub missing: u64,
    /// Tiles read so far.
    pub tiles_loaded: u64,
    /// Tiles that could not be read.
    pub tiles_failed: u64,
    /// Tiles and meshes that have been dropped to make room.
    pub evictions: u64,
    /// Allocated for tiles and meshes, in main and GPU memory.
    pub resident_bytes: u64,
}

impl terrella_globe_options {
    fn settings(&self) -> Result<Options> {
        let defaults = Options::default();
        Ok(Options {
            memory_bytes: given(self.memory_bytes).unwrap_or(defaults.memory_bytes),
            workers: given(self.workers as usize),
            quality: match self.quality {
                0 => None,
                TERRELLA_QUALITY_LOW => Some(Quality::Low),
                TERRELLA_QUALITY_MEDIUM => Some(Quality::Medium),
                TERRELLA_QUALITY_HIGH => Some(Quality::High),
                other => return Err(unknown("quality", other)),
            },
            ..defaults
        })
    }
}

/// Opens the best graphics adapter and starts the loader threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_create(
    planet: Option<&terrella_planet>,
    options: *const terrella_globe_options,
    globe: Option<&mut MaybeUninit<*mut terrella_globe>>,
) -> terrella_status {
    create(globe, "globe", || {
        // SAFETY: the header's rules.
        let options = unsafe { read_struct(options, "options") }?;
        let (planet, settings) = (&required(planet, "planet")?.0, options.settings()?);
        let (window, mut offscreen) = if options.window.is_null() {
            (None, Offscreen::new(planet, &settings)?)
        } else {
            // SAFETY: the header's rules.
            let window = unsafe { read_struct(options.window, "window") }?;
            let (window, globe) = Window::open(&window, planet, &settings)?;
            (Some(window), globe.into())
        };
        if let Some(wake) = options.wake {
            let user_data = UserData(options.user_data);
            // SAFETY: the host keeps the callback and its data valid for as long as the globe.
            offscreen.globe().set_waker(move || unsafe { wake(user_data.get()) });
        }
        Ok(terrella_globe { offscreen, window, scale_factor: 1.0 })
    })
}

/// Ends the threads and frees the device. `wake` is not called after it returns.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_globe_destroy(globe: Option<Box<terrella_globe>>) -> terrella_status {
    destroy(globe, "globe")
}

/// Draws a frame into the globe's window, with the tiles that have arrived, and asks for the rest. The
/// view has the window's size. It never waits for a file, but may for the display.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_present(
    globe: Option<&mut terrella_globe>,
    view: *const terrella_view,
) -> terrella_status {
    attempt(|| {
        // SAFETY: the header's rules.
        let (terrella_globe { offscreen, window, .. }, view) =
            unsafe { terrella_globe::with_view(globe, view) }?;
        let window = window.as_mut().ok_or_else(|| Error::invalid("the globe has no window"))?;
        window.present(offscreen.globe(), &view)
    })
}

/// Draws a frame into the host's memory, with the tiles that have arrived, and asks for the rest. It
/// waits for the GPU.
///
/// Both buffers have room for `pixel_count` pixels, and get unpadded rows from the top. `rgba` takes 4
/// bytes a pixel, in sRGB. `distance_m` may be null. It takes the metres from the camera along each
/// pixel's ray, and infinity for the sky.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_render(
    globe: Option<&mut terrella_globe>,
    view: *const terrella_view,
    rgba: *mut u8,
    distance_m: *mut f32,
    pixel_count: usize,
) -> terrella_status {
    // SAFETY: the header's rules, and the picture is known to fit before it is written.
    attempt(|| unsafe {
        let (globe, view) = terrella_globe::with_view(globe, view)?;
        let [width, height] = view.size_px;
        if u64::from(width) * u64::from(height) > pixel_count as u64 {
            return Err(Error::invalid(format_args!(
                "a picture of {width}x{height} does not fit a `pixel_count` of {pixel_count}"
            )));
        }
        let picture = globe.offscreen.render(&view, !distance_m.is_null())?;
        write_array(rgba, &picture.rgba, "rgba")?;
        given(distance_m).map_or(Ok(()), |to| write_array(to, &picture.distance_m, "distance_m"))
    })
}

/// Blocks until all the tiles of a view have arrived, for a still. `timeout_s` may be infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_settle(
    globe: Option<&mut terrella_globe>,
    view: *const terrella_view,
    timeout_s: f64,
) -> terrella_status {
    attempt(|| {
        if timeout_s.is_nan() || timeout_s < 0.0 {
            return Err(Error::invalid("`timeout_s` must be 0 or more"));
        }
        let timeout = Duration::try_from_secs_f64(timeout_s).unwrap_or(Duration::MAX);
        // SAFETY: the header's rules.
        let (globe, view) = unsafe { terrella_globe::with_view(globe, view) }?;
        globe.offscreen.globe().settle(&[view], timeout)
    })
}

/// Loads for views that are not drawn yet, in the memory that the drawn one leaves. The list stands
/// until the next call. With a `count` of 0, `views` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_prefetch(
    globe: Option<&mut terrella_globe>,
    views: *const terrella_view,
    count: usize,
) -> terrella_status {
    attempt(|| {
        // SAFETY: the header's rules.
        let views = unsafe { read_structs(views, count, "views") }?;
        let views: Vec<_> = views.iter().map(terrella_view::checked).collect::<Result<_>>()?;
        required(globe, "globe")?.offscreen.globe().prefetch(&views)
    })
}

/// Sets the objects that every frame shows from now on. With a `count` of 0, `objects` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_set_objects(
    globe: Option<&mut terrella_globe>,
    objects: *const terrella_object,
    count: usize,
) -> terrella_status {
    // SAFETY: the header's rules.
    attempt(|| unsafe {
        let objects = read_structs(objects, count, "objects")?;
        let objects: Vec<_> = objects.iter().map(|each| each.to_object()).collect::<Result<_>>()?;
        required(globe, "globe")?.offscreen.globe().set_objects(&objects)
    })
}

/// The ground at a point of `view`, which is the one last drawn or settled. The point is in pixels from
/// its top left corner.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_pick(
    globe: Option<&mut terrella_globe>,
    view: *const terrella_view,
    x_px: f64,
    y_px: f64,
    hit: *mut terrella_hit,
) -> terrella_status {
    // SAFETY: the header's rules.
    attempt(|| unsafe {
        let (globe, view) = terrella_globe::with_view(globe, view)?;
        write_struct(hit, "hit", |size| {
            Ok(terrella_hit::new(size, globe.offscreen.globe().pick(&view, [x_px, y_px])?))
        })
    })
}

/// The height above the sphere of the ground as it was last drawn, or NaN until the first tiles are in.
/// It never waits.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_globe_height(
    globe: Option<&mut terrella_globe>,
    lat_deg: f64,
    lng_deg: f64,
    height_m: Option<&mut MaybeUninit<f64>>,
) -> terrella_status {
    attempt(|| {
        let point = LatLng::new(lat_deg, lng_deg).checked()?;
        let drawn_m = required(globe, "globe")?.offscreen.globe().height_m(point);
        required(height_m, "height_m")?.write(drawn_m.unwrap_or(f64::NAN));
        Ok(())
    })
}

/// The counters as they stand.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_globe_stats(
    globe: Option<&mut terrella_globe>,
    stats: *mut terrella_stats,
) -> terrella_status {
    attempt(|| {
        let terrella_globe { offscreen, window, .. } = required(globe, "globe")?;
        let is_behind = window.as_ref().is_some_and(|window| window.is_behind);
        let (now, needs_update) = (offscreen.globe().stats(), offscreen.globe().needs_update());
        let fill = |struct_size| {
            Ok(terrella_stats {
                struct_size,
                needs_frame: (needs_update || is_behind).into(),
                over_budget: now.over_budget.into(),
                max_level: now.max_level.into(),
                patches: now.patches as u64,
                triangles: now.triangles,
                missing: now.missing as u64,
                tiles_loaded: now.tiles_loaded,
                tiles_failed: now.tiles_failed,
                evictions: now.evictions,
                resident_bytes: now.resident_bytes,
            })
        };
        // SAFETY: the header's rules.
        unsafe { write_struct(stats, "stats", fill) }
    })
}
