// What is switched on. Each combination is its own pipeline, so an effect that is off costs nothing.
// `Variant` in scene.rs sets them.

override CLOUDS: bool;
override CLOUD_SHADOWS: bool;
override SPECULAR: bool;
override LIGHTS: bool;
