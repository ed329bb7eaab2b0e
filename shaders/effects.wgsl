// What is switched on, and how finely it is drawn. Each combination is its own pipeline, so an effect
// that is off costs nothing. `Variant` in variant.rs sets them.

override ATMOSPHERE: bool;
override CLOUD_SHADOWS: bool;
override SHADOWS: bool;
override OBJECT_SHADOWS: bool;
override SPECULAR: bool;
override RIPPLES: bool;
override LIGHTS: bool;
override DETAIL: bool;
override ECLIPSES: bool;
override RING_SHADOWS: bool;

// Samples of the air on the way to ground or cloud, and across the planet's limb.
override GROUND_AIR_STEPS: u32;
override LIMB_AIR_STEPS: u32;
override DETAIL_OCTAVES: u32;
override CLOUD_OCTAVES: u32;
override PUFF_OCTAVES: u32;
// The most samples of an oblique tile. It is 1 where the sampler does that filtering itself.
override OBLIQUE_TAPS: u32;
