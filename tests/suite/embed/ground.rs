//! Normals, rays and meshes with no GPU.

use std::collections::HashSet;
use std::time::Duration;

use terrella::glam::{DVec3, Vec3};
use terrella::{
    Bounds, ErrorKind, Ground, GroundMesh, Interpolation, LatLng, Options, Planet, Pose, View,
};

use crate::support::pictures::PATIENCE;
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};

const SITE: LatLng = LatLng::new(60.1, 10.1);
const EASTWARD_SLOPE: f64 = 0.1;
const NORTHWARD_SLOPE: f64 = -0.2;

/// A tilted plane through the site at 500 m.
fn slope_m(point: LatLng) -> f64 {
    let east_deg = (point.lng_deg - SITE.lng_deg) * SITE.lat_deg.to_radians().cos();
    let rise_deg = EASTWARD_SLOPE * east_deg + NORTHWARD_SLOPE * (point.lat_deg - SITE.lat_deg);
    500.0 + (rise_deg * METRES_PER_DEG).clamp(-4000.0, 4000.0)
}

fn slope_normal() -> DVec3 {
    SITE.east_north_up() * DVec3::new(-EASTWARD_SLOPE, -NORTHWARD_SLOPE, 1.0).normalize()
}

fn slope() -> Synthetic {
    Synthetic::default().heights(4..=10, |point, _| slope_m(point)).deep_only_near(5, SITE, 0.1)
}

fn view_from(planet: &Planet, altitude_m: f64) -> View {
    View::new(planet.camera(Pose::new(SITE.lat_deg, SITE.lng_deg, altitude_m)), [128, 128])
}

fn position(mesh: &GroundMesh, index: u32) -> DVec3 {
    mesh.origin + Vec3::from(mesh.vertices[index as usize].position).as_dvec3()
}

fn face_normal(mesh: &GroundMesh, triangle: [u32; 3]) -> DVec3 {
    let [a, b, c] = triangle.map(|index| position(mesh, index));
    (b - a).cross(c - a).normalize()
}

#[test]
fn normals_and_rays_follow_the_slope_whether_they_block_or_stream() {
    let planet = slope().planet("");
    let mut ground = Ground::new(&planet, &Options::default()).unwrap();
    assert_eq!(ground.height_m(SITE), None);
    // The near view is neither first nor last, and must still be the one that answers.
    ground.settle(&[2e7, 1500.0, 3e7].map(|metres| view_from(&planet, metres)), PATIENCE).unwrap();
    assert_eq!(ground.stats().missing, 0);
    assert!((ground.height_m(SITE).unwrap() - 500.0).abs() < 0.01);
    for normal in [
        planet.normal(SITE, Interpolation::Linear).unwrap(),
        planet.normal(SITE, Interpolation::Cubic).unwrap(),
        ground.normal(SITE).unwrap(),
    ] {
        assert!(normal.abs_diff_eq(slope_normal(), 1e-3), "{normal}");
    }

    let target = SITE.up() * (RADIUS_M + 500.0);
    let direction = SITE.east_north_up() * DVec3::new(3.0, 0.0, -4.0);
    let origin = target - direction * 200.0;
    let cast = |direction, reach_m| {
        [planet.cast_ray(origin, direction, reach_m), ground.cast_ray(origin, direction, reach_m)]
    };
    for hit in cast(direction, 1000.1).map(|hit| hit.unwrap().unwrap()) {
        assert!(hit.position.distance(target) < 0.02 && (hit.distance_m - 1000.0).abs() < 0.02);
    }
    assert_eq!(cast(direction, 999.9).map(Result::unwrap), [None; 2]);
    assert_eq!(cast(-direction, f64::INFINITY).map(Result::unwrap), [None; 2]);
    for bad in [cast(DVec3::ZERO, 1.0), cast(DVec3::NAN, 1.0), cast(direction, f64::NAN)] {
        assert_eq!(bad.map(|hit| hit.unwrap_err().kind()), [ErrorKind::InvalidArgument; 2]);
    }
}

#[test]
fn a_smooth_planet_has_an_upright_normal_at_the_poles_and_is_hit_from_afar() {
    let planet = Synthetic::default().planet("");
    for point in [LatLng::new(90.0, 0.0), LatLng::new(-90.0, 77.0), LatLng::new(0.0, 180.0)] {
        assert!(planet.normal(point, Interpolation::Linear).unwrap().abs_diff_eq(point.up(), 1e-6));
        let hit = planet.cast_ray(point.up() * 4e8, -point.up(), f64::INFINITY).unwrap().unwrap();
        assert!(hit.height_m.abs() < 1e-3);
    }
}

#[test]
fn an_update_and_a_query_do_not_wait_for_a_slow_source() {
    let (release, held) = crossbeam_channel::bounded(0);
    let planet = slope().slow(move |_| held.recv().unwrap_or(Duration::ZERO)).planet("");
    let mut ground = Ground::new(&planet, &Options::default()).unwrap();
    let views = [view_from(&planet, 1500.0)];
    let timed_out = ground.settle(&views, Duration::from_millis(20));
    let answers = (ground.height_m(SITE), ground.normal(SITE));
    drop(release);
    assert_eq!((timed_out.unwrap_err().kind(), answers), (ErrorKind::TimedOut, (None, None)));
    ground.settle(&views, PATIENCE).unwrap();
    assert!((ground.height_m(SITE).unwrap() - 500.0).abs() < 0.01);
}

#[test]
fn a_regions_mesh_lies_on_the_ground_and_faces_out() {
    let planet = slope().planet("");
    let LatLng { lat_deg, lng_deg } = SITE;
    let spot =
        Bounds { west_deg: lng_deg, south_deg: lat_deg, east_deg: lng_deg, north_deg: lat_deg };
    let patches: Vec<_> = planet.patches(spot, 10.0).unwrap().collect();
    // Level 19 has 2^15 rows of 64 cells from pole to pole, which makes them 9.5 m long.
    assert_eq!(patches.iter().map(|patch| patch.level()).collect::<Vec<_>>(), [19]);
    let mesh = patches[0].mesh(0.0);
    assert_eq!((mesh.vertices.len(), mesh.triangles.len()), (65 * 65, 2 * 64 * 64));
    for (index, vertex) in (0..).zip(&mesh.vertices) {
        let point = patches[0].bounds().point(vertex.uv[0].into(), vertex.uv[1].into());
        assert!(position(&mesh, index).distance(point.up() * (RADIUS_M + slope_m(point))) < 0.01);
        assert!(Vec3::from(vertex.normal).as_dvec3().abs_diff_eq(slope_normal(), 1e-3));
    }
    assert!(
        mesh.triangles.iter().all(|&face| face_normal(&mesh, face).dot(slope_normal()) > 0.999)
    );

    let skirted = patches[0].mesh(30.0);
    assert_eq!(skirted.triangles.len(), mesh.triangles.len() + 2 * 4 * 64);
    for &face in &skirted.triangles[mesh.triangles.len()..] {
        assert!(face_normal(&skirted, face).dot(position(&skirted, face[0]) - mesh.origin) > 100.0);
    }
    assert!(
        (position(&skirted, 0).length() - position(&skirted, 65 * 65).length() - 30.0).abs() < 0.01
    );
}

#[test]
fn a_region_may_cross_the_date_line_or_be_the_whole_planet() {
    let planet = Synthetic::default().planet("");
    // Level 6 has tiles of 45°.
    let western_edges = |[west_deg, south_deg, east_deg, north_deg]: [f64; 4]| {
        let patches = planet.patches(Bounds { west_deg, south_deg, east_deg, north_deg }, 80e3)?;
        terrella::Result::<Vec<_>>::Ok(patches.map(|patch| patch.bounds().west_deg).collect())
    };
    assert_eq!(western_edges([170.0, 1.0, -170.0, 2.0]).unwrap(), [135.0, -180.0]);
    assert_eq!(western_edges([170.0, 1.0, 190.0, 2.0]).unwrap(), [135.0, -180.0]);
    assert_eq!(western_edges([0.0, 0.0, 45.0, 45.0]).unwrap(), [0.0]);
    assert_eq!(western_edges([-180.0, -90.0, 180.0, 90.0]).unwrap().len(), 32);
    for bad in [[0.0, 2.0, 1.0, 1.0], [0.0, 0.0, 1.0, 91.0], [0.0, 0.0, f64::NAN, 1.0]] {
        assert!(western_edges(bad).is_err(), "{bad:?}");
    }
}

#[test]
fn a_views_patches_cover_its_ground_once_and_agree_with_the_heights() {
    let planet = slope().planet("");
    let mut ground = Ground::new(&planet, &Options::default()).unwrap();
    let view = View::new(planet.camera(Pose::new(60.1, 10.1, 3000.0).facing(0.0, -30.0)), [64, 64]);
    ground.settle(&[view], PATIENCE).unwrap();
    let patches = ground.patches(&view).unwrap();
    assert_eq!(patches.iter().collect::<HashSet<_>>().len(), ground.stats().patches);
    for pixel in [[3.3, 30.0], [31.0, 40.0], [60.0, 62.0]] {
        let ray = view.camera.ray(pixel, view.size_px);
        let point = ground.cast_ray(view.camera.position, ray, 1e6).unwrap().unwrap().point;
        let holds = |bounds: Bounds| {
            (bounds.west_deg..bounds.east_deg).contains(&point.lng_deg)
                && (bounds.south_deg..bounds.north_deg).contains(&point.lat_deg)
        };
        assert_eq!(patches.iter().filter(|patch| holds(patch.bounds())).count(), 1);
    }
    for patch in patches {
        let middle = patch.mesh(0.0).origin;
        let height_m = ground.height_m(LatLng::below(middle)).unwrap();
        assert!((middle.length() - RADIUS_M - height_m).abs() < 0.01);
    }
}
