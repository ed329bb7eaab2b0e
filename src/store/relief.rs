//! Colours for ground of which only the heights are known.

use glam::Vec3;

/// sRGB colours from the lowest ground to the highest: marsh, meadow, forest, heath, scree, snow.
const RAMP: [(f32, [f32; 3]); 7] = [
    (-1.0, [96.0, 84.0, 72.0]),
    (0.0, [78.0, 106.0, 58.0]),
    (0.2, [58.0, 88.0, 46.0]),
    (0.45, [122.0, 116.0, 74.0]),
    (0.7, [128.0, 116.0, 102.0]),
    (0.82, [150.0, 144.0, 138.0]),
    (0.92, [238.0, 240.0, 244.0]),
];
const ROCK: Vec3 = Vec3::new(112.0, 102.0, 92.0);
/// Rock starts to show at the first gradient and is bare at the second.
const BARE_GRADIENTS: [f32; 2] = [0.4, 1.1];

/// `level` is 0 for lowland and 1 for the highest peaks; `gradient` is rise over run.
pub(crate) fn colour(level: f32, gradient: f32) -> [u8; 4] {
    let fraction =
        |value: f32, [low, high]: [f32; 2]| ((value - low) / (high - low)).clamp(0.0, 1.0);
    let upper = RAMP.partition_point(|&(stop, _)| stop < level).clamp(1, RAMP.len() - 1);
    let [(low, below), (high, above)] = [RAMP[upper - 1], RAMP[upper]];
    let cover = Vec3::from(below).lerp(above.into(), fraction(level, [low, high]));
    let rgb = cover.lerp(ROCK, fraction(gradient, BARE_GRADIENTS));
    (rgb + 0.5).extend(255.0).to_array().map(|channel| channel as u8)
}
