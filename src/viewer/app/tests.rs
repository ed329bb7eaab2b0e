//! Input that no test can send to a real window: touches, trackpads and dropped files.

use std::path::PathBuf;
use std::time::Instant;

use egui::{Event, Pos2, RawInput, TouchPhase, pos2};

use super::*;
use crate::{Planet, Show};

const START: Pose = Pose::new(20.0, -160.0, 100e3);

struct Folders;

impl Shell for Folders {
    fn open(&mut self, path: &Path) -> Result<Planet> {
        Planet::open(path)
    }

    fn move_to(&mut self, _: &Planet) {}

    fn reopen(&self) -> Result<Planet> {
        Planet::earth()
    }

    fn folders(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    fn edit_folder(&self) -> Option<PathBuf> {
        None
    }

    fn start_add_on(&mut self, _: &Planet) -> Result<()> {
        unreachable!()
    }

    fn home(&self, _: &Planet, _: &View) -> Pose {
        START
    }

    fn command_line(&self, _: Pose, _: &View, _: Option<Quality>) -> String {
        unreachable!()
    }

    fn save_picture(&self, _: [u32; 2], _: &[u8]) -> Result<String> {
        unreachable!()
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> std::result::Result<Vec<u8>, String> {
        unreachable!()
    }
}

struct Bench {
    app: App,
    context: egui::Context,
}

impl Bench {
    fn new() -> Self {
        let (planet, context) = (Planet::earth().unwrap(), egui::Context::default());
        let mut view = View::new(planet.camera(START), [0, 0]);
        view.show = Show::Albedo;
        let (options, shell) = (Options::default(), Box::new(Folders));
        let launch = Launch {
            planet,
            pose: START,
            follows_scenario: false,
            view,
            options,
            window_size: [0, 0],
            shell,
        };
        let app = App::new(launch, &Gpu::for_test(), &context, Arc::new(|| {})).unwrap();
        let mut bench = Self { app, context };
        bench.finish();
        bench
    }

    fn frame(&mut self, input: RawInput) {
        let screen_rect = Some(egui::Rect::from_min_max(Pos2::ZERO, pos2(1200.0, 800.0)));
        let input = RawInput { screen_rect, ..input };
        self.context.run_ui(input, |ui| self.app.interact(ui)).drop_without_applying_deltas();
        self.app.draw([48, 32]).unwrap();
    }

    fn send(&mut self, events: impl Into<Vec<Event>>) {
        self.frame(RawInput { events: events.into(), ..RawInput::default() });
    }

    fn finish(&mut self) -> Pose {
        let start = Instant::now();
        while self.app.navigator.is_moving() || !self.app.scene.is_finished() {
            assert!(start.elapsed() < Duration::from_secs(120), "it never settled");
            self.send([]);
        }
        self.app.navigator.pose()
    }

    /// Moves two fingers, from 200 points apart across the middle of the window.
    fn two_fingers(&mut self, to: [Pos2; 2]) -> Pose {
        let from = [pos2(500.0, 400.0), pos2(700.0, 400.0)];
        let touches = |phase, places: [Pos2; 2]| {
            [0, 1].map(|finger| Event::Touch {
                device_id: egui::TouchDeviceId(0),
                id: egui::TouchId(finger as u64),
                phase,
                pos: places[finger],
                force: None,
            })
        };
        self.send([Event::PointerMoved(from[0])]);
        self.send(touches(TouchPhase::Start, from));
        self.send(touches(TouchPhase::Move, from));
        self.send(touches(TouchPhase::Move, to));
        self.send(touches(TouchPhase::End, to));
        self.finish()
    }
}

#[test]
fn fingers_pinch_twist_and_tilt() {
    let mut bench = Bench::new();
    let pinched = bench.two_fingers([pos2(400.0, 400.0), pos2(800.0, 400.0)]);
    assert!((pinched.altitude_m - 50e3).abs() < 100.0, "{pinched:?}");
    // The ground turns clockwise with the fingers, so north ends up to the right.
    let twisted = bench.two_fingers([pos2(520.0, 340.0), pos2(680.0, 460.0)]);
    assert!((twisted.heading_deg + 0.75f64.atan().to_degrees()).abs() < 0.1, "{twisted:?}");
    let tilted = bench.two_fingers([pos2(500.0, 300.0), pos2(700.0, 300.0)]);
    assert!((tilted.pitch_deg - (0.4f64.to_degrees() - 90.0)).abs() < 0.5, "{tilted:?}");
}

#[test]
fn a_trackpad_pinches_and_twists() {
    let mut bench = Bench::new();
    bench.send([Event::PointerMoved(pos2(600.0, 400.0)), Event::Zoom(4.0), Event::Rotate(0.5)]);
    let pose = bench.finish();
    assert!((pose.altitude_m - 25e3).abs() < 100.0, "{pose:?}");
    assert!((pose.heading_deg + 0.5f64.to_degrees()).abs() < 0.1, "{pose:?}");
}

#[test]
fn a_dropped_folder_opens_or_says_why_not() {
    let (mut bench, folder) = (Bench::new(), tempfile::tempdir().unwrap());
    let moon = folder.path().join("Moon");
    let drop_moon = |bench: &mut Bench| {
        let mut input = RawInput::default();
        input.dropped_files.push(Arc::new(Dropped(moon.clone())));
        bench.frame(input);
    };
    std::fs::create_dir(&moon).unwrap();
    drop_moon(&mut bench);
    let message = bench.app.panel.message().unwrap();
    assert!(message.contains("Moon: no planet here"), "{message}");
    assert_eq!(bench.app.title(), "Earth - terrella");

    std::fs::create_dir(moon.join("Surf")).unwrap();
    drop_moon(&mut bench);
    assert_eq!(bench.app.title(), "Moon - terrella");
}

#[test]
fn the_first_picture_after_a_reload_is_the_whole_picture() {
    let mut bench = Bench::new();
    let picture = |App { gpu, scene, .. }: &App| {
        read_texture(&gpu.device, &gpu.queue, scene.picture.as_ref().unwrap().texture()).unwrap()
    };
    let before = picture(&bench.app);
    assert!(before.chunks(4).all(|pixel| pixel[..3] != [0; 3]));
    bench.app.reload(&bench.context).unwrap();
    assert_eq!(bench.app.scene.globe.stats().tiles_loaded, 0);
    bench.send([]);
    assert!(picture(&bench.app) == before);
}

#[test]
fn a_voyage_ends_over_the_other_body() {
    let mut bench = Bench::new();
    bench.send([Event::Paste("moon".into())]);
    let mut names = vec![bench.app.title()];
    while bench.app.guide.is_some() {
        bench.frame(RawInput { predicted_dt: 0.5, ..RawInput::default() });
        names.push(bench.app.title());
    }
    assert!(names.len() > 10, "it is a flight, and no leap");
    names.dedup();
    assert_eq!(names, ["Earth - terrella", "Moon - terrella"]);
    let arrival = bench.app.navigator.camera();
    let home = bench.app.scene.globe.planet().camera(START);
    assert!(arrival.position.distance(home.position) < 0.01);
    assert!(arrival.orientation.angle_between(home.orientation) < 1e-6);
}

#[test]
fn a_scenarios_camera_stays_with_its_vessel_as_time_runs_back_until_the_user_steers() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orbit.scn");
    let text = "BEGIN_ENVIRONMENT\nDate MJD 52000\nBEGIN_CAMERA\nMODE Extern\nPOS 5 20 30\n\
        BEGIN_SHIPS\nA\nSTATUS Orbiting Earth\nELEMENTS 7e6 0 50 0 0 0 52000\nEND";
    std::fs::write(&path, text).unwrap();
    let mut bench = Bench::new();
    bench.frame(RawInput { dropped_files: vec![Arc::new(Dropped(path))], ..RawInput::default() });
    let key = |key| Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Default::default(),
    };
    let away_m = |bench: &mut Bench, events: &[Event]| {
        bench.frame(RawInput { events: events.into(), predicted_dt: 1.0, ..RawInput::default() });
        let (planet, time) = (bench.app.scene.globe.planet(), bench.app.view.time);
        let vessel = planet.vessels()[0].pose(planet.body(), time).translation;
        (
            bench.app.navigator.camera().position.distance(vessel).round(),
            (time.mjd() - 52_000.0) * 86_400.0,
        )
    };
    assert_eq!(away_m(&mut bench, &[]), (50.0, 0.0));
    away_m(&mut bench, &[key(egui::Key::T), key(egui::Key::B)]);
    away_m(&mut bench, &[]);
    let (distance_m, passed_s) = away_m(&mut bench, &[]);
    assert!(
        distance_m == 50.0 && (passed_s + 10.0).abs() < 1e-3,
        "{distance_m} m after {passed_s} s"
    );
    assert!(away_m(&mut bench, &[key(egui::Key::W)]).0 > 1e4);
}

#[test]
fn a_name_is_flown_to_or_explained() {
    let mut bench = Bench::new();
    let mut seek = |name: &str| {
        bench.send([Event::Paste(name.into())]);
        let start = Instant::now();
        while !bench.app.navigator.is_moving() && bench.app.panel.message().is_none() {
            assert!(start.elapsed() < Duration::from_secs(120), "there was no answer");
            bench.send([]);
        }
        (bench.finish().over, bench.app.panel.message().map(String::from))
    };
    let (over, message) = seek("REYKJAVÍK");
    assert!(
        over.up().distance(LatLng::new(64.15, -21.95).up()) < 1e-4 && message.is_none(),
        "{over:?}"
    );
    assert!(seek("Reykjavic").1.unwrap().contains("did you mean Reykjav"));
}
