//! Scenarios in a small made-up installation, whose planet Rock does not turn, so that its fixed axes
//! are the ecliptic ones.

use std::path::PathBuf;
use std::sync::mpsc;

use terrella::glam::DVec3;
use terrella::{Effects, LatLng, Lens, Planet, Pose, View};

use crate::support::pictures::{Still, lit_view, offscreen, read_png};
use crate::support::terrella;
use crate::support::tile_files::{elv_u8, put};

const RADIUS_M: f64 = 1e6;
const GROUND_M: f64 = 100.0;
const GRAVITY_M3_S2: f64 = 6.672_59e-11 * 1e22;

/// Two units each way, with clockwise faces.
const CUBE: &str = "MSHX1\nGROUPS 1\nNONORMAL\nGEOM 8 12
-1 -1 -1\n1 -1 -1\n1 1 -1\n-1 1 -1\n-1 -1 1\n1 -1 1\n1 1 1\n-1 1 1
0 3 2\n0 2 1\n4 5 6\n4 6 7\n0 4 7\n0 7 3\n1 2 6\n1 6 5\n3 7 6\n3 6 2\n0 1 5\n0 5 4\n";

struct Root(tempfile::TempDir);

impl Root {
    fn new() -> Self {
        let root = Self(tempfile::tempdir().unwrap());
        let orbit = "HasElements = TRUE\nSemiMajorAxis";
        let class = "MeshName = CUBE\nSize = 10\nCameraOffset = 0 0.5 0.25
            TouchdownPoints = 0 -3 1  -1 -3 -1  1 -3 -1
BEGIN_DOCKLIST\n0 0 4  0 0 1  0 1 0\n2 0 0  1 0 0  0 1 0\nEND_DOCKLIST
BEGIN_ATTACHMENT\nP 0 -1 0  0 -1 0  0 0 1 A\nC 0 6 0  0 1 0  0 0 1 A\nEND_ATTACHMENT";
        let base = "BASE-V2.0\nName = Far Port\nLocation = 90 0\nSize = 50
BEGIN_OBJECTLIST\nLPAD1\nPOS 0 0 0\nEND\nLPAD2\nPOS -1000 0 0\nEND\nEND_OBJECTLIST";
        for (name, text) in [
            ("Config/Sol.cfg", "Star1 = Sun\nPlanet1 = Rock\nPlanet2 = Earth\nRock:Moon1 = Box"),
            ("Config/Sun.cfg", "Size = 7e8\nMass = 2e30"),
            ("Config/Earth.cfg", "Size = 6371010"),
            ("Config/Rock.cfg", &format!("Size = 1e6\nMass = 1e22\n{orbit} = 1.5e11")),
            ("Config/Box.cfg", &format!("Size = 1000\nMaxPatchResolution = 0\n{orbit} = 1e8")),
            ("Config/Rock/Base/Port.cfg", base),
            ("Config/Vessels/Cube.cfg", class),
            ("Config/Vessels/Loop.cfg", "BaseClass = Loop\nMeshName = lost"),
            ("Meshes/cube.msh", CUBE),
            ("Meshes/Box.msh", CUBE),
        ] {
            put(root.0.path(), name, text);
        }
        for column in 0..2 {
            let name = format!("Textures/Rock/Elev/04/000000/00000{column}.elv");
            put(root.0.path(), &name, elv_u8(1.0, GROUND_M, |_, _| 0));
        }
        root
    }

    /// `;` parts the lines.
    fn scenario(&self, camera: &str, ships: &str) -> PathBuf {
        let text = format!(
            "BEGIN_ENVIRONMENT;Date MJD 51544.5;END_ENVIRONMENT;BEGIN_FOCUS;Ship A;END_FOCUS;\
             BEGIN_CAMERA;{camera};END_CAMERA;BEGIN_SHIPS;{ships};END_SHIPS"
        );
        put(self.0.path(), "Scenarios/Deep/Test.SCN", text.replace(';', "\r\n"))
    }

    fn open(&self, camera: &str, ships: &str) -> (Planet, View) {
        let builder = Planet::builder().folder(self.scenario(camera, ships));
        let planet = builder.on_warning(|warning| panic!("{warning}")).build().unwrap();
        let view = planet.scenario_view([48, 48]).unwrap();
        (planet, view)
    }

    fn positions(&self, ships: &str) -> Vec<DVec3> {
        let info = terrella("info --json").arg(self.scenario("", ships)).succeeds().json();
        let position = |vessel: &serde_json::Value| {
            let [lat, lng, altitude_m] =
                ["lat", "lng", "altitude_m"].map(|key| vessel[key].as_f64().unwrap());
            Pose::new(lat, lng, altitude_m).position(RADIUS_M)
        };
        info["scenario"]["vessels"].as_array().unwrap().iter().map(position).collect()
    }
}

/// At x = 2,000 km, with its nose along −x and its top along z.
const IN_ORBIT: &str = "A:Cube;STATUS Orbiting Rock;RPOS 2e6 0 0;RVEL 0 0 577;AROT 0 90 0;END";

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-3), "{found}, not {expected:?}");
}

#[test]
fn every_camera_mode_has_its_eye_and_its_line_of_sight() {
    let root = Root::new();
    let ground_m = RADIUS_M + GROUND_M;
    for (camera, eye, forward, up) in [
        ("MODE Cockpit;TARGET Sun", [2e6 - 0.25, 0.0, 0.5], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]),
        ("MODE Extern;TARGET a", [2e6 + 40.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]),
        (
            "MODE Extern;POS 2 0 -90;TRACKMODE AbsoluteDirection",
            [2e6, 0.0, 20.0],
            [0.0, 0.0, -1.0],
            [-1.0, 0.0, 0.0],
        ),
        ("MODE Extern;TRACKMODE GlobalFrame", [2e6, -40.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]),
        (
            "MODE Extern;POS 3 70 20;TRACKMODE TargetFrom Rock",
            [2e6 - 30.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
        ),
        (
            "MODE Extern;TRACKMODE TargetTo Sun",
            [2e6 + 40.0, 0.0, 0.0],
            [-1.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
        ),
        ("MODE Extern;TARGET rock;POS 3 180 0", [0.0, 3e6, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]),
        (
            "MODE Extern;TARGET far port;POS 2 90 -90",
            [0.0, ground_m + 100.0, 0.0],
            [0.0, -1.0, 0.0],
            [0.0, 0.0, 1.0],
        ),
        (
            "MODE Extern;TRACKMODE Ground Rock;GROUNDLOCATION 0 0 7;GROUNDDIRECTION 90 0",
            [ground_m + 7.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
            [1.0, 0.0, 0.0],
        ),
    ] {
        let (planet, view) = root.open(&format!("{camera};FOV 120"), IN_ORBIT);
        println!("{camera}");
        assert_eq!((planet.name(), view.time.mjd()), ("Rock", 51_544.5));
        assert_eq!(view.camera.lens, Lens::Centred { vertical_fov_deg: 90.0 });
        assert_near(view.camera.position, eye);
        assert_near(view.camera.orientation * DVec3::NEG_Z, forward);
        assert_near(view.camera.orientation * DVec3::Y, up);
    }
}

#[test]
fn vessels_stand_on_pads_follow_their_elements_and_hang_on_each_other() {
    let quarter_days =
        std::f64::consts::FRAC_PI_2 * (2e6f64.powi(3) / GRAVITY_M3_S2).sqrt() / 86_400.0;
    let earlier = 51_544.5 - quarter_days;
    let found = Root::new().positions(&format!(
        "Cargo:Cube;STATUS Landed Earth;ATTACHED 0:0,A;END;{IN_ORBIT};\
         Docked:Cube;STATUS Orbiting Rock;DOCKINFO 0:1,A;END;\
         Polar;STATUS Orbiting Rock;ELEMENTS 2e6 0 90 0 0 0 {earlier};END;\
         Pad:Cube;STATUS Landed Rock;BASE Far Port:2;END;\
         Free;STATUS Landed Rock;BASE Far Port:2;POS 180 0;ALT 9;AROT 1 2 3;END;\
         Buried;STATUS Orbiting Rock;RPOS 5 0 0;END;Elsewhere;STATUS Landed Earth;POS 0 0;END"
    ));
    let [cargo, _, docked, polar, pad, free, buried] = found[..] else { panic!("{found:?}") };
    assert_near(cargo, [2e6, 0.0, 7.0]);
    assert_near(docked, [2e6, 6.0, 0.0]);
    assert!(polar.distance(DVec3::Z * 2e6) < 0.01, "{polar}");
    let north = LatLng::new((1000.0 / RADIUS_M).to_degrees(), 90.0).up();
    assert_near(pad, (north * (RADIUS_M + GROUND_M + 3.0)).into());
    assert_near(free, [-RADIUS_M - GROUND_M - 9.0, 0.0, 0.0]);
    assert_near(buried, [RADIUS_M + GROUND_M, 0.0, 0.0]);
}

#[test]
fn a_vessel_is_drawn_at_its_pose_but_not_from_its_own_cockpit() {
    let root = Root::new();
    let landed = "A:Cube;STATUS Landed Rock;POS 170 10;HEADING 45;END";
    // A cube's face is 1 m from its middle, and its edge √2 m.
    for (camera, ships, distance_m) in [
        ("MODE Extern;POS 1 0 0", IN_ORBIT, 9.0),
        ("MODE Extern;POS 1 0 -90", landed, 9.0),
        (
            "MODE Extern;TRACKMODE Ground Rock;GROUNDLOCATION 170 9.999427 3",
            landed,
            10.0 - 2f64.sqrt(),
        ),
        ("MODE Cockpit", IN_ORBIT, RADIUS_M - GROUND_M),
    ] {
        let (planet, mut view) = root.open(&format!("{camera};FOV 10"), ships);
        (view.size_px, view.effects) = ([33, 33], Effects::NONE);
        let still = Still::settled(&mut offscreen(&planet), &view);
        let found_m = still.centre().ground.unwrap().distance(view.camera.position);
        assert!((found_m / distance_m - 1.0).abs() < 0.005, "{camera}: {found_m} m");
    }
}

#[test]
fn a_body_with_no_patches_is_its_mesh() {
    let root = Root::new();
    let planet = Planet::builder().folder(root.0.path()).body("Box");
    let planet = planet.on_warning(|warning| panic!("{warning}")).build().unwrap();
    let view = lit_view(&planet, Pose::new(0.0, 0.0, 4000.0), [48, 48], [0.0, -30.0], &[]);
    let still = Still::settled(&mut offscreen(&planet), &view);
    // The corner of the near face, which is well outside the sphere.
    let pixel = still.project(DVec3::new(1000.0, -900.0, 900.0)).map(|place| place as u32);
    let corner = still.at(pixel);
    assert!((corner.ground.unwrap().x - 1000.0).abs() < 1.0 && corner.colour[1] > 100);
    assert_eq!(still.stats.patches, 0);
}

#[test]
fn options_win_over_the_scenario() {
    let root = Root::new();
    let scenario = root.scenario("MODE Extern;TARGET Rock;POS 3 0 0;FOV 60", IN_ORBIT);
    let picture = |source: &std::path::Path, words: &str| {
        let path = root.0.path().join("out.png");
        terrella("render --size 24x24 --show levels -o")
            .arg(&path)
            .arg(source)
            .words(words)
            .succeeds();
        read_png(&path)
    };
    let plain = |words: &str| picture(root.0.path(), &format!("--body Rock {words}"));
    assert_eq!(picture(&scenario, ""), plain("--at 0,-90,2e6 --fov 60"));
    assert_eq!(
        picture(&scenario, "--pitch -70 --fov 80"),
        plain("--at 0,-90,2e6 --pitch -70 --fov 80")
    );
    assert_eq!(picture(&scenario, "--at 5,5,9e6"), plain("--at 5,5,9e6 --fov 60"));
    assert_ne!(picture(&scenario, ""), picture(&scenario, "--at 5,5,9e6"));
    assert_eq!(terrella("info --json --body Box").arg(&scenario).succeeds().json()["name"], "Box");
}

#[test]
fn each_fault_costs_one_vessel_or_one_line_and_is_named() {
    let root = Root::new();
    let path = root.scenario(
        "MODE Extern;TARGET Nobody",
        "A:Loop;STATUS Landed Rock;POS 0 0;HEADING north;END;B;STATUS Landed Rock;BASE Far Port:3;END;\
         C;STATUS Orbiting Rock;ATTACHED 0:0,D;END;D;ATTACHED 0:0,C;END",
    );
    let (sender, warnings) = mpsc::channel();
    let builder =
        Planet::builder().on_warning(move |fault| sender.send(fault.to_string()).unwrap());
    let planet = builder.folder(&path).build().unwrap();
    assert_near(
        planet.scenario_view([1, 1]).unwrap().camera.position,
        [RADIUS_M + GROUND_M + 2.0, 0.0, -40.0],
    );
    let warnings: Vec<_> = warnings.try_iter().collect();
    let report = terrella("check").arg(&path).succeeds().stdout;
    for expected in [
        "Test.SCN: line 15: HEADING should be a number",
        "Test.SCN: line 12: A is a marker: there is no mesh lost",
        "Test.SCN: line 17: B is left out: Far Port has no pad 3",
        "Test.SCN: line 21: C is left out",
        "Test.SCN: the camera needs Nobody",
    ] {
        assert!(
            warnings.iter().any(|warning| warning.contains(expected)),
            "{expected}: {warnings:#?}"
        );
        assert!(report.contains(expected), "{expected}: {report}");
    }
    put(root.0.path(), "Scenarios/Deep/Test.SCN", "Size = 1");
    assert!(terrella("info").arg(&path).fails(1).contains("Test.SCN: it is not a scenario"));
}

#[test]
fn wild_numbers_still_give_a_picture() {
    let root = Root::new();
    for (camera, ship) in [
        ("MODE Extern;TARGET Sun;POS 9e14 1e14 90", "STATUS Orbiting Rock;RPOS 0 0 0"),
        (
            "MODE Extern;TARGET Rock;POS 0 0 0",
            "STATUS Orbiting Rock;ELEMENTS -9 9e14 0 0 0 0 -9e14",
        ),
        ("MODE Extern;TRACKMODE TargetTo A", "STATUS Orbiting Rock;RPOS 9e13 0 0;RVEL 0 9e14 0"),
        (
            "MODE Extern;TRACKMODE Ground Rock;GROUNDLOCATION 0 90 -9e14",
            "STATUS Landed Rock;POS 0 90",
        ),
        ("MODE Cockpit", "STATUS Landed Rock;POS 0 0;ALT -1000100;AROT 0 0 0;DOCKINFO 9:9,A"),
    ] {
        let planet = Planet::open(root.scenario(camera, &format!("A:Cube;{ship};END"))).unwrap();
        let mut view = planet.scenario_view([8, 8]).unwrap();
        view.effects = Effects::NONE;
        let still = Still::settled(&mut offscreen(&planet), &view);
        assert!(still.picture.distance_m.iter().all(|&distance_m| distance_m > 0.0), "{camera}");
    }
}

#[test]
fn check_reads_every_file_of_a_root_and_info_lists_its_bodies() {
    let root = Root::new();
    let base = "BASE-V2.0\nLocation = 0 0\nBEGIN_OBJECTLIST\nCASTLE\nEND\nMESH\nFILE gone\nEND\nEND_OBJECTLIST";
    for (name, text) in [
        ("Config/Box/Base/Bad.cfg", base),
        ("Config/Box/Marker/Bad.mkr", "BEGIN_DATA\n10 200 : Off the map"),
        ("Meshes/Deep/Bad.msh", "not a mesh"),
        (
            "Scenarios/Bad.scn",
            "BEGIN_ENVIRONMENT\nDate soon\nEND_ENVIRONMENT\nBEGIN_SHIPS\nX\nSTATUS Landed Vulcan\nEND",
        ),
    ] {
        put(root.0.path(), name, text);
    }
    let outcome = terrella("check --body Rock").arg(root.0.path()).run();
    assert_eq!(outcome.status, Some(1));
    for expected in [
        "Bad.cfg: line 4: `CASTLE`",
        "Bad.cfg: line 6: there is no mesh gone",
        "Loop.cfg: there is no mesh lost",
        "Bad.mkr: line 2",
        "Bad.msh: line 1",
        "Bad.scn: line 2: DATE",
        "Bad.scn: line 5: X is left out: there is no body Vulcan",
    ] {
        assert!(outcome.stdout.contains(expected), "{expected}: {}", outcome.stdout);
    }
    let info = terrella("info --json --body Rock").arg(root.0.path()).succeeds().json();
    assert_eq!(
        info["bodies"][2],
        serde_json::json!({"name": "Box", "parent": "Rock", "radius_m": 1000.0})
    );
}
