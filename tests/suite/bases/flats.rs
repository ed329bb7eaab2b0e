//! `Flat/*.flt`.

use terrella::Interpolation;

use super::*;

/// Its ground is 100 m high, with no tile below the roots.
fn flattened(lines: &str) -> Planet {
    let port = Port::new("");
    port.put("Textures/Rock/flat/Port.FLT", lines);
    port.planet_on(Synthetic::plain(GREY).heights(4..=4, |_, _| 100.0))
}

#[track_caller]
fn assert_heights(planet: &Planet, expected: &[[f64; 3]]) {
    for &[south_m, east_m, height_m] in expected {
        let found_m = planet.height_m(point(south_m, east_m), Interpolation::Linear).unwrap();
        assert!((found_m - height_m).abs() < 0.2, "{found_m} m at {south_m}, {east_m}");
    }
}

#[test]
fn an_ellipse_has_half_axes_and_a_rectangle_has_sides() {
    let (inside, outside) = (-20.0, 100.0);
    assert_heights(
        &flattened("; the port\nnonsense\nEllipse -20 0 0 1000 500"),
        &[
            [0.0, 950.0, inside],
            [0.0, -1050.0, outside],
            [450.0, 0.0, inside],
            [400.0, 800.0, outside],
        ],
    );
    assert_heights(
        &flattened("rect -20 0 0 2000 1000"),
        &[[-450.0, -950.0, inside], [550.0, 0.0, outside], [0.0, 1050.0, outside]],
    );
    assert_heights(
        &flattened("Rect -20 0 0 2000 200 45"),
        &[[-600.0, 600.0, inside], [600.0, 600.0, outside]],
    );
}

#[test]
fn the_falloff_blends_and_later_shapes_win() {
    assert_heights(
        &flattened("Ellipse 0 0 0 1000 1000 0 40\nEllipse 30 0 0 100"),
        &[[0.0, 0.0, 30.0], [0.0, 580.0, 0.0], [800.0, 0.0, 50.0], [0.0, -1020.0, 100.0]],
    );
}

#[test]
fn a_shape_reaches_across_the_date_line_and_the_pole() {
    let planet = flattened("Ellipse 5 180 0 2000\nEllipse 7 0 89.995 2000");
    for (lat, lng, height_m) in [(0.0, 179.99, 5.0), (0.0, -179.99, 5.0), (89.995, 170.0, 7.0)] {
        assert_eq!(
            planet.height_m(LatLng::new(lat, lng), Interpolation::Linear).unwrap(),
            height_m
        );
    }
}

#[test]
fn the_drawn_ground_is_the_levelled_one() {
    let planet = flattened("Ellipse 40 0 0 300 300 0 30");
    let view = view(&planet, Pose::new(0.0, 0.0, 1000.0), NOON);
    let mut heights_m = Vec::new();
    for sample in Still::settled(&mut offscreen(&planet), &view).samples() {
        let ground = sample.ground.unwrap();
        let asked_m = planet.height_m(LatLng::below(ground), Interpolation::Linear).unwrap();
        let allowed_m = view.pixel_error * 1000.0 * 45f64.to_radians() / f64::from(SIZE_PX[1]);
        assert!((ground.length() - RADIUS_M - asked_m).abs() < allowed_m, "{:?}", sample.pixel);
        heights_m.push((ground.length() - RADIUS_M).round());
    }
    assert!(heights_m.contains(&40.0) && heights_m.contains(&100.0));
}
