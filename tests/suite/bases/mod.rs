//! Surface bases and flattened ground, from files made here.

mod flats;
mod ground;
mod meshes;

use terrella::glam::DVec3;
use terrella::{Effect, LatLng, Planet, Pose, View};

use crate::support::pictures::{Still, lit_view, offscreen};
use crate::support::synthetic::{METRES_PER_DEG, RADIUS_M, Synthetic};
use crate::support::tile_files::{put, solid_dds};

const SIZE_PX: [u32; 2] = [128, 96];
const GREY: [u8; 3] = [128; 3];
const NOON: [f64; 2] = [0.0, 0.0];
const MIDNIGHT: [f64; 2] = [0.0, 180.0];

/// An installation whose airless Rock has one base at 0° N 0° E, and the textures Red, Green and Blue.
/// Red is green at night.
struct Port {
    root: tempfile::TempDir,
}

impl Port {
    /// A comma ends each line of `objects`.
    fn new(objects: &str) -> Self {
        let port = Self { root: tempfile::tempdir().unwrap() };
        port.put("Config/Rock.cfg", format!("Size = {RADIUS_M}"));
        let keys =
            "BASE-V2.0,Name = Port,Location = 0 0,ObjectSize = 1000,MapObjectsToSphere = TRUE";
        let base = format!("{keys},BEGIN_OBJECTLIST,{objects},END_OBJECTLIST");
        port.put("Config/Rock/Base/Port.cfg", base.replace(',', "\r\n"));
        for (name, channel) in [("red", 0), ("green", 1), ("blue", 2), ("red_n", 1)] {
            let colour = std::array::from_fn(|own| if own == channel { 255 } else { 0 });
            port.put(&format!("Textures/{name}.dds"), solid_dds("DXT1", 4, false, colour));
        }
        port
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        put(self.root.path(), name, bytes);
    }

    fn planet_on(&self, ground: Synthetic) -> Planet {
        let builder = Planet::builder().folder(self.root.path()).body("Rock").source(ground);
        builder.on_warning(|_| {}).build().unwrap()
    }

    fn planet(&self) -> Planet {
        self.planet_on(Synthetic::plain(GREY))
    }
}

fn point(south_m: f64, east_m: f64) -> LatLng {
    LatLng::new(-south_m / METRES_PER_DEG, east_m / METRES_PER_DEG)
}

fn position(south_m: f64, east_m: f64, up_m: f64) -> DVec3 {
    point(south_m, east_m).up() * (RADIUS_M + up_m)
}

fn view(planet: &Planet, pose: Pose, sun: [f64; 2]) -> View {
    lit_view(
        planet,
        pose,
        SIZE_PX,
        sun,
        &[Effect::Bases, Effect::Shadows, Effect::Lights, Effect::Specular],
    )
}

/// Straight down on the base from 200 m.
fn from_above(planet: &Planet, sun: [f64; 2]) -> Still {
    Still::settled(&mut offscreen(planet), &view(planet, Pose::new(0.0, 0.0, 200.0), sun))
}

/// The initials of the channels that stand out, or `-` for black.
fn hue(colour: [u8; 3]) -> String {
    let most = colour.into_iter().max().unwrap();
    let strong = colour.into_iter().zip("RGB".chars()).filter(|&(value, _)| value > most / 2);
    if most < 16 { "-".to_owned() } else { strong.map(|(_, initial)| initial).collect() }
}

#[test]
fn a_block_covers_the_pixels_that_its_place_gives_until_bases_are_off() {
    let port = Port::new("BLOCK,POS 30 0 -40,SCALE 40 20 60,TEX3 Red 1 1,END");
    let planet = port.planet();
    let mut view = view(&planet, Pose::new(0.0, 0.0, 200.0), NOON);
    let offscreen = &mut offscreen(&planet);
    let still = Still::settled(offscreen, &view);
    for sample in still.samples() {
        let on_roof = view.camera.position - sample.ray * (180.0 / sample.ray.x);
        let outside_m = ((on_roof.z + 30.0).abs() - 20.0).max((on_roof.y + 40.0).abs() - 30.0);
        if outside_m.abs() > 1.5 {
            assert_eq!(hue(sample.colour) == "R", outside_m < 0.0, "{:?}", sample.pixel);
        }
        if outside_m < -1.5 {
            assert!(sample.ground.unwrap().distance(on_roof) < 0.01, "the host's depth has it");
        }
    }
    view.effects = view.effects.with(Effect::Bases, false);
    assert!(Still::settled(offscreen, &view).samples().all(|sample| hue(sample.colour) == "RGB"));
}

#[test]
fn night_textures_and_lamps_shine_after_dark() {
    let port = Port::new(
        "BLOCK,SCALE 40 1 40,TEX3 Red 1 1,END,BLOCK,POS 50 0 0,SCALE 20 1 20,TEX3 Blue 1 1,END,\
         BEACONARRAY,END1 0 1 60,END2 0 1 90,COUNT 2,SIZE 3,COL 0 0 1,END",
    );
    let places = [[0.0, 0.0], [50.0, 0.0], [0.0, 60.0], [0.0, 75.0]];
    for (sun, hues) in [(NOON, ["R", "B"].as_slice()), (MIDNIGHT, &["G", "-", "B", "-"])] {
        let still = from_above(&port.planet(), sun);
        let seen = places.map(|[south, east]| hue(still.colour_of(position(south, east, 1.0))));
        assert_eq!(seen[..hues.len()], *hues);
    }
}

#[test]
fn a_shadow_is_as_long_as_the_sun_is_low_and_as_dark_as_the_config_says() {
    let port = Port::new("BLOCK,SCALE 20 30 20,END");
    // 30° above the east.
    let (sun, end_m) = ([0.0, 60.0], -10.0 - 30.0 * 3f64.sqrt());
    let grey = |still: &Still, south, east| still.colour_of(position(south, east, 0.0))[1];
    let still = from_above(&port.planet(), sun);
    let lit = grey(&still, 0.0, 60.0);
    assert!(lit > 60);
    for (south, east) in [(0.0, -20.0), (7.0, end_m + 3.0), (-7.0, end_m + 3.0)] {
        assert!(grey(&still, south, east) < 6, "{south}, {east}");
    }
    for (south, east) in [(0.0, end_m - 3.0), (13.0, -40.0), (-13.0, -40.0)] {
        assert!(grey(&still, south, east).abs_diff(lit) < 3, "{south}, {east}");
    }
    let roof = [-6.0, 0.0, 6.0].map(|east| still.colour_of(position(0.0, east, 30.0))[1]);
    assert!(roof.iter().all(|&own| own > lit && own.abs_diff(roof[0]) < 3), "{roof:?}");

    port.put("Config/Rock.cfg", format!("Size = {RADIUS_M}\nShadowDepth = 0.5"));
    let half = grey(&from_above(&port.planet(), sun), 0.0, -40.0);
    assert!((lit / 4..lit * 2 / 3).contains(&half), "{half} beside {lit}");
    port.put("Orbiter.cfg", "EnableShadows = FALSE\n");
    assert!(grey(&from_above(&port.planet(), sun), 0.0, -40.0).abs_diff(lit) < 3);
}

#[test]
fn a_base_is_read_when_a_view_comes_near_and_again_after_it_has_left() {
    let port = Port::new("MESH,FILE Late,TEX Red,END,BLOCK,END");
    port.put("Meshes/Late.msh", "");
    let planet = port.planet();
    let offscreen = &mut offscreen(&planet);
    let mut centre = |altitude_m| {
        let still =
            Still::settled(offscreen, &view(&planet, Pose::new(0.0, 0.0, altitude_m), NOON));
        assert!(still.stats.missing == 0 && !offscreen.globe().needs_update());
        (hue(still.centre().colour), still.stats.object_draw_calls)
    };
    assert_eq!(centre(500e3), ("RGB".into(), 0));
    port.put("Meshes/Late.msh", meshes::mesh(&[("", 0.0)], ""));
    assert_eq!(centre(200.0), ("R".into(), 2));
    port.put("Meshes/Late.msh", "");
    assert_eq!(centre(300.0), ("R".into(), 2));
    assert_eq!(centre(500e3).1, 0);
    assert_eq!(centre(200.0), ("RGB".into(), 1));
}

#[test]
fn what_is_wrong_in_a_base_is_named_with_its_line_and_the_rest_is_drawn() {
    let port = Port::new(
        "MESH,FILE Gone,END,CASTLE,END,BLOCK,SCALE 90 1 90,TEX1 Lost 1 1,TEX3 Blue 1 1,END",
    );
    let picture = port.root.path().join("port.png");
    let render = crate::support::terrella(
        "render --body Rock --at 0,0,100 --sun 0,0 --size 32x32 --off labels -o",
    );
    let warnings = render.arg(&picture).arg(port.root.path()).succeeds().stderr;
    for expected in [
        "Port.cfg: line 7: there is no mesh Gone",
        "Port.cfg: line 10: `CASTLE` is no type of object",
        "Port.cfg: line 12: there is no texture Lost.dds",
    ] {
        assert!(warnings.contains(expected), "{warnings}");
    }
    assert_eq!(hue(crate::support::pictures::read_png(&picture).get_pixel(16, 16).0), "B");
}
