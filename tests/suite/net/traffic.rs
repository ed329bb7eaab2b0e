//! Telling the tiles in a server's traffic from the rest. The benchmark uses it too.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::time::{Duration, SystemTime};

use terrella::{Globe, Interpolation, LatLng, Planet, Pose, View};

/// The name and the pose of each standard view.
pub fn standard_views(csv: &Path) -> Vec<(String, Pose)> {
    let view = |line: &str| {
        let (name, numbers) = line.split_once(',').unwrap();
        let n: Vec<f64> = numbers.split(',').map(|number| number.parse().unwrap()).collect();
        (name.to_owned(), Pose::new(n[0], n[1], n[2]).facing(n[3], n[4]))
    };
    fs::read_to_string(csv).unwrap().lines().skip(1).map(view).collect()
}

/// With every effect, and a Sun so low that the tiles that cast shadows are needed too.
pub fn morning_view(planet: &Planet, pose: Pose, size_px: [u32; 2]) -> View {
    let mut view = View::new(planet.camera(pose), size_px);
    view.sun = Some(LatLng::new(0.0, pose.over.lng_deg + 55.0));
    view
}

/// Copies an Orbiter root's Earth to `root`, where its files can be touched.
pub fn copy_earth(from: &Path, root: &Path) {
    let archives = fs::read_dir(from.join("Textures/Earth/Archive")).unwrap();
    let names =
        archives.map(|entry| Path::new("Textures/Earth/Archive").join(entry.unwrap().file_name()));
    for name in names.chain(["Config/Earth.cfg".into()]) {
        fs::create_dir_all(root.join(&name).parent().unwrap()).unwrap();
        fs::write(root.join(&name), fs::read(from.join(&name)).unwrap()).unwrap();
    }
}

/// How many of the bytes of a reply that starts at `offset` are payloads, and not table.
pub fn tile_bytes(root: &Path, path: &str, offset: usize, length: usize) -> usize {
    if !path.ends_with(".tree") || length == 0 {
        return 0;
    }
    let mut header = [0; 16];
    File::open(root.join(&path[1..])).unwrap().read_exact(&mut header).unwrap();
    let table_end = u32::from_le_bytes(header[12..].try_into().unwrap()) as usize;
    (offset + length).saturating_sub(table_end.max(offset))
}

/// Has a settled globe, whose planet keeps no downloads, fetch exactly the tiles that its view uses.
///
/// A changed archive makes it load again all that it holds for the view, and by now it has nothing
/// left to guess. `begin` is called once the change has been noticed.
pub fn fetch_tiles_in_use(root: &Path, globe: &mut Globe, view: View, begin: impl FnOnce()) {
    let heights =
        File::options().write(true).open(root.join("Textures/Earth/Archive/Elev.tree")).unwrap();
    let changed: SystemTime = heights.metadata().unwrap().modified().unwrap();
    heights.set_modified(changed - Duration::from_secs(10)).unwrap();
    globe.planet().height_m(LatLng::new(-40.0, -140.0), Interpolation::Linear).unwrap();
    begin();
    globe.settle(&[view], Duration::MAX).unwrap();
}
