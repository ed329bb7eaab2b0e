//! What a view's pipelines are compiled for.

use super::clouds::tallest_heap_m;
use crate::sky::Sky;
use crate::terrain::Plan;
use crate::view::{Effect, Quality, Show};
use crate::world::Body;

/// What a quality preset sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Preset {
    pub samples: u32,
    pub shadow_map_px: u32,
    pub object_shadow_map_px: u32,
    /// The most samples that filtering takes of an oblique tile.
    pub anisotropy: u16,
    ground_air_steps: u32,
    limb_air_steps: u32,
    detail_octaves: u32,
    cloud_octaves: u32,
    /// With none, clouds have no heaps.
    puff_octaves: u32,
    /// A software rasteriser's own anisotropic filter is many times slower than the shader's.
    pub is_software: bool,
}

impl Preset {
    pub fn new(quality: Quality, is_software: bool) -> Self {
        let choose = |values: [u32; 3]| values[quality as usize];
        Self {
            samples: choose([1, 4, 4]),
            shadow_map_px: choose([256, 512, 768]),
            object_shadow_map_px: choose([1024, 1536, 2048]),
            anisotropy: choose(if is_software { [2, 4, 8] } else { [4, 16, 16] }) as u16,
            ground_air_steps: choose([3, 4, 10]),
            limb_air_steps: choose([12, 20, 32]),
            detail_octaves: choose([9, 19, 19]),
            cloud_octaves: choose([5, 7, 9]),
            puff_octaves: choose([0, 5, 7]),
            is_software,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub show: Show,
    pub samples: u32,
    pub has_air: bool,
    /// For each [`CloudDraw`](super::clouds::CloudDraw).
    pub has_clouds: [bool; 2],
    pub has_stars: bool,
    /// Known only once the view's objects have been prepared.
    pub has_object_shadows: bool,
    preset: Preset,
    switches: [(&'static str, bool); 8],
}

impl Variant {
    pub fn of(plan: &Plan, sky: &Sky, body: &Body, preset: Preset) -> Self {
        let has = |effect| plan.view.has(effect);
        let clouds = body.clouds.filter(|_| !plan.clouds.is_empty());
        let casts_shade = clouds.is_some_and(|clouds| clouds.light_beneath < 1.0);
        let has_heaps =
            has(Effect::Detail) && preset.puff_octaves > 0 && tallest_heap_m(body) > 0.0;
        Self {
            show: plan.view.show,
            // Diagnostic pictures show each pixel's centre and nothing else.
            samples: if plan.view.show == Show::Lit { preset.samples } else { 1 },
            has_air: has(Effect::Atmosphere) && body.air.is_some(),
            has_clouds: [clouds.is_some(), clouds.is_some() && has_heaps],
            has_stars: has(Effect::Stars),
            has_object_shadows: false,
            preset,
            switches: [
                ("CLOUD_SHADOWS", has(Effect::CloudShadows) && casts_shade),
                ("SHADOWS", has(Effect::Shadows)),
                ("SPECULAR", has(Effect::Specular)),
                ("RIPPLES", has(Effect::Specular) && body.has_ripples),
                ("LIGHTS", has(Effect::Lights)),
                ("DETAIL", has(Effect::Detail)),
                ("ECLIPSES", !sky.eclipsers.is_empty()),
                ("RING_SHADOWS", has(Effect::Rings) && body.rings_m.is_some()),
            ],
        }
    }

    /// The values of the overrides in `effects.wgsl`.
    pub fn constants(&self) -> Vec<(&'static str, f64)> {
        let preset = &self.preset;
        let counts = [
            ("GROUND_AIR_STEPS", preset.ground_air_steps),
            ("LIMB_AIR_STEPS", preset.limb_air_steps),
            ("DETAIL_OCTAVES", preset.detail_octaves),
            ("CLOUD_OCTAVES", preset.cloud_octaves),
            ("PUFF_OCTAVES", preset.puff_octaves),
            ("OBLIQUE_TAPS", if preset.is_software { preset.anisotropy.into() } else { 1 }),
        ];
        let switches = self
            .switches
            .into_iter()
            .chain([("ATMOSPHERE", self.has_air), ("OBJECT_SHADOWS", self.has_object_shadows)]);
        switches
            .map(|(name, is_on)| (name, u32::from(is_on)))
            .chain(counts)
            .map(|(name, value)| (name, value.into()))
            .collect()
    }
}
