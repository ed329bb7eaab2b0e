//! Files as people save them, and files that are damaged, hostile or too large.

mod damage;
#[cfg(target_os = "linux")]
mod limits;
mod texts;

use std::path::PathBuf;

use crate::support::tile_files::{elv_u8, put, solid_dds};
use crate::support::{Program, terrella};

const SCENARIO: &str = "Scenarios/Café.scn";

/// One file of each kind of text. What stands between « and » is a name, which is shown as written.
const TEXTS: [(&str, &str); 12] = [
    ("Orbiter.cfg", "PlanetTexDir = Tuiles\nElevationMode = 1"),
    ("Config/Sol.cfg", "Star1 = Sun\nPlanet1 = Rock\nRock:Moon1 = Pebble"),
    ("Config/Sun.cfg", "Name = «Sun»\nMass = 2e30\nSize = 7e8"),
    (
        "Config/Rock.cfg",
        "Name = «Rock»\nSize = 1e6\nMass = 1e22\nAlbedoRGB = 0.3 0.5 0.2\nAtmDensity0 = 1.2
AtmPressure0 = 1e4\nCloudAlt = 3000\nRingMinRadius = 1.5\nRingMaxRadius = 2\nSidRotPeriod = 9e4
Obliquity = 0.1\nElevationResolution = 0.5\nHasElements = TRUE\nEccentricity = 0.01\nSemiMajorAxis = 1.5e11",
    ),
    ("Config/Pebble.cfg", "Name = «Pebble»\nSize = 2e5\nHasElements = TRUE\nSemiMajorAxis = 9e6"),
    ("Config/Rock/Label.cfg", "C x O 255 0 255 «Cité»"),
    (
        "Config/Rock/Marker/Sites.mkr",
        "BEGIN_HEADER\nInitialState on\nSize 1.5\nDistanceFactor 1\nEND_HEADER\nBEGIN_DATA\n180.002 0.003 : «Añasco»",
    ),
    (
        "Config/Rock/Base/Port.cfg",
        "BASE-V2.0\nName = «São Port»\nLocation = 180 0\nSize = 500\nBEGIN_OBJECTLIST\nLPAD1\nPOS 0 0 0\nEND
RUNWAY\nEND1 -90 0 60\nEND2 90 0 60\nWIDTH 12\nEND\nRUNWAYLIGHTS\nEND1 -90 0 60\nEND2 90 0 60\nCOUNT1 6\nEND
BLOCK\nPOS 20 0 -60\nSCALE 20 30 10\nROT 30\nTEX3 Red 1 1\nEND\nEND_OBJECTLIST",
    ),
    ("Config/Vessels/Kite.cfg", "Size = 20\nTouchdownPoints = 0 -3 1 -1 -3 -1 1 -3 -1\nMeshName = Kite"),
    (
        "Meshes/Kite.msh",
        "MSHX1\nGROUPS 1\nMATERIAL 1\nTEXTURE 1\nGEOM 3 1\n-20 5 -20 0 1 0 0 0\n0 5 20 0 1 0 0 1\n20 5 -20 0 1 0 1 1\n0 1 2
MATERIALS 1\nA\nMATERIAL A\n1 1 1 1\n1 1 1 1\n0.5 0.5 0.5 1 20\n0.2 0.2 0.2 1\nTEXTURES 1\nRed.dds",
    ),
    ("Tuiles/Rock/Flat/Port.flt", "Ellipse 40 180 0 9000 9000 0 10"),
    (
        SCENARIO,
        "BEGIN_ENVIRONMENT\nDate MJD 51544.5\nEND_ENVIRONMENT\nBEGIN_FOCUS\nShip «Zoë»\nEND_FOCUS
BEGIN_CAMERA\nTARGET «Zoë»\nMODE Extern\nPOS 12 0 -70\nTRACKMODE TargetRelative\nFOV 60\nEND_CAMERA
BEGIN_SHIPS\n«Zoë»:Kite\nSTATUS Landed Rock\nBASE «São Port»:1\nHEADING 30\nEND\nEND_SHIPS",
    ),
];
const LABEL_TILE: (&str, &str) =
    ("Tuiles/Rock/Label/04/000000/000000.lab", "C -0.003 -179.997 NaN «Évora»");

/// A small installation, in a folder whose name has a space and an accent.
struct Root(tempfile::TempDir);

impl Root {
    /// `save` turns each text, with its name, into a file.
    fn saved(mut save: impl FnMut(&str, &str) -> Vec<u8>) -> Self {
        let root = Self(tempfile::Builder::new().prefix("Orbiter à ").tempdir().unwrap());
        for (name, text) in TEXTS.into_iter().chain([LABEL_TILE]) {
            root.put(name, save(name, text));
        }
        root.put("Textures/red.dds", solid_dds("DXT1", 4, false, [255, 0, 0]));
        for (body, column) in [("Rock", 0), ("Rock", 1), ("Pebble", 0)] {
            let name = format!("Tuiles/{body}/Elev/04/000000/00000{column}.elv");
            root.put(&name, elv_u8(1.0, 30.0, |_, _| 0));
        }
        root
    }

    fn new() -> Self {
        Self::saved(|_, text| unmarked(text).into())
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        put(self.0.path(), name, bytes)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn command(&self, words: &str) -> Program {
        terrella(words).in_folder(self.0.path())
    }

    /// Draws the scenario into `out.png`.
    fn render(&self) -> Program {
        self.command("render --size 400x300 --quality low --labels all -o out.png").arg(SCENARIO)
    }
}

fn unmarked(text: &str) -> String {
    text.replace(['«', '»'], "")
}
