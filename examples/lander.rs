//! A lander finds level ground below Blanca Peak and comes down on it, with no GPU.
//!
//! `cargo run --release --example lander`

use std::time::Duration;

use terrella::{Ground, Interpolation, LatLng, Options, Planet, Pose, View};

const STEP_S: f64 = 0.05;
const GRAVITY_M_S2: f64 = 9.81;
const MOST_THRUST_M_S2: f64 = 25.0;
const BRAKING_M_S2: f64 = 4.0;
const TOUCHDOWN_M_S: f64 = 0.5;

/// Planning may block, so it asks the planet, which answers from the deepest data.
fn flattest_site(planet: &Planet) -> terrella::Result<(LatLng, f64)> {
    let mut best = (LatLng::default(), f64::INFINITY);
    for index in 0..100 {
        let [north, east] = [index / 10, index % 10].map(|steps| 0.002 * f64::from(steps));
        let site = LatLng::new(37.56 + north, -105.5 + east);
        let normal = planet.normal(site, Interpolation::Linear)?;
        let slope_deg = normal.angle_between(site.up()).to_degrees();
        if slope_deg < best.1 {
            best = (site, slope_deg);
        }
    }
    Ok(best)
}

fn main() -> terrella::Result<()> {
    let planet = Planet::earth()?;
    let (site, slope_deg) = flattest_site(&planet)?;
    println!("site {:.3},{:.3} with a slope of {slope_deg:.1} degrees", site.lat_deg, site.lng_deg);

    // The flight must not block, so it asks a `Ground`, which loads around a view as the lander moves.
    let mut ground = Ground::new(&planet, &Options::default())?;
    let mut pose = Pose::new(site.lat_deg, site.lng_deg, 8000.0);
    let view_from = |pose| View::new(planet.camera(pose), [256, 256]);
    ground.settle(&[view_from(pose)], Duration::from_secs(300))?;
    let mut sink_m_s = 0.0;
    loop {
        ground.update(&[view_from(pose)])?;
        let radar = ground.cast_ray(pose.position(planet.radius_m()), -site.up(), f64::INFINITY)?;
        let clearance_m = radar.map_or(f64::INFINITY, |hit| hit.distance_m);
        if clearance_m == 0.0 {
            println!("down at {:.1} m, sinking at {sink_m_s:.1} m/s", pose.altitude_m);
            return Ok(());
        }
        // As fast as it can still brake from, and gently for the last few metres.
        let safe_m_s = (2.0 * BRAKING_M_S2 * clearance_m).sqrt().min(clearance_m + TOUCHDOWN_M_S);
        let thrust_m_s2 = GRAVITY_M_S2 + (sink_m_s - safe_m_s) / STEP_S;
        sink_m_s += (GRAVITY_M_S2 - thrust_m_s2.clamp(0.0, MOST_THRUST_M_S2)) * STEP_S;
        pose.altitude_m -= sink_m_s * STEP_S;
        // Fifty times as fast as life.
        std::thread::sleep(Duration::from_secs_f64(STEP_S / 50.0));
    }
}
