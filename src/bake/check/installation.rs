//! Checks of an installation's text files, whether or not the present body and date would use them.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Finding;
use crate::bake::Progress;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::base::BaseFile;
use crate::formats::{Layer, mkr};
use crate::geo::TileId;
use crate::planet::Planet;
use crate::store::paths::{files_below, read_text};
use crate::world::{ConfigFile, ScenarioFile, Shelf, VesselClass};

/// Reads one file. Faults of single lines go to the planet's warnings.
type Check = fn(&Planet, &Path) -> Result<()>;

const CHECKS: [(Shelf, &str, Check); 4] = [
    (Shelf::Config, "cfg", config),
    (Shelf::Config, "mkr", markers),
    (Shelf::Meshes, "msh", mesh),
    (Shelf::Scenarios, "scn", scenario),
];

/// Returns the files that cannot be read at all. With a scenario open, the other scenarios are left out.
pub(crate) fn check_installation(planet: &Planet) -> Vec<Finding> {
    let mut files: Vec<(PathBuf, Check)> = Vec::new();
    for (shelf, extension, check) in CHECKS {
        let folders = planet.installation().roots.iter().flat_map(|root| root.folders(shelf));
        let paths = match planet.scenario() {
            Some(file) if shelf == Shelf::Scenarios => vec![file.path.clone()],
            _ => folders.flat_map(|folder| files_below(folder, extension)).collect(),
        };
        files.extend(paths.into_iter().map(|path| (path, check)));
    }
    // These report what shows only when the camera, the vessels, the bases and their tiles are placed.
    planet.scenario_view([0, 0]);
    planet.vessels();
    planet.bases();
    planet.stack().presence(Layer::Surf, TileId::ROOTS[0]);

    let progress = Progress::new("checking", files.len());
    let unreadable = files.into_par_iter().filter_map(|(path, check)| {
        progress.advance();
        let fault = check(planet, &path).err()?;
        // The stock installation has an empty mesh, which nothing uses.
        let is_empty = path.metadata().is_ok_and(|file| file.len() == 0);
        let finding = if is_empty { Finding::warning } else { Finding::error };
        Some(finding("unreadable", fault, "Fetch the file again, or delete it."))
    });
    unreadable.collect()
}

/// A base or a vessel class. The bodies' configs were read when the system was.
fn config(planet: &Planet, path: &Path) -> Result<()> {
    let (file, warnings) = (ConfigFile::read(path)?, planet.warnings());
    let need_mesh = |name: &str, place: &str| {
        warnings
            .unless_faulty(planet.library().find_mesh(name).map_err(|cause| cause.about(place)));
    };
    if BaseFile::is_marked(&file.text) {
        let base = BaseFile::parse(&file.text);
        for object in &base.objects {
            let place = format!("{}: line {}", file.name, object.line);
            object.mesh_file.iter().for_each(|name| need_mesh(name, &place));
            for tiling in object.textures.iter().flatten() {
                need_texture(planet, &format!("{}.dds", tiling.name), &place);
            }
        }
        warnings.report_all(base.faults.0, &file.name);
    } else if let Some(name) = file.config.text("MeshName") {
        need_mesh(name, &file.name);
        VesselClass::default().apply(&file, warnings);
    }
    Ok(())
}

fn markers(planet: &Planet, path: &Path) -> Result<()> {
    let (_, listed) = mkr::parse(&read_text(path)?);
    planet.warnings().report_all(listed.faults, &path.display());
    Ok(())
}

fn mesh(planet: &Planet, path: &Path) -> Result<()> {
    let mesh = planet.library().read_mesh(path)?;
    for name in mesh.groups.iter().filter_map(|group| mesh.texture_of(group)) {
        need_texture(planet, name, &path.display());
    }
    Ok(())
}

fn need_texture(planet: &Planet, name: &str, place: &dyn Display) {
    if planet.installation().find(Shelf::Textures, name).is_none() {
        let cause = format_args!("{place}: there is no texture {name}");
        planet.warnings().report(Error::new(ErrorKind::NotFound, cause));
    }
}

fn scenario(planet: &Planet, path: &Path) -> Result<()> {
    let file = ScenarioFile::read(path, planet.warnings())?;
    // Another system's bodies are not known here.
    if file.situation().system.eq_ignore_ascii_case(&planet.situation().system) {
        file.report_homeless(planet.system(), planet.warnings());
    }
    Ok(())
}
