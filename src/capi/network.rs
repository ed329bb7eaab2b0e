//! Map services, the cache of downloads, and credits.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use super::arguments::{create, read_struct, required, write_array};
use super::planet::{builder, terrella_planet, terrella_planet_options};
use super::status::{attempt, terrella_status};
use crate::{Error, PlanetBuilder, Result};

/// What to use of the network. All zeros is no map services, and the usual cache.
///
/// A template is the URL of an XYZ, TMS or WMS service, as docs/online.md describes. An empty one
/// leaves out the public service of its kind.
#[repr(C)]
pub struct terrella_network_options {
    pub struct_size: u32,
    /// 1 uses NASA GIBS and Terrain Tiles on AWS wherever a template is null.
    pub use_public_services: u32,
    /// The template for the colour of the surface.
    pub imagery: *const c_char,
    /// The template for heights.
    pub heights: *const c_char,
    /// The template for a map in which water is opaque and land is transparent.
    pub water: *const c_char,
    /// The template for lights at night.
    pub lights: *const c_char,
    /// What the providers of those templates ask to have shown, one credit a line. May be null.
    pub credits: *const c_char,
    /// Where downloads are kept. Null is `TERRELLA_CACHE`, else the platform's cache folder.
    pub cache_folder: *const c_char,
    /// The most that they may take. 0 is 2 GiB, and 1 keeps none.
    pub cache_limit_bytes: u64,
}

/// # Safety
/// The pointers in `network` keep the header's rules.
#[cfg(feature = "http")]
unsafe fn connect(
    mut builder: PlanetBuilder,
    network: &terrella_network_options,
) -> Result<PlanetBuilder> {
    use super::arguments::{c_string, given, path, unknown, utf8};
    use crate::Services;
    // SAFETY: each is null or a C string.
    let text =
        |pointer, name| unsafe { c_string(pointer) }.map(|text| utf8(text, name)).transpose();
    let mut services = match network.use_public_services {
        0 => Services::default(),
        1 => Services::public(),
        other => return Err(unknown("use_public_services", other)),
    };
    for (service, pointer, name) in [
        (&mut services.imagery, network.imagery, "imagery"),
        (&mut services.heights, network.heights, "heights"),
        (&mut services.water, network.water, "water"),
        (&mut services.lights, network.lights, "lights"),
    ] {
        if let Some(template) = text(pointer, name)? {
            *service = given(template.to_owned());
        }
    }
    services.credits =
        text(network.credits, "credits")?.unwrap_or_default().lines().map(String::from).collect();
    // SAFETY: it is null or a C string.
    if let Some(folder) = unsafe { c_string(network.cache_folder) } {
        builder = builder.cache_folder(path(folder)?);
    }
    builder = given(network.cache_limit_bytes)
        .into_iter()
        .fold(builder, PlanetBuilder::cache_limit_bytes);
    Ok(given(services).into_iter().fold(builder, PlanetBuilder::online))
}

#[cfg(not(feature = "http"))]
unsafe fn connect(_: PlanetBuilder, _: &terrella_network_options) -> Result<PlanetBuilder> {
    Err(Error::invalid("this build has no HTTP client"))
}

/// As `terrella_planet_create`, with map services laid over `path` and under the overlays, and with a
/// choice of cache for them and for any path that is a URL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_create_online(
    options: *const terrella_planet_options,
    network: *const terrella_network_options,
    planet: Option<&mut MaybeUninit<*mut terrella_planet>>,
) -> terrella_status {
    // SAFETY: the header's rules.
    create(planet, "planet", || unsafe {
        let (options, network) =
            (read_struct(options, "options")?, read_struct(network, "network")?);
        builder(&options, |base| connect(base, &network))?.build().map(terrella_planet)
    })
}

/// The credits to show with the planet's picture, in UTF-8, each on a line of its own.
///
/// `size` receives the bytes that they take with their final zero. If `capacity` is 0 that is all.
/// Otherwise they are written to `text`, and it is an error if they do not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrella_planet_credits(
    planet: Option<&terrella_planet>,
    text: *mut c_char,
    capacity: usize,
    size: Option<&mut MaybeUninit<usize>>,
) -> terrella_status {
    attempt(|| {
        let credits = required(planet, "planet")?.0.credits().join("\n") + "\0";
        required(size, "size")?.write(credits.len());
        match capacity {
            0 => Ok(()),
            _ if capacity < credits.len() => {
                Err(Error::invalid(format_args!("the credits take {} bytes", credits.len())))
            }
            // SAFETY: it has room for `capacity` bytes.
            _ => unsafe { write_array(text.cast(), credits.as_bytes(), "text") },
        }
    })
}
