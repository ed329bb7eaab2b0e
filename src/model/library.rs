//! Reading an installation's meshes and textures. Every call here may wait for a file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::{Finish, Model, ModelBuilder, Shape, Texture};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::dds::Dds;
use crate::formats::msh::Msh;
use crate::formats::rgba::Rgba;
use crate::object::Image;
use crate::store::paths::{read_bytes, read_text};
use crate::world::{Installation, Shelf};

const MAX_TEXTURE_BYTES: u64 = 128 << 20;
/// A larger texture is halved until it fits.
const MAX_TEXTURE_SIDE_PX: usize = 4096;

/// What has been read and is still in use, by its file.
#[derive(Default)]
pub(crate) struct ModelCache {
    models: Shared<Shape>,
    textures: Shared<Texture>,
}

type Shared<T> = Mutex<FxHashMap<PathBuf, Weak<T>>>;

fn shared<T>(
    cache: &Shared<T>,
    path: &Path,
    read: impl FnOnce() -> Result<Arc<T>>,
) -> Result<Arc<T>> {
    if let Some(kept) = cache.lock().get(path).and_then(Weak::upgrade) {
        return Ok(kept);
    }
    let value = read()?;
    cache.lock().insert(path.to_owned(), Arc::downgrade(&value));
    Ok(value)
}

#[derive(Clone, Copy)]
pub(crate) struct Library<'a> {
    pub installation: &'a Installation,
    pub warnings: &'a Warnings,
    pub cache: &'a ModelCache,
}

impl Library<'_> {
    /// `Meshes/<name>.msh` with its materials and textures. A texture that is missing is a warning.
    pub fn model(&self, name: &str) -> Result<Model> {
        let path = self.find_mesh(name)?;
        let read = || {
            let mesh = self.read_mesh(&path)?;
            let mut builder = ModelBuilder::default();
            for (group, finish) in mesh.groups.iter().zip(self.finishes(&mesh, &path)) {
                group.faces().for_each(|face| builder.add_solid(face, &finish));
            }
            let empty = || Error::bad_data("the mesh has nothing to draw").in_file(&path);
            builder.finish().map(|model| model.0).ok_or_else(empty)
        };
        shared(&self.cache.models, &path, read).map(Model)
    }

    pub fn find_mesh(&self, name: &str) -> Result<PathBuf> {
        let missing = || Error::new(ErrorKind::NotFound, format_args!("there is no mesh {name}"));
        self.installation.find(Shelf::Meshes, &format!("{name}.msh")).ok_or_else(missing)
    }

    pub fn read_mesh(&self, path: &Path) -> Result<Msh> {
        let mut mesh = Msh::parse(&read_text(path)?).map_err(|fault| fault.in_file(path))?;
        self.warnings.report_all(std::mem::take(&mut mesh.faults.0), &path.display());
        Ok(mesh)
    }

    /// One for each group of the mesh, which was read from `path`.
    pub fn finishes(&self, mesh: &Msh, path: &Path) -> Vec<Finish> {
        let mut textures = FxHashMap::default();
        let finishes = mesh.groups.iter().map(|group| Finish {
            texture: mesh.texture_of(group).and_then(|name| {
                let read = || self.texture(name).map_err(|fault| fault.in_file(path));
                textures.entry(name).or_insert_with(|| self.warnings.unless_faulty(read())).clone()
            }),
            material: mesh.material_of(group),
            flags: group.flags,
            depth_bias: group.depth_bias,
        });
        finishes.collect()
    }

    /// A DDS file, with the `_n` file of the same name if there is one.
    pub fn texture(&self, name: &str) -> Result<Arc<Texture>> {
        let find = |name: &str| self.installation.find(Shelf::Textures, name);
        let missing =
            || Error::new(ErrorKind::NotFound, format_args!("there is no texture {name}"));
        let path = find(name).ok_or_else(missing)?;
        shared(&self.cache.textures, &path, || {
            let day = read_picture(&path)?;
            let night = name.rsplit_once('.').and_then(|(stem, _)| find(&format!("{stem}_n.dds")));
            let night = night.and_then(|path| self.warnings.unless_faulty(read_picture(&path)));
            Ok(Arc::new(Texture {
                has_alpha: day.pixels.iter().any(|pixel| pixel[3] < u8::MAX),
                day: Image::of(with_holes_filled(day)),
                night: night.map(Image::of),
            }))
        })
    }
}

fn read_picture(path: &Path) -> Result<Rgba> {
    let file = read_bytes(path, MAX_TEXTURE_BYTES)?;
    let mut picture = Dds::parse(&file).map_err(|fault| fault.in_file(path))?.to_rgba();
    while picture.width.max(picture.height) > MAX_TEXTURE_SIDE_PX {
        picture = picture.halved();
    }
    Ok(picture)
}

/// DXT1 makes its holes black, which filtering would spread. This gives them the mean of the rest.
fn with_holes_filled(mut picture: Rgba) -> Rgba {
    const HOLE: [u8; 4] = [0; 4];
    let solid = || picture.pixels.iter().filter(|&&pixel| pixel != HOLE);
    let count = solid().count();
    if (1..picture.pixels.len()).contains(&count) {
        let sum = |channel: usize| solid().map(|pixel| u64::from(pixel[channel])).sum::<u64>();
        let [red, green, blue] = [0, 1, 2].map(|channel| (sum(channel) / count as u64) as u8);
        for hole in picture.pixels.iter_mut().filter(|pixel| **pixel == HOLE) {
            *hole = [red, green, blue, 0];
        }
    }
    picture
}
