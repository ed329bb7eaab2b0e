//! Paving on the drawn ground.

use super::*;

fn runway(width_m: f64, half_length_m: f64) -> String {
    format!(
        "RUNWAY,END1 {half_length_m} 0 0,END2 -{half_length_m} 0 0,WIDTH {width_m},RWTEX Red,NRWSEG 1,END"
    )
}

fn relief(height_m: fn(f64, f64) -> f64) -> Synthetic {
    let height_m =
        move |at: LatLng, _| height_m(-at.lat_deg * METRES_PER_DEG, at.lng_deg * METRES_PER_DEG);
    Synthetic::plain(GREY).heights(4..=15, height_m).deep_only_near(8, point(0.0, 0.0), 0.05)
}

/// Facing north, at the middle of the base.
fn approach(distance_m: f64, slope_deg: f64) -> Pose {
    let (sin, cos) = slope_deg.to_radians().sin_cos();
    Pose::new(point(distance_m * cos, 0.0).lat_deg, 0.0, distance_m * sin).facing(0.0, -slope_deg)
}

#[test]
fn the_ground_never_shows_through_paving_at_any_distance_or_angle() {
    let port = Port::new(&runway(2000.0, 2000.0));
    let rolling = |south: f64, east: f64| 6.0 * (south / 170.0).sin() * (east / 230.0).cos();
    let planet = port.planet_on(relief(rolling));
    let offscreen = &mut offscreen(&planet);
    for distance_m in [20.0, 300.0, 3000.0, 30_000.0] {
        for slope_deg in [12.0, 40.0, 90.0] {
            let mut view = view(&planet, approach(distance_m, slope_deg), NOON);
            view.camera.lens = terrella::Lens::Centred { vertical_fov_deg: 12.0 };
            let still = Still::settled(offscreen, &view);
            let is_paved = |ground: DVec3| ground.y.abs() < 900.0 && ground.z.abs() < 1700.0;
            let paved: Vec<_> =
                still.samples().filter(|s| s.ground.is_some_and(is_paved)).collect();
            let bare = paved.iter().filter(|sample| hue(sample.colour) != "R").count();
            assert!(paved.len() > 100 && bare == 0, "{bare} from {distance_m} m at {slope_deg}°");
        }
    }
}

#[test]
fn a_hill_hides_paving_and_lamps() {
    let lamps = "BEACONARRAY,END1 0 1 -50,END2 0 1 50,SIZE 9,COL 1 0 0,END";
    let port = Port::new(&format!("{},{lamps}", runway(400.0, 200.0)));
    let hill = |south: f64, _| 500.0 * (1.0 - ((south - 1200.0) / 600.0).powi(2)).max(0.0);
    let reds = |ground| {
        let planet = port.planet_on(ground);
        let view = view(&planet, approach(3000.0, 10.0), NOON);
        let still = Still::settled(&mut offscreen(&planet), &view);
        still.samples().filter(|sample| hue(sample.colour) == "R").count()
    };
    assert!(reds(Synthetic::plain(GREY)) > 10);
    assert_eq!(reds(relief(hill)), 0);
}

#[test]
fn a_pad_covers_a_runway_and_the_lowest_building_covers_both() {
    let objects = "BLOCK,SCALE 20 0.1 20,TEX3 Blue 1 1,END,LPAD2,TEX Green,END";
    let port = Port::new(&format!("{objects},{}", runway(200.0, 200.0)));
    let still = from_above(&port.planet(), NOON);
    let hues = [0.0, 30.0, 60.0].map(|east| hue(still.colour_of(position(0.0, east, 0.0))));
    assert_eq!(hues, ["B", "G", "R"]);
}
