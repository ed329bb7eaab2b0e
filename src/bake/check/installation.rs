//! Checks of an installation's text files, whether or not the present body and date would use them.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Finding;
use crate::bake::Progress;
use crate::error::{Error, Result};
use crate::formats::base::BaseFile;
use crate::formats::mkr;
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
    // These report what only the opening of a body, or the placing of its vessels, can find.
    planet.scenario_view([0, 0]);
    planet.vessels();
    planet.bases();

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
    let need_mesh = |name: &str, place: String| {
        warnings
            .unless_faulty(planet.library().find_mesh(name).map_err(|cause| cause.about(place)));
    };
    if BaseFile::is_marked(&file.text) {
        let base = BaseFile::parse(&file.text);
        for object in &base.objects {
            object
                .mesh_file
                .iter()
                .for_each(|name| need_mesh(name, format!("{}: line {}", file.name, object.line)));
        }
        warnings.report_all(base.faults.0, &file.name);
    } else if let Some(name) = file.config.text("MeshName") {
        need_mesh(name, file.name.clone());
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
        if planet.installation().find(Shelf::Textures, name).is_none() {
            let cause =
                Error::new(crate::ErrorKind::NotFound, format_args!("there is no texture {name}"));
            planet.warnings().report(cause.in_file(path));
        }
    }
    Ok(())
}

fn scenario(planet: &Planet, path: &Path) -> Result<()> {
    let file = ScenarioFile::read(path, planet.warnings())?;
    // Another system's bodies are not known here.
    if file.situation().system.eq_ignore_ascii_case(&planet.situation().system) {
        file.report_homeless(planet.system(), planet.warnings());
    }
    Ok(())
}
