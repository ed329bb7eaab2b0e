//! What one picture shows, and how.

use std::str::FromStr;

use glam::DVec3;

use crate::error::{Error, Result};
use crate::geo::{Camera, LatLng};
use crate::world::{Body, Time};

/// One picture of a planet: a camera, a size, a moment and a manner of drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where the picture is taken from.
    pub camera: Camera,
    /// Width and height in the target's own pixels. With either at 0, nothing is drawn.
    pub size_px: [u32; 2],
    /// Sets the Sun, the stars, the clouds' drift and the ripples.
    pub time: Time,
    /// Puts the Sun straight above this point, whatever the time.
    pub sun: Option<LatLng>,
    /// How far the drawn ground may be from the true ground, in the target's own pixels, which on a
    /// scaled display are physical ones. Texels are kept to half this size. 2 by default.
    pub pixel_error: f64,
    /// A fixed exposure in stops, where 0 suits sunlit ground and more is brighter. By default it
    /// follows from the picture alone, so that the same view always looks the same.
    pub exposure_ev: Option<f64>,
    /// Which effects are on. By default all are.
    pub effects: Effects,
    /// The lit planet, or a diagnostic picture.
    pub show: Show,
    /// The target's pixels to a point, as a display's scale factor is. It sets the size of labels. 1 by
    /// default, and at most 8.
    pub scale_factor: f64,
}

impl View {
    pub(crate) const SCALE_FACTORS: std::ops::RangeInclusive<f64> = 0.1..=8.0;

    /// A view with the default time and settings.
    pub fn new(camera: Camera, size_px: [u32; 2]) -> Self {
        Self {
            camera,
            size_px,
            time: Time::default(),
            sun: None,
            pixel_error: 2.0,
            exposure_ev: None,
            effects: Effects::ALL,
            show: Show::Lit,
            scale_factor: 1.0,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.size_px.contains(&0)
    }

    /// Whether the effect shows in this view.
    pub(crate) fn has(&self, effect: Effect) -> bool {
        self.show == Show::Lit && self.effects.contains(effect)
    }

    pub(crate) fn sun_direction(&self, body: &Body) -> DVec3 {
        // A star shines on every side.
        if body.orbit.is_a_stars() {
            return self.camera.position.normalize_or(DVec3::X);
        }
        self.sun.map_or_else(|| body.sun_direction(self.time), LatLng::up)
    }

    pub(crate) fn check_scale_factor(factor: f64) -> Result<()> {
        let (least, most) = Self::SCALE_FACTORS.into_inner();
        let fault =
            || Error::invalid(format_args!("the scale factor must be from {least} to {most}"));
        Self::SCALE_FACTORS.contains(&factor).then_some(()).ok_or_else(fault)
    }

    pub(crate) fn check(&self) -> Result<()> {
        const MAX_EXPOSURE_EV: f64 = 30.0;
        self.camera.check()?;
        self.time.checked()?;
        self.sun.map(LatLng::checked).transpose()?;
        if !(self.pixel_error > 0.0 && self.pixel_error.is_finite()) {
            return Err(Error::invalid("the pixel error must be a positive number"));
        }
        Self::check_scale_factor(self.scale_factor)?;
        if !self.exposure_ev.is_none_or(|stops| stops.abs() <= MAX_EXPOSURE_EV) {
            return Err(Error::invalid(format_args!(
                "the exposure must be within {MAX_EXPOSURE_EV} stops of 0"
            )));
        }
        Ok(())
    }
}

/// What a [`View`] shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Show {
    /// The planet as it would look.
    #[default]
    Lit,
    /// The Surf colours exactly as stored, unlit, on black.
    Albedo,
    /// A colour for each level of patch.
    Levels,
    /// The edges of the triangles.
    Wireframe,
}

/// A part of the picture that can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// The sky, haze, and the colour of sunlight.
    Atmosphere,
    /// The cloud layer, and with it its shadows.
    Clouds,
    /// The clouds' shadows on the ground.
    CloudShadows,
    /// The shadows that mountains, buildings and vessels cast.
    Shadows,
    /// The Sun's glint and the sky's reflection on water.
    Specular,
    /// Night lights.
    Lights,
    /// Made-up fine texture on ground and clouds whose imagery is magnified.
    Detail,
    /// The stars, and bodies that are too small for a disc.
    Stars,
    /// All names, markers and grids. [`Globe::switch_labels`](crate::Globe::switch_labels) chooses among them.
    Labels,
    /// Surface bases: their buildings, paving and lights.
    Bases,
    /// Planetary rings, and their shadows.
    Rings,
}

impl Effect {
    /// Every effect. Later releases may add to it.
    pub const ALL: &[Self] = &[
        Self::Atmosphere,
        Self::Clouds,
        Self::CloudShadows,
        Self::Shadows,
        Self::Specular,
        Self::Lights,
        Self::Detail,
        Self::Stars,
        Self::Labels,
        Self::Bases,
        Self::Rings,
    ];

    /// The name by which the command line knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Atmosphere => "atmosphere",
            Self::Clouds => "clouds",
            Self::CloudShadows => "cloud-shadows",
            Self::Shadows => "shadows",
            Self::Specular => "specular",
            Self::Lights => "lights",
            Self::Detail => "detail",
            Self::Stars => "stars",
            Self::Labels => "labels",
            Self::Bases => "bases",
            Self::Rings => "rings",
        }
    }
}

impl FromStr for Effect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|effect| effect.name().eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| {
                let names: Vec<_> = Self::ALL.iter().map(|effect| effect.name()).collect();
                Error::invalid(format_args!("`{name}` is not one of {}", names.join(", ")))
            })
    }
}

/// A set of [`Effect`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Effects(u32);

impl Effects {
    /// Everything on.
    pub const ALL: Self = Self(u32::MAX);
    /// Bare sunlit terrain.
    pub const NONE: Self = Self(0);

    /// The same set with one effect switched on or off.
    #[must_use]
    pub const fn with(self, effect: Effect, on: bool) -> Self {
        let bit = 1 << effect as u32;
        Self(if on { self.0 | bit } else { self.0 & !bit })
    }

    /// Whether the effect is on.
    pub const fn contains(self, effect: Effect) -> bool {
        self.0 & 1 << effect as u32 != 0
    }
}

/// How much GPU time goes into the look of the picture. It never changes the ground's accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// No multisampling, and the fewest samples of everything.
    Low,
    /// Four samples a pixel. The default on integrated and software adapters.
    Medium,
    /// Finer shadows, haze and ground detail too. The default on discrete GPUs.
    High,
}
