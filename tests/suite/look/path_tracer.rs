//! The radiance of Earth's sky by brute force: no tables, and every order of scattering followed along
//! random paths with its true phase function. The air is the one that the manual describes.

use std::f64::consts::{PI, TAU};

use terrella::glam::DVec3;

use crate::support::pictures::hit_sphere;
use crate::support::synthetic::RADIUS_M;

/// Gives a scale height of 8 km.
pub const CONFIG: &str = "AtmDensity0 = 1.293\nAtmPressure0 = 101474.64";
const TOP_RADIUS_M: f64 = RADIUS_M + 80e3;
const RAYLEIGH_PER_M: [f64; 3] = [7.0e-6, 13.0e-6, 30.0e-6];
const OZONE_PER_M: [f64; 3] = [1.6e-6, 1.8e-6, 0.1e-6];
const HAZE_PER_M: f64 = 0.04 / 1600.0;
const HAZE_ALBEDO: f64 = 0.92;
const HAZE_ASYMMETRY: f64 = 0.76;
const GROUND_ALBEDO: f64 = 0.2;
const PATHS: usize = 10_000;

pub fn sky_radiance(eye: DVec3, ray: DVec3, sun: DVec3) -> DVec3 {
    DVec3::from([0, 1, 2].map(|channel| Tracer { channel, sun, seed: 1 }.radiance(eye, ray)))
}

struct Tracer {
    channel: usize,
    sun: DVec3,
    seed: u64,
}

/// A stretch of a ray: its middle, and the part of the light that it scatters toward the ray's start.
struct Stretch {
    middle: DVec3,
    scattered: f64,
}

fn rayleigh_phase(cos: f64) -> f64 {
    3.0 / (16.0 * PI) * (1.0 + cos * cos)
}

fn henyey_greenstein(cos: f64) -> f64 {
    let g = HAZE_ASYMMETRY;
    (1.0 - g * g) / (4.0 * PI * (1.0 + g * g - 2.0 * g * cos).powf(1.5))
}

fn haze_phase(cos: f64) -> f64 {
    1.5 * (1.0 + cos * cos) / (2.0 + HAZE_ASYMMETRY.powi(2)) * henyey_greenstein(cos)
}

impl Tracer {
    fn random(&mut self) -> f64 {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Scattering by gas and by haze, and extinction.
    fn medium(&self, point: DVec3) -> [f64; 3] {
        let height_m = (point.length() - RADIUS_M).max(0.0);
        let gas = RAYLEIGH_PER_M[self.channel] * (-height_m / 8000.0).exp();
        let haze = HAZE_PER_M * (-height_m / 1600.0).exp();
        let ozone = OZONE_PER_M[self.channel] * (1.0 - (height_m - 25e3).abs() / 15e3).max(0.0);
        [gas, HAZE_ALBEDO * haze, gas + haze + ozone]
    }

    fn phase(&self, point: DVec3, cos: f64) -> f64 {
        let [gas, haze, _] = self.medium(point);
        (gas * rayleigh_phase(cos) + haze * haze_phase(cos)) / (gas + haze)
    }

    /// Visits the stretches of a ray. Returns the ground that it ends on, and the light that gets through.
    fn march(
        &self,
        from: DVec3,
        ray: DVec3,
        steps: usize,
        mut visit: impl FnMut(Stretch),
    ) -> (Option<DVec3>, f64) {
        let start = if from.length() < TOP_RADIUS_M {
            Some(from)
        } else {
            hit_sphere(from, ray, TOP_RADIUS_M)
        };
        let Some(start) = start else { return (None, 1.0) };
        let ground = hit_sphere(start, ray, RADIUS_M);
        let end = ground.or_else(|| hit_sphere(start + ray, ray, TOP_RADIUS_M)).unwrap_or(start);
        // Short steps where the air is thick, which is at the ground for a ray that ends there.
        let place = |step: f64| {
            let fraction = step / steps as f64;
            start.lerp(
                end,
                if ground.is_some() { 1.0 - (1.0 - fraction).powi(2) } else { fraction.powi(2) },
            )
        };
        let mut passed = 1.0;
        for step in (0..steps).map(|step| step as f64) {
            let middle = place(step + 0.5);
            let [gas, haze, extinction] = self.medium(middle);
            let through = (-extinction * place(step).distance(place(step + 1.0))).exp();
            visit(Stretch {
                middle,
                scattered: passed * (1.0 - through) * (gas + haze) / extinction,
            });
            passed *= through;
        }
        (ground, passed)
    }

    fn sunlight(&self, point: DVec3, steps: usize) -> f64 {
        match self.march(point, self.sun, steps, |_| {}) {
            (None, passed) => PI * passed,
            (Some(_), _) => 0.0,
        }
    }

    fn turned(&mut self, axis: DVec3, cos: f64) -> DVec3 {
        let (x, y) = axis.any_orthonormal_pair();
        let (sin_turn, cos_turn) = (TAU * self.random()).sin_cos();
        (axis * cos + (x * cos_turn + y * sin_turn) * (1.0 - cos * cos).max(0.0).sqrt()).normalize()
    }

    /// A direction after scattering, and its weight. Most are drawn from the whole sphere, and the rest
    /// from the haze's two peaks: straight on, and toward the Sun.
    fn scatter(&mut self, point: DVec3, ray: DVec3) -> (DVec3, f64) {
        let (g, choice, draw) = (HAZE_ASYMMETRY, self.random(), self.random());
        let peaked =
            (1.0 + g * g - ((1.0 - g * g) / (1.0 - g + 2.0 * g * draw)).powi(2)) / (2.0 * g);
        let next = match choice {
            ..0.15 => self.turned(ray, peaked),
            ..0.3 => self.turned(self.sun, peaked),
            _ => self.turned(ray, 2.0 * draw - 1.0),
        };
        let likelihood = 0.7 / (4.0 * PI)
            + 0.15 * (henyey_greenstein(next.dot(ray)) + henyey_greenstein(next.dot(self.sun)));
        (next, self.phase(point, next.dot(ray)) / likelihood)
    }

    /// One estimate of the light that arrives along a ray, the Sun's own beam apart.
    fn follow(&mut self, mut from: DVec3, mut ray: DVec3) -> f64 {
        const STEPS: usize = 24;
        let (mut light, mut weight) = (0.0, 1.0);
        while weight > 0.003 {
            let mut stretches = Vec::with_capacity(STEPS);
            let (ground, passed) = self.march(from, ray, STEPS, |stretch| stretches.push(stretch));
            let in_air: f64 = stretches.iter().map(|stretch| stretch.scattered).sum();
            let returned = in_air + ground.map_or(0.0, |_| passed * GROUND_ALBEDO);
            weight *= returned;
            let mut left = self.random() * returned;
            let chosen = stretches.iter().find(|stretch| {
                left -= stretch.scattered;
                left < 0.0
            });
            if let Some(stretch) = chosen {
                from = stretch.middle;
                light += weight * self.phase(from, ray.dot(self.sun)) * self.sunlight(from, STEPS);
                let (next, factor) = self.scatter(from, ray);
                (ray, weight) = (next, weight * factor);
            } else if let Some(ground) = ground {
                let (up, cos) = (ground.normalize(), self.random().sqrt());
                from = ground + up;
                light += weight * up.dot(self.sun).max(0.0) / PI * self.sunlight(from, STEPS);
                ray = self.turned(up, cos);
            }
        }
        light
    }

    fn radiance(mut self, eye: DVec3, ray: DVec3) -> f64 {
        let mut stretches = Vec::new();
        self.march(eye, ray, 400, |stretch| stretches.push(stretch));
        let once = stretches.iter().map(|stretch| {
            stretch.scattered
                * self.phase(stretch.middle, ray.dot(self.sun))
                * self.sunlight(stretch.middle, 200)
        });
        let mut light: f64 = once.sum();
        // The paths start at even steps of the scattered light along the ray.
        let share = stretches.iter().map(|stretch| stretch.scattered).sum::<f64>() / PATHS as f64;
        let mut owed = share / 2.0;
        for stretch in stretches {
            owed += stretch.scattered;
            while owed >= share {
                let (next, weight) = self.scatter(stretch.middle, ray);
                light += share * weight * self.follow(stretch.middle, next);
                owed -= share;
            }
        }
        light
    }
}
