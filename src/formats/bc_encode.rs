//! A DXT encoder with nearly the quality of a cluster fit, at a small part of its cost.
//!
//! A cluster fit tries every way of sharing a block's pixels among the four colours. This starts from
//! the block's main axis and then alternates two cheap steps: give each pixel its nearest colour, and
//! solve for the endpoints by least squares. Smooth ground loses more to the endpoints' five and six
//! bits than to the choice of indices, so the solution is rounded whichever way errs least.

use std::sync::LazyLock;

use glam::{Mat3A, Vec3A};

pub(super) type Block = [[u8; 4]; 16];
/// Red, green and blue in five, six and five bits.
type Endpoint = [u8; 3];

const CHANNEL_BITS: [u8; 3] = [5, 6, 5];
const REFINEMENTS: usize = 3;
/// A loose alpha block's endpoints are multiples of up to this part of its highest value.
const LOOSE_SHARE: f32 = 0.2;
const LOOSEST_GRAIN: f32 = 16.0;

fn expand(code: u8, bits: u8) -> u8 {
    code << (8 - bits) | code >> (2 * bits - 8)
}

/// For each channel and value, the two codes whose first blend comes closest. They are kept near
/// each other, because GPUs differ a little in how they blend.
static BLEND_OF_VALUE: LazyLock<[[[u8; 2]; 256]; 3]> = LazyLock::new(|| {
    CHANNEL_BITS.map(|bits| {
        std::array::from_fn(|value| {
            let codes = 0..1u8 << bits;
            let pairs = codes.clone().flat_map(|a| codes.clone().map(move |b| [a, b]));
            let cost = |pair: &[u8; 2]| {
                let [a, b] = pair.map(|code| usize::from(expand(code, bits)));
                32 * ((2 * a + b) / 3).abs_diff(value) + a.abs_diff(b)
            };
            pairs.min_by_key(cost).unwrap_or_default()
        })
    })
});

/// A block by channel, so that the loops over its pixels become vector code.
struct Pixels {
    channels: [[f32; 16]; 3],
    /// 0 for a transparent pixel, else 1.
    counts: [f32; 16],
    /// Steps from one endpoint to the other: 3, or 2 where the fourth colour is transparent.
    steps: u8,
}

struct Fit {
    ends: [Endpoint; 2],
    /// Each pixel's steps from the first endpoint.
    places: [f32; 16],
    error: f32,
}

fn sum(term: impl Fn(usize) -> f32) -> f32 {
    let quarter = |k: usize| glam::Vec4::from_array(std::array::from_fn(|lane| term(4 * k + lane)));
    (quarter(0) + quarter(1) + (quarter(2) + quarter(3))).element_sum()
}

impl Pixels {
    fn colour(&self, pixel: usize) -> Vec3A {
        Vec3A::from_array(self.channels.each_ref().map(|channel| channel[pixel]))
    }

    /// Gives each pixel the nearest of the colours that the endpoints decode to.
    fn assign(&self, ends: [Endpoint; 2]) -> Fit {
        let steps = u16::from(self.steps);
        let [first, last] =
            ends.map(|end| [0, 1, 2].map(|c| u16::from(expand(end[c], CHANNEL_BITS[c]))));
        let (mut errors, mut places) = ([f32::MAX; 16], [0.0; 16]);
        let [reds, greens, blues] = &self.channels;
        for step in 0..=steps {
            let [red, green, blue] = [0, 1, 2].map(|c| {
                let blend = first[c] * (steps - step) + last[c] * step;
                f32::from(if steps == 3 { blend / 3 } else { blend / 2 })
            });
            for k in 0..16 {
                let error = (reds[k] - red).powi(2)
                    + (greens[k] - green).powi(2)
                    + (blues[k] - blue).powi(2);
                places[k] = if error < errors[k] { f32::from(step) } else { places[k] };
                errors[k] = if error < errors[k] { error } else { errors[k] };
            }
        }
        Fit { ends, places, error: sum(|k| errors[k] * self.counts[k]) }
    }

    /// The best endpoints for pixels at these places, unless all are at one place.
    fn solve(&self, places: &[f32; 16]) -> Option<[Endpoint; 2]> {
        let per_step = 1.0 / f32::from(self.steps);
        let late: [f32; 16] = std::array::from_fn(|k| places[k] * per_step * self.counts[k]);
        let early: [f32; 16] = std::array::from_fn(|k| self.counts[k] - late[k]);
        let [aa, ab, bb] =
            [(&early, &early), (&early, &late), (&late, &late)].map(|(a, b)| sum(|k| a[k] * b[k]));
        let determinant = aa * bb - ab * ab;
        if determinant < 1e-3 {
            return None;
        }
        let mut ends = [[0; 3]; 2];
        for (c, (values, bits)) in self.channels.iter().zip(CHANNEL_BITS).enumerate() {
            let (ax, bx) = (sum(|k| early[k] * values[k]), sum(|k| late[k] * values[k]));
            let top = (1u8 << bits) - 1;
            let below =
                |value: f32| ((value * f32::from(top) / (255.0 * determinant)) as u8).min(top - 1);
            let (low_a, low_b) = (below(ax * bb - bx * ab), below(bx * aa - ax * ab));
            let mut least = f32::MAX;
            for codes in
                [[low_a, low_b], [low_a + 1, low_b], [low_a, low_b + 1], [low_a + 1, low_b + 1]]
            {
                let [a, b] = codes.map(|code| f32::from(expand(code, bits)));
                let error = a * (a * aa + 2.0 * (b * ab - ax)) + b * (b * bb - 2.0 * bx);
                if error < least {
                    (least, ends[0][c], ends[1][c]) = (error, codes[0], codes[1]);
                }
            }
        }
        Some(ends)
    }

    /// Each pixel's distance along the axis on which they spread most.
    fn along_main_axis(&self, mean: Vec3A) -> [f32; 16] {
        let offsets: [Vec3A; 16] =
            std::array::from_fn(|k| (self.colour(k) - mean) * self.counts[k]);
        let spread = offsets.iter().fold(Mat3A::ZERO, |total, &offset| {
            total + Mat3A::from_cols(offset * offset.x, offset * offset.y, offset * offset.z)
        });
        let widest = Vec3A::new(spread.x_axis.x, spread.y_axis.y, spread.z_axis.z).max_position();
        let axis = (spread * (spread * spread.col(widest).normalize_or_zero())).normalize_or_zero();
        offsets.map(|offset| offset.dot(axis))
    }

    fn best_fit(&self) -> Fit {
        let count = sum(|k| self.counts[k]);
        let mean =
            Vec3A::from_array(self.channels.each_ref().map(|c| sum(|k| c[k] * self.counts[k])))
                / count;
        let mut best =
            self.assign(flat_ends(mean.to_array().map(|value| (value + 0.5) as u8), self.steps));
        let along = self.along_main_axis(mean);
        let (low, high) =
            along.iter().fold((0f32, 0f32), |(low, high), &at| (low.min(at), high.max(at)));
        let per_unit = f32::from(self.steps) / (high - low).max(1e-3);
        let mut places = along.map(|at| f32::from(((at - low) * per_unit + 0.5) as u8));
        for _ in 0..REFINEMENTS {
            let Some(ends) = self.solve(&places) else { break };
            let fit = self.assign(ends);
            let has_settled = std::mem::replace(&mut places, fit.places) == fit.places;
            if fit.error < best.error {
                best = fit;
            }
            if has_settled {
                break;
            }
        }
        best
    }
}

/// Endpoints with a blend close to one colour.
fn flat_ends(colour: [u8; 3], steps: u8) -> [Endpoint; 2] {
    [0, 1].map(|end| {
        [0, 1, 2].map(|c| match steps {
            3 => BLEND_OF_VALUE[c][usize::from(colour[c])][end],
            _ => {
                ((u16::from(colour[c]) * ((1 << CHANNEL_BITS[c]) - 1) + 63 + 128 * end as u16)
                    / 255) as u8
            }
        })
    })
}

/// Pixels whose alpha is under 128 become transparent black.
pub(super) fn colour_block(block: &Block) -> [u8; 8] {
    let counts = block.map(|[.., alpha]| if alpha < 128 { 0.0 } else { 1.0 });
    if counts == [0.0; 16] {
        return [0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff];
    }
    let steps = if counts.contains(&0.0) { 2 } else { 3 };
    let channels = [0, 1, 2].map(|c| block.map(|pixel| f32::from(pixel[c])));
    let Fit { ends, places, .. } = Pixels { channels, counts, steps }.best_fit();

    // The order of the endpoints tells a decoder how many colours there are.
    let mut words = ends.map(|[r, g, b]| u16::from(r) << 11 | u16::from(g) << 5 | u16::from(b));
    let mut index_of_place = if steps == 3 { [0, 2, 3, 1] } else { [0, 2, 1, 3] };
    if words[0] == words[1] {
        index_of_place = [0; 4];
    } else if (words[0] > words[1]) != (steps == 3) {
        words.reverse();
        index_of_place[..=usize::from(steps)].reverse();
    }
    let index =
        |k: usize| if counts[k] == 0.0 { 3 } else { index_of_place[places[k] as usize & 3] };
    let indices = (0..16).fold(0u64, |bits, k| bits | index(k) << (2 * k));
    (u64::from(words[0]) | u64::from(words[1]) << 16 | indices << 32).to_le_bytes()
}

/// DXT5's alpha. If `is_loose`, it is rounded in proportion to its value, as the eye judges it, which
/// leaves fewer kinds of block for an archive's compression to tell apart.
pub(super) fn alpha_block(block: &Block, is_loose: bool) -> [u8; 8] {
    let alphas = block.map(|[.., alpha]| f32::from(alpha));
    let (low, high) =
        alphas.iter().fold((255f32, 0f32), |(low, high), &a| (low.min(a), high.max(a)));
    let grain = if is_loose {
        (high * LOOSE_SHARE).clamp(1.0, LOOSEST_GRAIN).log2().floor().exp2()
    } else {
        1.0
    };
    let snap = |alpha: f32| ((alpha / grain).round() * grain).min(255.0);
    let (low, high) = (snap(low), snap(high));
    let sevenths: &[u8] = match (high - low) / grain {
        ..=2.0 if is_loose => &[0, 7],
        ..=6.0 if is_loose => &[0, 2, 5, 7],
        _ => &[0, 1, 2, 3, 4, 5, 6, 7],
    };
    let index = |alpha: f32| {
        let ideal = 7.0 * (alpha - low) / (high - low).max(1.0);
        let nearest = sevenths.windows(2).find(|pair| 2.0 * ideal < f32::from(pair[0] + pair[1]));
        [1, 7, 6, 5, 4, 3, 2, 0][usize::from(nearest.map_or(7, |pair| pair[0]))]
    };
    let indices = (0..16).fold(0u64, |bits, k| bits | index(alphas[k]) << (3 * k));
    (high as u64 | (low as u64) << 8 | if high > low { indices << 16 } else { 0 }).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use texpresso::Format;

    use super::*;

    proptest! {
        #![proptest_config(crate::test_seed::seeded(256))]
        #[test]
        fn a_flat_colour_is_kept_within_two_codes(colour: [u8; 3]) {
            let block = [[colour[0], colour[1], colour[2], 255]; 16];
            for (found, wanted) in Format::Bc1.decompress_block(&colour_block(&block)).iter().zip(block) {
                prop_assert!(found.iter().zip(wanted).all(|(found, wanted)| found.abs_diff(wanted) <= 2));
            }
        }

        #[test]
        fn exactly_the_transparent_pixels_come_back_transparent(block: Block) {
            let decoded = Format::Bc1.decompress_block(&colour_block(&block));
            prop_assert_eq!(decoded.map(|pixel| pixel[3] == 0), block.map(|pixel| pixel[3] < 128));
        }

        #[test]
        fn alpha_is_within_half_of_one_of_its_seven_steps(block: Block) {
            let decoded = Format::Bc3.decompress_block(&[alpha_block(&block, false), [0; 8]].concat());
            prop_assert!(decoded.iter().zip(block).all(|(found, wanted)| found[3].abs_diff(wanted[3]) <= 19));
        }
    }
}
