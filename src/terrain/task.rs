//! The two things that workers do: load a tile, and build a mesh.

use std::sync::Arc;

use super::mesh::{Elevation, PatchMesh};
use super::residency::{Content, Key};
use crate::geo::{PatchId, TileId};
use crate::store::Lookup;
use crate::stream::{Bulk, ImageForm, Job, Loaded, Pool, TileLoader, Timing};

#[derive(Clone)]
pub(crate) enum Task {
    Tile(Pool, TileId),
    Mesh { patch: PatchId, source: Option<Elevation>, finest: Option<Elevation> },
}

impl Job for Task {
    type Key = Key;
    type Tools = (TileLoader, ImageForm);
    type Output = Loaded<Content>;

    fn key(&self) -> Key {
        match *self {
            Self::Tile(pool, tile) => Key::Tile(pool, tile),
            Self::Mesh { patch, .. } => Key::Mesh(patch),
        }
    }

    fn run(self, (loader, form): &mut Self::Tools) -> Loaded<Content> {
        match self {
            Self::Tile(pool, tile) => match pool.layer().filter(|_| pool != Pool::Elev) {
                Some(layer) => loader.image(layer, tile, *form).map(Content::Image),
                None => loader.heights(tile).map(|grid| Content::Heights(Arc::new(grid))),
            },
            Self::Mesh { patch, source, finest } => {
                let mesh = Content::Mesh(Arc::new(PatchMesh::build(
                    patch,
                    source.as_ref(),
                    finest.as_ref(),
                )));
                let found = Lookup { tile: Some(mesh), below: false, faults: Vec::new() };
                Loaded { found, source: "", timing: Timing::default() }
            }
        }
    }

    fn may_download(&self) -> bool {
        matches!(self, Self::Tile(..))
    }

    fn bulk(output: &Loaded<Content>) -> Bulk {
        output.found.tile.as_ref().map_or(0, Content::bulk)
    }
}
