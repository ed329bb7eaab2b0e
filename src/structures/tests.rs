use std::f64::consts::PI;

use glam::{DVec3, Vec3Swizzles};

use super::trains::Timetable;
use super::*;
use crate::error::Warnings;
use crate::formats::base::BaseFile;
use crate::geo::{Camera, Pose};
use crate::model::PAVING_CLEARANCE_M;
use crate::world::Time;

const RADIUS_M: f64 = 6_371_010.0;
const METRES_PER_DEG: f64 = RADIUS_M * PI / 180.0;

fn base(keys: &str, objects: &str, location: LatLng) -> Base {
    let file =
        BaseFile::parse(&format!("{keys}\nBEGIN_OBJECTLIST\n{}", objects.replace(',', "\n")));
    assert!(file.faults.0.is_empty(), "{:?}", file.faults);
    let (name, path, pads) = Default::default();
    Base { name, location, path, file, pads, reach_m: 0.0 }
}

/// At 0° N 0° E, with a comma for each line's end. `height_m` is given metres south and east.
fn build_on(keys: &str, objects: &str, height_m: impl Fn(f64, f64) -> f64) -> Structures {
    let warnings = &Warnings::new(|warning| panic!("{warning}"));
    let library =
        Library { installation: &Default::default(), warnings, cache: &Default::default() };
    let height_m = |at: LatLng| height_m(-at.lat_deg * METRES_PER_DEG, at.lng_deg * METRES_PER_DEG);
    Structures::build(&base(keys, objects, LatLng::default()), library, RADIUS_M, &height_m)
}

fn build(objects: &str) -> Structures {
    build_on("", objects, |_, _| 0.0)
}

fn triangles(structures: &Structures) -> Vec<[Vec3; 3]> {
    let shape = &structures.fixed.as_ref().unwrap().0;
    let corner = |index: u32| Vec3::from(shape.vertices[index as usize].shape.position);
    shape.triangles.iter().map(|triangle| triangle.map(corner)).collect()
}

fn bounds(structures: &Structures) -> [Vec3; 2] {
    let corners = triangles(structures).concat();
    [Vec3::min, Vec3::max].map(|outer| corners.iter().copied().reduce(outer).unwrap())
}

/// From a place in metres south, east and up, with the Sun so many degrees above the east.
fn seen(base: &Structures, eye: [f64; 3], heading_deg: f64, sun_deg: f64, seconds: f64) -> Scenery {
    let orientation = Pose::new(0.0, 0.0, 0.0).facing(heading_deg, 0.0).orientation();
    let camera = Camera::new(base.origin + base.orientation * DVec3::from(eye), orientation);
    let mut view = View::new(camera, [64, 64]);
    view.time = Time::from_mjd(40587.0 + seconds / 86400.0);
    let mut scenery = Scenery::default();
    base.show(&view, LatLng::new(0.0, 90.0 - sun_deg).up(), &mut scenery);
    scenery
}

fn local(base: &Structures, position: DVec3) -> DVec3 {
    base.orientation.inverse() * (position - base.origin)
}

#[test]
fn the_frame_of_a_base_is_that_of_the_formats_vectors() {
    let cape = base("", "", LatLng::new(28.58438, -80.65165));
    let origin = cape.location.up() * RADIUS_M;
    assert!(origin.abs_diff_eq(DVec3::new(908_746.26, -5_520_169.34, 3_048_225.56), 0.01));
    let place = DVec3::new(-5600.0, -5435.0, 0.0);
    let LatLng { lat_deg, lng_deg } = cape.below(place, RADIUS_M);
    assert!((lat_deg - 28.634731).abs() < 1e-6 && (lng_deg + 80.707339).abs() < 1e-6);
    let ground_z = Site::new(&cape, RADIUS_M, &|_| 0.0).ground_z(place.xy().as_vec2());
    assert!((ground_z + 4.779).abs() < 1e-3, "{ground_z}");
}

#[test]
fn each_building_is_closed_faces_outward_and_holds_its_volume() {
    let trapezia = |half: &[[f32; 2]]| -> f32 {
        half.windows(2).map(|pair| (pair[0][0] - pair[1][0]) * (pair[0][1] + pair[1][1])).sum()
    };
    let barrel = trapezia(&[[1.0, 0.5], [0.72, 0.775], [0.28, 0.975], [0.0, 0.975]]);
    let arch = trapezia(&[[1.0, 0.0], [0.707, 0.543], [0.366, 0.884], [0.0, 1.0]]);
    for (object, volume_m3) in [
        ("BLOCK", 20.0 * 10.0 * 30.0),
        ("HANGAR", barrel * 10.0 * 10.0 * 30.0),
        ("HANGAR2", 20.0 * 7.5 * 30.0),
        ("HANGAR2,ROOFH 2", 20.0 * 9.0 * 30.0),
        ("HANGAR3", arch * 10.0 * 10.0 * 30.0 - 7.32 * 5.43 * 2.0),
        ("TANK,NSTEP 4", 2.0 * 20.0 * 30.0 * 10.0),
    ] {
        let built = build(&format!("{object},SCALE 20 10 30,ROT 25,END"));
        // Cones from a point on the floor, which so adds nothing. The foundations are left out.
        let above = triangles(&built).into_iter().filter(|face| face.iter().all(|p| p.z >= 0.0));
        let cones = above.map(|face| face.map(|corner| corner - Vec3::new(3.0, 7.0, 0.0)));
        let found_m3: f32 = cones.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((found_m3 / volume_m3 - 1.0).abs() < 1e-4, "{object}: {found_m3} and {volume_m3}");
    }
}

#[test]
fn an_object_is_scaled_then_turned_anticlockwise_then_moved() {
    let [low, high] = bounds(&build("BLOCK,POS 100 5 -200,SCALE 40 10 0.002,ROT 30,END"));
    let half = Vec3::new(20.0 * 0.75f32.sqrt(), 10.0, 5.0);
    assert!(low.midpoint(high).abs_diff_eq(Vec3::new(100.0, -200.0, 10.0), 0.01));
    assert!((high - low).abs_diff_eq(2.0 * half, 0.01));
    let corners = triangles(&build("BLOCK,SCALE 40 10 0.002,ROT 30,END")).concat();
    assert!(corners.iter().all(|corner| corner.x * corner.y > 0.0), "from south toward east");
}

#[test]
fn a_building_stands_on_the_ground_and_its_foundation_reaches_the_lowest() {
    let block = "BLOCK,POS 5000 0 0,SCALE 100 10 100,END";
    let drop_m = (5000.0f64.powi(2) / (2.0 * RADIUS_M)) as f32;
    for (keys, floor_m) in [("", 500.0), ("MapObjectsToSphere = TRUE", 500.0 - drop_m)] {
        let [low, high] = bounds(&build_on(keys, block, |south, _| 300.0 + south / 10.0));
        assert!((high.z - 10.0 - floor_m).abs() < 0.1, "{high}");
        assert!(low.z < 495.0 - drop_m, "{low}");
    }
}

#[test]
fn a_runway_follows_rolling_ground_and_covers_its_own_area() {
    let rolling = |south: f64, east: f64| 3.0 * (south / 90.0).sin() * (east / 70.0).cos();
    let runway = "RUNWAY,END1 0 9 0,END2 3000 9 4000,WIDTH 60,NRWSEG 2,\
                  RWSEG1 1 0.25 0 1 0 1,RWSEG2 3 0.75 0 1 0 1,END";
    let mut area_m2 = 0.0;
    for [a, b, c] in triangles(&build_on("", runway, rolling)) {
        area_m2 += f64::from((b - a).cross(c - a).z) / 2.0;
        let middle = ((a + b + c) / 3.0).as_dvec3();
        let ground_m =
            rolling(middle.x, middle.y) - middle.xy().length_squared() / (2.0 * RADIUS_M);
        assert!((middle.z - ground_m).abs() < PAVING_CLEARANCE_M.into(), "{middle}");
    }
    assert!((area_m2 / (5000.0 * 60.0) - 1.0).abs() < 1e-4, "{area_m2}");
    assert!(build("RUNWAY,END2 3000 0 0,NRWSEG 0,END").fixed.is_none());
}

#[test]
fn a_runways_texture_has_u0_on_the_right_and_alternates_along_it() {
    let built = build("RUNWAY,END2 100 0 0,WIDTH 20,NRWSEG 1,RWSEG1 2 1 0.25 0.75 3 7,END");
    for vertex in &built.fixed.unwrap().0.vertices {
        let [south, east, _] = vertex.shape.position;
        let expected =
            [if east < 0.0 { 0.25 } else { 0.75 }, if south == 50.0 { 7.0 } else { 3.0 }];
        assert_eq!(vertex.shape.uv, expected, "at {south}, {east}");
    }
}

#[test]
fn pads_have_their_sizes_and_are_numbered_across_types() {
    for (pad, half_m) in [("LPAD1", 41.85), ("LPAD2", 40.0), ("LPAD2A,SCALE 0.5 9 9", 20.0)] {
        let [low, high] = bounds(&build(&format!("{pad},END")));
        assert!((high - low).xy().abs_diff_eq([2.0 * half_m; 2].into(), 0.01), "{pad}");
    }
    let built = build(&format!("{}LPAD1,END", "LPAD2,POS 900 0 0,END,".repeat(6)));
    let vertices = built.fixed.as_ref().unwrap().0.vertices.iter().map(|vertex| vertex.shape);
    let mut top_left = vertices.filter(|vertex| vertex.position[..2] == [-7.5, 10.0]);
    assert_eq!(top_left.next().unwrap().uv, [0.1875 * 2.0, 0.75], "the cell of 7");
}

#[test]
fn runway_lights_follow_the_night_and_the_direction_of_view() {
    let built = build("RUNWAYLIGHTS,END1 0 0 0,END2 1800 0 0,WIDTH 50,COUNT1 10,END");
    let lamps = |heading_deg, sun_deg| seen(&built, [0.0; 3], heading_deg, sun_deg, 0.0).lamps;
    assert_eq!([lamps(180.0, 45.0).len(), lamps(180.0, -5.0).len()], [6 + 7, 6 + 7 + 2 * 10 + 19]);
    for (heading_deg, far_m, first_m) in [(180.0, 1800.0, -2400.0), (0.0, 0.0, 4200.0)] {
        let (red, white): (Vec<_>, Vec<_>) =
            lamps(heading_deg, 45.0).into_iter().partition(|lamp| lamp.colour.y < 0.1);
        assert!(red.iter().all(|lamp| (local(&built, lamp.position).x - far_m).abs() < 0.01));
        assert!((local(&built, white[0].position).x - first_m).abs() < 0.01);
    }
    let flash_m = |seconds| {
        let lamps = seen(&built, [0.0; 3], 180.0, 45.0, seconds).lamps;
        let brightest = lamps.iter().max_by(|a, b| a.colour.z.total_cmp(&b.colour.z));
        local(&built, brightest.unwrap().position).x.round()
    };
    assert_eq!((flash_m(0.4 + 1.0 / 6.0) - flash_m(0.4)).rem_euclid(2400.0), 400.0);
}

#[test]
fn a_papi_shows_as_many_white_lights_as_the_formula_says() {
    let built = build("RUNWAYLIGHTS,END2 3000 0 0,WIDTH 40,PAPI 20 3 -500,PAPI 9 1 100 0 1,END");
    for seen_deg in [10.0f64, 16.0, 19.0, 22.0, 25.0] {
        let eye = [-10_500.0, 0.0, 1e4 * seen_deg.to_radians().tan()];
        let lamps = seen(&built, eye, 180.0, 45.0, 0.0).lamps;
        let papi: Vec<_> = lamps.iter().filter(|lamp| lamp.position.y.abs() > 50.0).collect();
        assert_eq!(papi.len(), 8, "the second is for the other end");
        let whites = ((seen_deg - 20.0) / 3.0 + 2.5).floor();
        for lamp in papi {
            let from_outer = ((120.0 - lamp.position.y.abs()) / 20.0).round();
            assert_eq!(lamp.colour.y > 0.5, from_outer < whites, "at {seen_deg}°");
        }
    }
}

#[test]
fn a_vasis_white_lights_line_up_with_its_bar_on_the_slope() {
    let built = build("RUNWAYLIGHTS,END2 3000 0 0,WIDTH 40,VASI 1.5 150 600,END");
    let lamps = seen(&built, [0.0; 3], 180.0, 45.0, 0.0).lamps;
    let to_the_right = lamps.iter().filter(|lamp| lamp.position.y < -39.0);
    let (bar, balls): (Vec<&Lamp>, Vec<_>) = to_the_right.partition(|lamp| lamp.colour.y < 0.1);
    assert_eq!(balls.len(), 3);
    let [bar, ball] = [bar[0], balls[0]].map(|lamp| local(&built, lamp.position));
    assert!(bar.abs_diff_eq(DVec3::new(600.0, -40.0, 2.0), 0.05), "{bar}");
    assert!(((ball.z - bar.z).atan2(bar.x - ball.x).to_degrees() - 1.5).abs() < 0.01);
}

#[test]
fn beacons_are_evenly_spaced_with_both_ends() {
    let built = build("BEACONARRAY,END1 0 2 0,END2 30 2 60,COUNT 4,SIZE 3,COL 0 1 0,END");
    let lamps = seen(&built, [0.0; 3], 0.0, 45.0, 0.0).lamps;
    assert_eq!(lamps.len(), 4);
    for (lamp, step) in lamps.iter().zip([0.0, 10.0, 20.0, 30.0]) {
        assert!(local(&built, lamp.position).abs_diff_eq(DVec3::new(step, 2.0 * step, 2.0), 1e-3));
        assert_eq!((lamp.radius_m, lamp.colour), (3.0, Vec3::Y));
    }
}

#[test]
fn solar_panels_face_the_sun_or_the_horizon_above_it() {
    let built = build("SOLARPLANT,POS 100 0 0,SCALE 2,GRID 3 2,SPACING 50 70,END");
    for (sun_deg, faced_deg) in [(35.0, 35.0), (-20.0, 0.0)] {
        let panels = &seen(&built, [0.0; 3], 0.0, sun_deg, 0.0).models[1..];
        assert_eq!(panels.len(), 6);
        assert!(local(&built, panels[0].position).abs_diff_eq(DVec3::new(50.0, -35.0, 20.0), 1e-3));
        let faced = LatLng::new(0.0, 90.0 - faced_deg).up();
        assert!(panels.iter().all(|one| (one.orientation * DVec3::Z).abs_diff_eq(faced, 1e-5)));
    }
}

#[test]
fn a_train_shuttles_between_its_turns_within_its_speeds() {
    let timetable = Timetable::new(&BaseObject::new(Kind::Train1, 1), 1000.0);
    let places_m: Vec<_> =
        (0..20_000).map(|step| timetable.distance_m(f64::from(step) / 100.0)).collect();
    let range =
        |values: &[f64]| [f64::min, f64::max].map(|f| values.iter().copied().reduce(f).unwrap());
    assert_eq!(range(&places_m).map(f64::round), [10.0, 990.0]);
    let speeds: Vec<_> =
        places_m.windows(2).map(|pair| (pair[1] - pair[0]).abs() * 100.0).collect();
    assert_eq!([speeds[0], range(&speeds)[1]].map(f64::round), [1.0, 30.0]);

    let built = build("TRAIN2,END2 0 0 500,END");
    let cabins = |seconds| {
        let models = seen(&built, [0.0; 3], 0.0, 45.0, seconds).models;
        [1, 2].map(|index| local(&built, models[index].position).y)
    };
    assert!((cabins(0.0)[0] - cabins(5.0)[0]).abs() > 4.0);
    assert!((cabins(5.0).iter().sum::<f64>() - 500.0).abs() < 0.01, "from opposite ends");
}

#[test]
fn objects_of_no_size_leave_only_finite_vertices() {
    for (word, _) in Kind::WORDS.iter().filter(|(_, kind)| *kind != Kind::Mesh) {
        for scale in ["0", "0 1 1", "1 0 1", "-1 1 0"] {
            let keys = "END2 0 0 0,COUNT 0,NRWSEG 1,WIDTH 0,GRID 1 1,MAXSPEED 0,SLOWZONE 0";
            let built = build(&format!("{word},SCALE {scale},{keys},END"));
            let models = seen(&built, [0.0; 3], 0.0, 90.0, 0.0).models;
            let vertices = models.iter().flat_map(|placed| &placed.model.0.vertices);
            let mut numbers =
                vertices.flat_map(|vertex| bytemuck::cast::<_, [f32; 8]>(vertex.shape));
            assert!(numbers.all(f32::is_finite), "{word} at {scale}");
        }
    }
}
