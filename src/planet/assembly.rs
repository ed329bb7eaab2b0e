//! Putting one body together from the parts that a builder was given.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::builder::Part;
use super::home::{Home, folder_of};
use super::{Kin, Planet};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::Layer;
use crate::store::{Stack, Terragen, TileFiles};
use crate::terrain::Flattening;
use crate::world::{Body, ConfigFile, Relief, Root, Shelf, locate};

/// The body that the builder names.
pub(super) fn first_body(home: Arc<Home>) -> Result<Planet> {
    let choices = &home.choices;
    let mut name = choices.body.clone().unwrap_or_else(|| "Earth".to_owned());
    let mut own = choices.config.as_ref().map(|text| ConfigFile::of_text("config", text));
    let mut is_in_system = own.is_none();
    match choices.parts.first() {
        #[cfg(feature = "builtin-earth")]
        Some(Part::Earth) if home.system.index_of(&name).is_none() => {
            let fault = format!("only Earth is built in; name an Orbiter root that has {name}");
            return Err(Error::new(ErrorKind::NotFound, fault));
        }
        Some(Part::Folder(path)) if Terragen::is_named(path) => {
            name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let text = format!("Size = {}", Terragen::open(path)?.radius_m());
            own.get_or_insert_with(|| ConfigFile::of_text(&path.display().to_string(), &text));
            is_in_system = false;
        }
        Some(Part::Folder(path)) => {
            let location = locate(path, &name)?;
            name = location.name;
            is_in_system &= location.root.is_some() && home.system.index_of(&name).is_some();
            if !is_in_system && own.is_none() {
                own = location.config.as_deref().map(ConfigFile::read).transpose()?;
            }
            if !is_in_system && own.is_none() {
                if location.tiles.is_none() {
                    return Err(no_body(&home, &name).in_file(path));
                }
                let cause = "so the body is airless and has Earth's radius";
                choices
                    .warnings
                    .report(not_found(path, format_args!("there is no {name}.cfg, {cause}")));
            }
        }
        #[cfg(feature = "http")]
        Some(Part::Web(part)) => {
            if let Some(site) = home.web.site(part) {
                (name, is_in_system) = (site.name.clone(), false);
                if own.is_none() {
                    own = super::web::config_of(site, &choices.warnings)?;
                }
            }
        }
        _ => {}
    }
    if let Some(index) = home.system.index_of(&name).filter(|_| is_in_system) {
        return member(home, index, Some(index));
    }
    let own = own.unwrap_or_else(|| ConfigFile::of_text(&name, ""));
    let body = Body::from_keys(&own.keys(&choices.warnings), &name, home.setting());
    let overlaid = home.installation.find_all(Shelf::Config, &format!("{name}.cfg"));
    let overlaid = overlaid.filter(|path| path.display().to_string() != own.name).collect();
    let configs = [own].into_iter().chain(read_all(&home, overlaid)).collect();
    assemble(Kin { home, index: None, configs, first_index: None }, body, &name)
}

/// A body of the system.
pub(super) fn member(home: Arc<Home>, index: usize, first_index: Option<usize>) -> Result<Planet> {
    let member = &home.system.members[index];
    let body = member.body.clone();
    let files = home.installation.find_all(Shelf::Config, &format!("{}.cfg", member.entry));
    let built_in = home.builtin_config(&member.entry);
    let configs = built_in.into_iter().chain(read_all(&home, files.collect())).collect();
    let name = body.name.clone();
    assemble(Kin { home, index: Some(index), configs, first_index }, body, &name)
}

pub(super) fn no_body(home: &Home, name: &str) -> Error {
    let names: Vec<_> = home.system.members.iter().map(|member| &member.body.name[..]).collect();
    let known =
        if names.is_empty() { String::new() } else { format!("; there are {}", names.join(", ")) };
    let looked_for = format!("looked for Config/{name}.cfg and Textures/{name}/");
    Error::new(ErrorKind::NotFound, format_args!("there is no body {name}: {looked_for}{known}"))
}

fn read_all(home: &Home, paths: Vec<PathBuf>) -> impl Iterator<Item = ConfigFile> {
    paths
        .into_iter()
        .filter_map(|path| home.choices.warnings.unless_faulty(ConfigFile::read(&path)))
}

/// `name` is that of the body's folders, which its `Name` key may not match.
fn assemble(kin: Kin, mut body: Body, name: &str) -> Result<Planet> {
    let mesh = kin.body_mesh(name);
    body.is_mesh = mesh.is_some();
    let mut tiles =
        Tiles { kin: &kin, body: &body, name, stack: Stack::default(), flats: Vec::new() };
    for (index, part) in kin.home.choices.parts.iter().enumerate() {
        tiles.lay(part, index == 0)?;
    }
    let Tiles { mut stack, mut flats, .. } = tiles;
    kin.add_base_tiles(&mut body, &mut stack);
    if kin.home.settings.relief == Some(Relief::SmoothSphere) {
        stack.hide(&[Layer::Elev, Layer::ElevMod]);
        flats.clear();
    }
    Ok(Planet::assembled(body, stack, &flats, kin, mesh))
}

/// A body's sources as they are laid over each other.
struct Tiles<'a> {
    kin: &'a Kin,
    body: &'a Body,
    name: &'a str,
    stack: Stack,
    /// The `.flt` files.
    flats: Vec<PathBuf>,
}

impl Tiles<'_> {
    fn lay(&mut self, part: &Part, is_base: bool) -> Result<()> {
        if let Some(path) = folder_of(part) {
            return self.lay_folder(path, is_base);
        }
        match part {
            #[cfg(feature = "builtin-earth")]
            Part::Earth if self.is_earth() || !is_base && self.kin.is_first() => {
                crate::store::builtin::lay_earth_over(&mut self.stack)?;
            }
            _ if !self.kin.is_first() => {}
            #[cfg(feature = "http")]
            Part::Web(part) => {
                let home = &self.kin.home;
                home.web.lay_over(part, &mut self.stack, &home.choices.warnings)?;
            }
            Part::Source(source) => self.stack.lay_over(source.clone()),
            Part::Folder(path) => self.stack.lay_over(Arc::new(Terragen::open(path)?)),
            #[cfg(feature = "builtin-earth")]
            Part::Earth => {}
        }
        Ok(())
    }

    #[cfg(feature = "builtin-earth")]
    fn is_earth(&self) -> bool {
        self.body.name.eq_ignore_ascii_case("Earth")
    }

    fn lay_folder(&mut self, path: &Path, is_base: bool) -> Result<()> {
        let home = &self.kin.home;
        let location = locate(path, self.name)?;
        let root =
            home.installation.roots.iter().find(|root| Some(&root.path) == location.root.as_ref());
        let is_own_folder = self.kin.is_first() && !location.is_named_by_root;
        let in_root = || root?.find(Shelf::PlanetTiles, self.name).filter(|found| found.is_dir());
        let folder = if is_own_folder { location.tiles } else { in_root() };
        self.flats.extend(folder.iter().flat_map(|folder| Flattening::files(folder)));
        let files = home.settings.files.unwrap_or_default();
        let mut own = Stack::default();
        let mut faults = folder.map_or_else(Vec::new, |folder| own.lay_folder_over(&folder, files));
        root.inspect(|root| self.kin.add_legacy_textures(root, self.name, &mut own));
        let is_bare = own.sources().next().is_none();
        self.stack.lay_stack_over(own);
        // With nothing else to draw, an archive that will not open is the end of the matter.
        if let Some(fault) = faults.pop_if(|_| is_base && is_bare) {
            return Err(fault);
        }
        let wanted = match files {
            TileFiles::Loose => "loose tiles",
            TileFiles::Archives => "tile archives",
            TileFiles::Both => "tiles",
        };
        let name = self.name;
        if is_base && !is_own_folder && self.stand_in_for_earth(is_bare)? {
            let cause = format_args!(
                "there are no {wanted} for the whole of {name}, so the built-in Earth stands in"
            );
            faults.push(not_found(path, cause));
        } else if is_bare && self.expects_tiles(root, is_base, is_own_folder) {
            faults.push(not_found(path, format_args!("there are no {wanted} for {name}")));
        }
        for fault in faults {
            home.choices.warnings.report(fault);
        }
        Ok(())
    }

    /// An add-on may hold only bases or markers, and a star has no surface.
    fn expects_tiles(&self, root: Option<&Root>, is_base: bool, is_own_folder: bool) -> bool {
        let has_configs = root.is_some_and(|root| root.folders(Shelf::Config).next().is_some());
        !self.body.orbit.is_a_stars()
            && !self.body.is_mesh
            && (is_base || is_own_folder || self.kin.is_first() && !has_configs)
    }

    /// Lays the built-in Earth under an installation's Earth that has no map of the whole planet.
    #[cfg(feature = "builtin-earth")]
    fn stand_in_for_earth(&mut self, is_bare: bool) -> Result<bool> {
        let is_mapped = |tile| self.stack.presence(Layer::Surf, tile).here;
        let is_partial =
            self.kin.index.is_some() && !crate::geo::TileId::ROOTS.into_iter().any(is_mapped);
        // It is archives, which a caller may have ruled out.
        let is_allowed = self.kin.home.choices.files != Some(TileFiles::Loose);
        if !self.is_earth() || !is_allowed || !(is_bare || is_partial) {
            return Ok(false);
        }
        let own = std::mem::take(&mut self.stack);
        crate::store::builtin::lay_earth_over(&mut self.stack)?;
        self.stack.lay_stack_over(own);
        Ok(true)
    }

    #[cfg(not(feature = "builtin-earth"))]
    fn stand_in_for_earth(&mut self, _is_bare: bool) -> Result<bool> {
        Ok(false)
    }
}

fn not_found(path: &Path, cause: fmt::Arguments) -> Error {
    Error::new(ErrorKind::NotFound, cause).in_file(path)
}
