//! Gestures over a smooth ball, checked with the public camera's own projection.

use super::*;

const RADIUS_M: f64 = 6_371_000.0;
const SIZE_PX: [u32; 2] = [1200, 800];
const MIDDLE: DVec2 = DVec2::new(600.0, 400.0);
const FRAME_S: f64 = 1.0 / 60.0;

struct Ball(Camera);

impl Ground for Ball {
    fn distance_m(&self, pointer: DVec2) -> Option<f64> {
        let (origin, ray) = (self.0.position, self.0.ray(pointer.into(), SIZE_PX));
        let nearest_m = -origin.dot(ray);
        let half_chord_m = (nearest_m.powi(2) - origin.length_squared() + RADIUS_M.powi(2)).sqrt();
        Some(nearest_m - half_chord_m).filter(|&distance_m| distance_m > 0.0)
    }

    fn height_m(&self, _: LatLng) -> f64 {
        0.0
    }
}

impl Navigator {
    fn at(pose: Pose) -> Self {
        Self { window: 2.0 * MIDDLE, ..Self::new(pose, 45.0, RADIUS_M) }
    }

    fn ball(&self) -> Ball {
        Ball(self.camera())
    }

    fn ground_at(&self, pointer: DVec2) -> DVec3 {
        let camera = self.camera();
        camera.position
            + camera.ray(pointer.into(), SIZE_PX) * self.ball().distance_m(pointer).unwrap()
    }

    #[track_caller]
    fn assert_shows(&self, position: DVec3, pointer: DVec2) {
        let camera = self.camera();
        let ndc = camera.clip_from_relative(SIZE_PX).project_point3(position - camera.position);
        let shown = MIDDLE * DVec2::new(1.0 + ndc.x, 1.0 - ndc.y);
        assert!(shown.distance(pointer) < 0.05, "{shown} is not {pointer}: {:?}", self.pose());
    }

    fn frame(&mut self, seconds: f64) {
        self.advance(seconds, Steering::default(), &self.ball());
        self.stand_on(0.0);
    }

    fn come_to_rest(&mut self, mut each_frame: impl FnMut(&Self)) {
        for _ in 0..600 {
            self.frame(FRAME_S);
            each_frame(self);
        }
        assert!(!self.is_moving());
    }

    fn sweep(&mut self, from: DVec2, to: DVec2, mut each_frame: impl FnMut(&Self, DVec2)) {
        for step in 1..=30 {
            let pointer = from.lerp(to, f64::from(step) / 30.0);
            self.drag_to(pointer, &self.ball());
            self.frame(FRAME_S);
            each_frame(self, pointer);
        }
    }
}

/// From 2 m to far orbit; in mid-latitudes, on the date line and at both poles; upright and tilted.
fn poses() -> impl Iterator<Item = Pose> {
    let places = [(45.0, 135.0), (-10.0, 180.0), (70.0, -179.999), (90.0, 0.0), (-89.9999, 40.0)];
    let views = [(2.0, -90.0), (2.0, -35.0), (3e3, -40.0), (4e5, -55.0), (1.2e7, -90.0)];
    places.into_iter().flat_map(move |(lat, lng)| {
        views.map(|(altitude_m, pitch)| Pose::new(lat, lng, altitude_m).facing(25.0, pitch))
    })
}

#[test]
fn grabbed_ground_stays_under_the_pointer() {
    for pose in poses() {
        let (from, to) = (DVec2::new(450.0, 250.0), DVec2::new(780.0, 560.0));
        let mut navigator = Navigator::at(pose);
        let grabbed = navigator.ground_at(from);
        navigator.press(Gesture::Grab, from, &navigator.ball());
        navigator.sweep(from, to, |navigator, pointer| navigator.assert_shows(grabbed, pointer));
        let end = navigator.pose();
        assert!((end.altitude_m - pose.altitude_m).abs() < 1e-6);
        assert!((end.pitch_deg - pose.pitch_deg).abs() < 1e-9);
        if pose.over.lat_deg == -10.0 {
            assert!((end.heading_deg - pose.heading_deg).abs() < 1e-6, "{end:?}");
        }
    }
}

#[test]
fn a_drag_crosses_the_pole() {
    let mut navigator = Navigator::at(Pose::new(89.0, 10.0, 1e6));
    navigator.press(Gesture::Grab, MIDDLE, &navigator.ball());
    // The ground 3° away is this far off the axis.
    let (sin, cos) = 3f64.to_radians().sin_cos();
    let slope = RADIUS_M * sin / (1e6 + RADIUS_M * (1.0 - cos));
    let down = DVec2::Y * MIDDLE.y * slope / 22.5f64.to_radians().tan();
    navigator.sweep(MIDDLE, MIDDLE + down, |_, _| {});
    assert!(navigator.rig.up().distance(LatLng::new(88.0, -170.0).up()) < 1e-9);
}

#[test]
fn ground_near_the_horizon_follows_without_throwing_the_camera() {
    let mut navigator = Navigator::at(Pose::new(10.0, 20.0, 50.0).facing(0.0, -1.0));
    let (start, grabbed) = (navigator.rig.position(), navigator.ground_at(MIDDLE));
    navigator.press(Gesture::Grab, MIDDLE, &navigator.ball());
    let to = MIDDLE + DVec2::new(100.0, 50.0);
    navigator.sweep(MIDDLE, to, |navigator, pointer| navigator.assert_shows(grabbed, pointer));
    assert!(navigator.distance_m(start) < 0.15 * start.distance(grabbed));
}

#[test]
fn a_throw_coasts_alike_at_any_frame_rate_and_a_pause_stops_it() {
    let coast_deg = |pause_s: f64, frame_s: f64| {
        let mut navigator = Navigator::at(Pose::new(0.0, 0.0, 1e4));
        navigator.press(Gesture::Grab, MIDDLE, &navigator.ball());
        navigator.sweep(MIDDLE, MIDDLE - DVec2::X * 300.0, |_, _| {});
        let dragged_deg = navigator.pose().over.lng_deg;
        navigator.release();
        navigator.frame(pause_s);
        while navigator.is_moving() {
            navigator.frame(frame_s);
        }
        navigator.pose().over.lng_deg / dragged_deg - 1.0
    };
    // The drag took 0.5 s, and its speed then decays with a time constant of 0.35 s.
    for frame_s in [0.004, 0.1] {
        assert!((coast_deg(0.0, frame_s) - 0.35 / 0.5).abs() < 0.01);
    }
    assert_eq!(coast_deg(0.2, FRAME_S), 0.0);
}

#[test]
fn zoom_keeps_the_pointed_ground_and_scales_its_distance() {
    let pointer = DVec2::new(750.0, 300.0);
    for pose in poses().filter(|pose| pose.altitude_m > 2.0) {
        for factor in [8.0, 0.5].into_iter().filter(|&factor| factor > 1.0 || pose.altitude_m < 1e6)
        {
            let mut navigator = Navigator::at(pose);
            let pointed = navigator.ground_at(pointer);
            let distance_m = navigator.distance_m(pointed);
            navigator.zoom(pointer, factor, &navigator.ball());
            navigator.come_to_rest(|navigator| navigator.assert_shows(pointed, pointer));
            assert!((navigator.distance_m(pointed) * factor / distance_m - 1.0).abs() < 1e-6);
        }
    }
}

#[test]
fn endless_zoom_stops_at_the_ground_and_ends_facing_the_planet() {
    for pose in poses() {
        let mut navigator = Navigator::at(pose);
        for (factor, altitudes_m) in [(1e3, CLEARANCE_M - 1e-3..2.0), (1e-3, 5e8..5.1e8)] {
            for _ in 0..4 {
                navigator.zoom(DVec2::new(700.0, 500.0), factor, &navigator.ball());
                navigator.come_to_rest(|_| {});
            }
            assert!(altitudes_m.contains(&navigator.pose().altitude_m), "{:?}", navigator.pose());
        }
        assert!(navigator.pose().pitch_deg < -89.99);
    }
}

#[test]
fn an_orbit_keeps_its_pivot_and_its_distance() {
    for pose in poses().filter(|pose| (3.0..1e6).contains(&pose.altitude_m)) {
        let (from, mut navigator) = (DVec2::new(500.0, 500.0), Navigator::at(pose));
        let pivot = navigator.ground_at(from);
        let distance_m = navigator.distance_m(pivot);
        navigator.press(Gesture::Orbit, from, &navigator.ball());
        let to = from + DVec2::new(300.0, -100.0);
        navigator.sweep(from, to, |navigator, _| navigator.assert_shows(pivot, from));
        assert!((navigator.distance_m(pivot) / distance_m - 1.0).abs() < 1e-9);
        assert!(navigator.pose().pitch_deg > pose.pitch_deg + 10.0);
    }
}

#[test]
fn a_flight_is_continuous_and_ends_where_it_was_sent() {
    let home = Pose::new(45.0, 135.0, 2.0).facing(25.0, -35.0);
    for goal in poses().chain([Pose::new(-45.0, -45.0, 100.0)]) {
        let mut navigator = Navigator::at(home);
        navigator.fly_to(goal, 0.0, &navigator.ball());
        let mut last = navigator.rig;
        navigator.come_to_rest(|navigator| {
            let height_m = navigator.pose().altitude_m;
            assert!(navigator.distance_m(last.position()) < 0.25 * height_m, "{goal:?}");
            assert!(
                navigator.rig.orientation().angle_between(last.orientation()) < 0.2,
                "{goal:?}"
            );
            last = navigator.rig;
        });
        assert!(last.position().distance(goal.position(RADIUS_M)) < 1e-6);
        assert!(last.orientation().angle_between(goal.orientation()) < 1e-6);
    }
}

#[test]
fn flying_toward_a_point_centres_it() {
    for pose in poses().filter(|pose| pose.altitude_m > 2.0) {
        let (pointer, mut navigator) = (DVec2::new(750.0, 300.0), Navigator::at(pose));
        let pointed = navigator.ground_at(pointer);
        let distance_m = navigator.distance_m(pointed);
        navigator.fly_toward(pointer, 3.0, &navigator.ball());
        navigator.come_to_rest(|_| {});
        navigator.assert_shows(pointed, MIDDLE);
        assert!((navigator.distance_m(pointed) * 3.0 / distance_m - 1.0).abs() < 1e-6);
    }
}

#[test]
fn keys_fly_a_height_a_second() {
    for altitude_m in [20.0, 2e4] {
        let mut navigator = Navigator::at(Pose::new(0.0, 0.0, altitude_m).facing(90.0, -10.0));
        let ahead = Steering { travel: DVec3::Y, ..Steering::default() };
        (0..120).for_each(|_| navigator.advance(FRAME_S, ahead, &navigator.ball()));
        navigator.come_to_rest(|_| {});
        let east_m = navigator.pose().over.lng_deg.to_radians() * RADIUS_M;
        assert!((east_m / (2.0 * altitude_m) - 1.0).abs() < 0.01, "{east_m}");
    }
}

#[test]
fn ground_that_rises_and_sinks_again_leaves_the_camera_where_it_was() {
    let mut navigator = Navigator::at(Pose::new(0.0, 0.0, 100.0));
    for (ground_m, altitude_m) in [(900.0, 901.5), (300.0, 301.5), (20.0, 100.0)] {
        navigator.stand_on(ground_m);
        assert!((navigator.pose().altitude_m - altitude_m).abs() < 1e-6);
    }
}
