//! Putting a planet together from folders and the host's sources.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Planet;
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::store::{Stack, Terragen, TileFiles, TileSource};
use crate::world::{Body, Location, locate};

#[derive(Clone)]
enum Part {
    #[cfg(feature = "builtin-earth")]
    Earth,
    Folder(PathBuf),
    Source(Arc<dyn TileSource>),
}

/// The choices for opening a [`Planet`].
///
/// Folders and sources are laid over each other in the order given, and for each tile the last one
/// that has it wins. The first gives the body its config.
#[derive(Clone, Default)]
#[must_use]
pub struct PlanetBuilder {
    parts: Vec<Part>,
    body: Option<String>,
    config: Option<String>,
    files: TileFiles,
    warnings: Warnings,
}

impl PlanetBuilder {
    /// Adds the built-in Earth.
    #[cfg(feature = "builtin-earth")]
    pub fn earth(mut self) -> Self {
        self.parts.push(Part::Earth);
        self
    }

    /// Adds a planet folder (it holds `Surf/` or `Archive/`), an Orbiter root (it holds `Config/`
    /// or `Textures/`) or a Terragen `.ter` file.
    pub fn folder(mut self, path: impl AsRef<Path>) -> Self {
        self.parts.push(Part::Folder(path.as_ref().to_owned()));
        self
    }

    /// Adds the host's own tiles.
    pub fn source(mut self, source: impl TileSource) -> Self {
        self.parts.push(Part::Source(Arc::new(source)));
        self
    }

    /// Names the body to take from Orbiter roots. The default is Earth.
    pub fn body(mut self, name: impl Into<String>) -> Self {
        self.body = Some(name.into());
        self
    }

    /// Describes the body with the text of a `.cfg` file, such as `"Size = 1738e3"`, in place of any
    /// file. With neither, a body is airless and has Earth's radius.
    pub fn config(mut self, text: impl Into<String>) -> Self {
        self.config = Some(text.into());
        self
    }

    /// Chooses between the folders' loose files and their archives.
    pub fn files(mut self, files: TileFiles) -> Self {
        self.files = files;
        self
    }

    /// Receives each fault that terrella works around, such as a damaged tile, once. It is called on
    /// whichever thread met the fault. By default they are `tracing` warnings.
    pub fn on_warning(mut self, handler: impl Fn(&Error) + Send + Sync + 'static) -> Self {
        self.warnings = Warnings::new(handler);
        self
    }

    /// Opens the planet.
    pub fn build(&self) -> Result<Planet> {
        let name = self.body.as_deref().unwrap_or("Earth");
        let mut body =
            self.config.as_ref().map(|text| Body::parse(text, name, &"config", &self.warnings));
        let mut stack = Stack::default();
        // Overlays are searched under the base's folder name, which its `Name` key may not match.
        let mut folder_name = name.to_owned();
        for (index, part) in self.parts.iter().enumerate() {
            match part {
                Part::Source(source) => stack.lay_over(source.clone()),
                #[cfg(feature = "builtin-earth")]
                Part::Earth => {
                    use crate::store::builtin;
                    if !name.eq_ignore_ascii_case("Earth") {
                        let fault =
                            format!("only Earth is built in; name an Orbiter root that has {name}");
                        return Err(Error::new(ErrorKind::NotFound, fault));
                    }
                    builtin::lay_earth_over(&mut stack)?;
                    if index == 0 {
                        body.get_or_insert_with(|| {
                            Body::parse(builtin::CONFIG, name, &"Earth.cfg", &self.warnings)
                        });
                    }
                }
                Part::Folder(path) if Terragen::is_named(path) => {
                    let terrain = Terragen::open(path)?;
                    if index == 0 {
                        let name = path.file_stem().unwrap_or_default().to_string_lossy();
                        let config = format!("Size = {}", terrain.radius_m());
                        body.get_or_insert_with(|| {
                            Body::parse(&config, &name, &path.display(), &self.warnings)
                        });
                    }
                    stack.lay_over(Arc::new(terrain));
                }
                Part::Folder(path) => {
                    let location = locate(path, &folder_name)?;
                    if index == 0 {
                        folder_name.clone_from(&location.name);
                        body = Some(body.map_or_else(|| self.read_body(path, &location), Ok)?);
                    }
                    self.lay_tiles(path, &location, index == 0, &mut stack)?;
                }
            }
        }
        Ok(Planet::new(
            body.unwrap_or_else(|| Body::without_config(name)),
            stack,
            self.warnings.clone(),
        ))
    }

    fn read_body(&self, path: &Path, Location { name, tiles, config }: &Location) -> Result<Body> {
        match (config, tiles) {
            (Some(config), _) => Body::read(config, name, &self.warnings),
            (None, Some(_)) => {
                self.warnings.report(not_found(
                    path,
                    format_args!(
                        "there is no {name}.cfg, so the body is airless and has Earth's radius"
                    ),
                ));
                Ok(Body::without_config(name))
            }
            (None, None) => Err(not_found(
                path,
                format_args!(
                    "there is no body {name}: looked for Config/{name}.cfg and Textures/{name}/"
                ),
            )),
        }
    }

    fn lay_tiles(
        &self,
        path: &Path,
        location: &Location,
        is_base: bool,
        stack: &mut Stack,
    ) -> Result<()> {
        let sources_before = stack.sources().count();
        let mut faults = location
            .tiles
            .as_ref()
            .map_or_else(Vec::new, |folder| stack.lay_folder_over(folder, self.files));
        if stack.sources().count() == sources_before {
            // With nothing else to draw, an archive that will not open is the end of the matter.
            if let Some(fault) = faults.pop_if(|_| is_base) {
                return Err(fault);
            }
            let wanted = match self.files {
                TileFiles::Loose => "loose tiles",
                TileFiles::Archives => "tile archives",
                TileFiles::Both => "tiles",
            };
            faults
                .push(not_found(path, format_args!("there are no {wanted} for {}", location.name)));
        }
        for fault in faults {
            self.warnings.report(fault);
        }
        Ok(())
    }
}

fn not_found(path: &Path, cause: fmt::Arguments) -> Error {
    Error::new(ErrorKind::NotFound, cause).in_file(path)
}

impl fmt::Debug for PlanetBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlanetBuilder")
            .field("body", &self.body)
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}
