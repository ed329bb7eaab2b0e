//! The host's meshes, drawn with the planet.

use terrella::glam::{DQuat, DVec3};
use terrella::{ErrorKind, Image, Mesh, Object, Offscreen, Planet, Pose, Vertex, View};

use super::{SIZE_PX, largest_difference};
use crate::support::pictures::{Still, albedo_view, lit_view, offscreen};
use crate::support::synthetic::{RADIUS_M, Synthetic};

const GROUND: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];

/// A square that faces +z, and so the camera whose orientation it is given.
fn square(half_side_m: f32, normal: [f32; 3]) -> Mesh {
    let corner = |[x, y]: [f32; 2]| Vertex {
        position: [x * half_side_m, y * half_side_m, 0.0],
        normal,
        uv: [(1.0 + x) / 2.0, (1.0 - y) / 2.0],
    };
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    Mesh::new(corners.map(corner).into(), vec![[0, 1, 2], [0, 2, 3]]).unwrap()
}

/// `offset` is in the camera's frame.
fn before(view: &View, mesh: &Mesh, offset: [f64; 3]) -> Object {
    let camera = &view.camera;
    Object::new(
        mesh,
        camera.position + camera.orientation * DVec3::from(offset),
        camera.orientation,
    )
}

fn still(offscreen: &mut Offscreen, view: &View, objects: &[Object]) -> Still {
    offscreen.globe().set_objects(objects).unwrap();
    Still::settled(offscreen, view)
}

fn looking_down(planet: &Planet) -> View {
    albedo_view(planet, Pose::new(45.0, 135.0, 100.0), SIZE_PX)
}

#[test]
fn an_object_covers_the_pixels_and_has_the_depth_that_its_pose_gives() {
    let planet = Synthetic::plain(GROUND).planet("");
    let (view, mesh) = (looking_down(&planet), square(0.05, [0.0; 3]));
    let offscreen = &mut offscreen(&planet);
    let shown = still(offscreen, &view, &[before(&view, &mesh, [0.1, 0.02, -0.5])]);
    for sample in shown.samples() {
        let ray = view.camera.orientation.inverse() * sample.ray;
        let distance_m = -0.5 / ray.z;
        let outside_m = (ray * distance_m - DVec3::new(0.1, 0.02, -0.5)).abs().max_element() - 0.05;
        if outside_m < -1e-4 {
            assert_eq!(sample.colour, WHITE, "{:?}", sample.pixel);
            assert!(
                (sample.ground.unwrap().distance(view.camera.position) - distance_m).abs() < 1e-5
            );
        } else if outside_m > 1e-4 {
            assert_eq!(sample.colour, GROUND, "{:?}", sample.pixel);
        }
    }
    assert!(still(offscreen, &view, &[]).samples().all(|sample| sample.colour == GROUND));
}

#[test]
fn the_ground_hides_an_object_and_its_back_is_not_drawn() {
    let planet = Synthetic::plain(GROUND).planet("");
    let (view, mesh) = (looking_down(&planet), square(20.0, [0.0; 3]));
    let offscreen = &mut offscreen(&planet);
    let mut turned = before(&view, &mesh, [0.0, 0.0, -50.0]);
    turned.orientation *= DQuat::from_rotation_y(std::f64::consts::PI);
    for (object, colour) in [
        (before(&view, &mesh, [0.0, 0.0, -95.0]), WHITE),
        (before(&view, &mesh, [0.0, 0.0, -105.0]), GROUND),
        (turned, GROUND),
    ] {
        assert_eq!(still(offscreen, &view, &[object]).centre().colour, colour);
    }
}

#[test]
fn an_object_whose_origin_is_out_of_sight_still_shows() {
    let planet = Synthetic::plain(GROUND).planet("");
    let view = looking_down(&planet);
    let object = before(&view, &square(40.0, [0.0; 3]), [39.0, 0.0, -10.0]);
    assert_eq!(still(&mut offscreen(&planet), &view, &[object]).centre().colour, WHITE);
}

#[test]
fn an_image_is_upright_and_tinted_and_has_holes_in_colour_and_depth() {
    let planet = Synthetic::plain(GROUND).planet("");
    let (view, mesh) = (looking_down(&planet), square(2.0, [0.0; 3]));
    let quarters = [[255, 0, 0, 255], [0, 200, 0, 255], [255, 255, 255, 255], [9, 9, 9, 0]];
    let pixels: Vec<u8> = (0..30 * 20).flat_map(|k| quarters[k % 30 / 15 + k / 300 * 2]).collect();
    let mut object = before(&view, &mesh, [0.0, 0.0, -10.0]);
    object.image = Some(Image::new([30, 20], &pixels).unwrap());
    object.colour = [1.0, 1.0, 0.0];
    let shown = still(&mut offscreen(&planet), &view, &[object]);
    let samples = [[40, 24], [56, 24], [40, 40], [56, 40]].map(|pixel| shown.at(pixel));
    assert_eq!(
        samples.each_ref().map(|sample| sample.colour),
        [[255, 0, 0], [0, 200, 0], [255, 255, 0], GROUND]
    );
    let heights_m = samples.map(|sample| (sample.ground.unwrap().length() - RADIUS_M) / 10.0);
    assert_eq!(heights_m.map(f64::round), [9.0, 9.0, 9.0, 0.0]);
}

#[test]
fn objects_that_share_a_mesh_keep_their_own_places_and_colours() {
    let planet = Synthetic::plain(GROUND).planet("");
    let view = looking_down(&planet);
    let meshes = [square(0.5, [0.0; 3]), square(0.6, [0.0; 3])];
    let colours = [[255, 0, 0], [0, 255, 0], [255, 255, 0], [0, 255, 255], [255, 0, 255]];
    let objects = [0, 1, 2, 3, 4].map(|k| {
        let mut object = before(&view, &meshes[k % 2], [2.0 * k as f64 - 4.0, 0.0, -10.0]);
        object.colour = colours[k].map(|code| f32::from(code) / 255.0);
        object
    });
    let shown = still(&mut offscreen(&planet), &view, &objects);
    assert_eq!(objects.map(|object| shown.colour_of(object.position)), colours);
}

#[test]
fn a_level_object_is_lit_as_the_ground_is_and_glows_at_night() {
    let planet = Synthetic::plain(WHITE).planet("");
    let offscreen = &mut offscreen(&planet);
    let view_with_sun_at =
        |lng| lit_view(&planet, Pose::new(0.0, 0.0, 100.0), SIZE_PX, [0.0, lng], &[]);
    let mut centre =
        |view: &View, objects: &[Object]| still(offscreen, view, objects).centre().colour;
    let [noon, evening, night] = [0.0, 75.0, 180.0].map(view_with_sun_at);
    let level = |normal| before(&noon, &square(5.0, normal), [0.0, 0.0, -50.0]);
    for view in [noon, evening, night] {
        let ground = centre(&view, &[]);
        for normal in [[0.0, 0.0, 3.0], [0.0; 3]] {
            assert!(largest_difference(&centre(&view, &[level(normal)]), &ground) <= 2);
        }
    }
    // East is +x, so this normal faces the evening Sun.
    let (sin, cos) = 75f32.to_radians().sin_cos();
    let mut lamp = level([0.0; 3]);
    lamp.emission = 1.0;
    let sunlit = centre(&noon, &[]);
    assert!(largest_difference(&centre(&evening, &[level([sin, 0.0, cos])]), &sunlit) <= 2);
    assert!(largest_difference(&centre(&night, &[lamp]), &sunlit) <= 2);
}

#[test]
fn bad_meshes_images_and_poses_are_errors() {
    let nan = Vertex { position: [f32::NAN; 3], ..Vertex::default() };
    let planet = Synthetic::plain(GROUND).planet("");
    let mut offscreen = offscreen(&planet);
    let mesh = square(1.0, [0.0; 3]);
    let mut set = |position, orientation| {
        offscreen.globe().set_objects(&[Object::new(&mesh, position, orientation)]).unwrap_err()
    };
    for (error, words) in [
        (Mesh::new(vec![Vertex::default(); 3], vec![[0, 1, 3]]).unwrap_err(), "number 3"),
        (Mesh::new(vec![nan], vec![[0; 3]]).unwrap_err(), "vertex 0"),
        (Mesh::new(Vec::new(), Vec::new()).unwrap_err(), "no triangles"),
        (Image::new([2, 2], &[0; 15]).unwrap_err(), "2x2"),
        (Image::new([0, 2], &[]).unwrap_err(), "0x2"),
        (set(DVec3::NAN, DQuat::IDENTITY), "object 0: its position"),
        (set(DVec3::X, DQuat::from_array([0.0; 4])), "object 0: its orientation"),
    ] {
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        assert!(error.to_string().contains(words), "{error}");
    }
}
