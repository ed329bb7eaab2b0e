//! The stock scenarios.

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use terrella::glam::DVec3;
use terrella::{
    Effects, ErrorKind, Globe, LatLng, Lens, Offscreen, Options, Planet, Quality, wgpu,
};

use crate::support::pictures::Still;
use crate::support::{shared, terrella};

fn scenarios(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { scenarios(&path) } else { vec![path] }).collect()
}

#[test]
fn every_stock_scenario_loads_and_gives_a_picture() {
    let Some(folder) = shared("corpus/orbiter/Scenarios") else { return };
    let paths = scenarios(&folder);
    assert_eq!(paths.len(), 100);
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()));
    let adapter = adapter.unwrap();
    let wishes = Globe::device_descriptor(&adapter);
    let (device, queue) = pollster::block_on(adapter.request_device(&wishes)).unwrap();
    let mut options = Options::default();
    options.quality = Some(Quality::Low);
    let mut with_ground = 0;
    for path in paths {
        let (sender, warnings) = mpsc::channel();
        let builder =
            Planet::builder().on_warning(move |fault| sender.send(fault.clone()).unwrap());
        let planet = builder.folder(&path).build().unwrap();
        let mut view = planet.scenario_view([24, 16]).unwrap();
        view.effects = Effects::NONE;
        let mut offscreen =
            Offscreen::from(Globe::new(&device, &queue, &planet, &options).unwrap());
        let still = Still::settled(&mut offscreen, &view);
        assert_eq!(still.stats.tiles_failed, 0, "{path:?}");
        // Where the sphere fills the middle of the picture, so must ground or a vessel.
        let centre = still.centre();
        let core_m = 0.9 * planet.radius_m();
        if crate::support::pictures::hit_sphere(view.camera.position, centre.ray, core_m).is_some()
        {
            assert!(centre.ground.is_some(), "{path:?}");
            with_ground += 1;
        }
        // The corpus leaves out most textures and some bases.
        let is_absence = |text: &str| text.contains("there is no base");
        for warning in warnings.try_iter().filter(|warning| warning.kind() != ErrorKind::NotFound) {
            assert!(is_absence(&warning.to_string()), "{warning}");
        }
    }
    assert!(with_ground >= 20, "{with_ground}");
}

#[test]
fn brighton_beach_has_its_listed_date_and_camera() {
    let Some(path) = shared("corpus/orbiter/Scenarios/Delta-glider/Brighton Beach.scn") else {
        return;
    };
    let planet = Planet::open(&path).unwrap();
    let view = planet.scenario_view([1, 1]).unwrap();
    assert_eq!((planet.name(), view.time.mjd()), ("Moon", 52_006.748_513_252_6));
    assert_eq!(view.camera.lens, Lens::Centred { vertical_fov_deg: 50.0 });
    let eye = LatLng::new(41.12527, -33.4375).up() * (1_738_000.0 + 117.5);
    assert!(view.camera.position.distance(eye) < 1e-6);

    let info = terrella("info --json").arg(&path).succeeds().json();
    let vessels = info["scenario"]["vessels"].as_array().unwrap();
    let named = |name: &str| vessels.iter().find(|vessel| vessel["name"] == name).unwrap();
    assert_eq!([&named("PB-01")["has_mesh"], &named("GL-NT")["has_mesh"]], [true, false]);
    let [lat, lng, altitude_m] =
        ["lat", "lng", "altitude_m"].map(|key| named("GL-NT")[key].as_f64().unwrap());
    let target = LatLng::new(lat, lng).up() * (1_738_000.0 + altitude_m);
    assert!((view.camera.orientation * DVec3::NEG_Z).angle_between(target - eye) < 1e-6);
}
