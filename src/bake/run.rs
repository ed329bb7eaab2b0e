//! One bake from start to end.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::config::{ConfigFiles, Facts};
use super::input::{self, Placement};
use super::output::{Output, Storage, Written, open_folder};
use super::pile::Pile;
use super::plan::{DEEPEST_LEVEL, Planner};
use super::raster::{Cache, Raster, Role};
use super::shard::{Division, Done, Manifest};
use super::stored::Stored;
use super::{Progress, Recipe, labels};
use crate::error::{Error, Result, Warnings};
use crate::formats::{Layer, lab};
use crate::geo::TileId;
use crate::planet::Planet;
use crate::store::{Stack, TileFiles};
use crate::world::Body;

/// For the decoded pixels of all the inputs together.
pub(super) const CACHE_BYTES: usize = 384 << 20;
/// In one layer. A whole Earth of 30 m heights has a third as many.
const MAX_TILES: usize = 1 << 27;
/// That of Orbiter's own Earth and Moon.
const USUAL_HEIGHT_STEP_M: f64 = 0.5;

/// Everything that making a tile needs. Each layer's module adds its methods.
pub(super) struct Baker<'a> {
    pub recipe: &'a Recipe,
    pub radius_m: f64,
    pub height_step_m: f32,
    /// What lies around and under the rasters.
    pub under: Stored,
    /// What the output folder held at the start.
    pub folder: Stack,
    pub surf: Pile,
    pub water: Pile,
    /// Where heights may be flattened.
    pub sea: Pile,
    pub lights: Pile,
    pub heights: Pile,
    pub clouds: Pile,
    pub cloud_colours: Pile,
    pub output: Output,
    /// The greatest height or depth written.
    pub tallest_m: AtomicU64,
}

/// Bakes the recipe over `base`, or without one over what its folder holds.
pub(crate) fn bake(
    recipe: &Recipe,
    base: Option<&Planet>,
    warnings: &Warnings,
) -> Result<Vec<Written>> {
    let is_new = !recipe.output.exists();
    let baked = Baker::new(recipe, base, warnings).and_then(|mut baker| {
        baker.open_inputs()?;
        baker.run()
    });
    if baked.is_err() && is_new {
        // This succeeds only if the folder is empty.
        std::fs::remove_dir(&recipe.output).ok();
    }
    baked
}

impl<'a> Baker<'a> {
    pub fn new(recipe: &'a Recipe, base: Option<&Planet>, warnings: &Warnings) -> Result<Self> {
        let storage =
            if recipe.loose { Storage::Loose } else { Storage::Archives(recipe.look.effort()) };
        let output = Output::create(&recipe.output, storage)?;
        recipe.shard.map_or(Ok(()), |shard| shard.prepare(&recipe.output))?;
        let folder = open_folder(&recipe.output, TileFiles::Both)?;
        let ConfigFiles { name, config, .. } = ConfigFiles::of(&recipe.output);
        let own_body =
            config.is_file().then(|| Body::read(&config, &name, warnings)).transpose()?;
        if let Some((body, radius_m)) = own_body.as_ref().zip(recipe.radius)
            && body.radius_m != radius_m
        {
            let fault =
                format!("its Size is {}, and --radius does not change a config", body.radius_m);
            warnings.report(Error::invalid(fault).in_file(&config));
        }
        let mut new_body =
            base.map_or_else(|| Body::without_config(&name), |base| base.body().clone());
        new_body.radius_m = recipe.radius.unwrap_or(new_body.radius_m);
        let body = own_body.unwrap_or(new_body);
        let step_m = recipe.look.height_step.or(body.height_step_m).unwrap_or(USUAL_HEIGHT_STEP_M);
        let under = Stored {
            stack: base.map_or(&folder, Planet::stack).clone(),
            height_step_m: base.map_or(&body, Planet::body).height_step_m,
            // The folder's own edits stay edits, so that they can still be reverted.
            with_mods: base.is_some(),
            warnings: warnings.clone(),
        };
        Ok(Self::without_inputs(recipe, body.radius_m, step_m as f32, under, folder, output))
    }

    pub fn without_inputs(
        recipe: &'a Recipe,
        radius_m: f64,
        height_step_m: f32,
        under: Stored,
        folder: Stack,
        output: Output,
    ) -> Self {
        Self {
            recipe,
            radius_m,
            height_step_m,
            under,
            folder,
            surf: Pile::default(),
            water: Pile::default(),
            sea: Pile::default(),
            lights: Pile::default(),
            heights: Pile::default(),
            clouds: Pile::default(),
            cloud_colours: Pile::default(),
            output,
            tallest_m: AtomicU64::new(0),
        }
    }

    /// Each pile, with the layer that is made from it.
    pub fn piles(&self) -> [(Layer, &Pile); 7] {
        [
            (Layer::Surf, &self.surf),
            (Layer::Surf, &self.water),
            (Layer::Surf, &self.lights),
            (Layer::Elev, &self.heights),
            (Layer::Elev, &self.sea),
            (Layer::Cloud, &self.clouds),
            (Layer::Cloud, &self.cloud_colours),
        ]
    }

    /// In the order of [`piles`](Self::piles).
    pub fn piles_mut(&mut self) -> [&mut Pile; 7] {
        let Self { surf, water, lights, heights, sea, clouds, cloud_colours, .. } = self;
        [surf, water, lights, heights, sea, clouds, cloud_colours]
    }

    fn open_inputs(&mut self) -> Result<()> {
        let Recipe { inputs, look, bounds, output, .. } = self.recipe;
        let cache = Cache::new(CACHE_BYTES, output);
        let placement = Placement {
            bounds: *bounds,
            default: Some(input::WHOLE_GLOBE),
            radius_m: self.radius_m,
        };
        let open = |paths: &[PathBuf], role| -> Result<Vec<Raster>> {
            let sheets = input::open_all(paths, role, placement)?.into_iter();
            sheets.map(|sheet| Raster::new(sheet, role, look.blend, &cache)).collect()
        };
        self.water = Pile(open(&inputs.water, Role::Water)?);
        self.sea = Pile(open(look.flat_sea.as_slice(), Role::Water)?);
        self.lights = Pile(open(&inputs.lights, Role::Colour)?);
        self.clouds = Pile(open(&inputs.clouds, Role::Opacity)?);
        let mut coloured = inputs.clouds.clone();
        coloured.retain(|path| input::has_colour_and_alpha(path));
        self.cloud_colours =
            Pile(open(&[coloured, inputs.cloud_colour.clone()].concat(), Role::CloudColour)?);
        for mut raster in open(&inputs.height, Role::Height)? {
            if let Some(step_m) = look.smooth_terraces {
                raster = raster.without_terraces(step_m as f32)?;
            }
            raster.fills_every_void = raster.is_regional()
                && self.heights.is_empty()
                && !self.under.has_layer(Layer::Elev);
            self.heights.0.push(raster);
        }
        for raster in open(&inputs.surf, Role::Colour)? {
            if look.match_colours && raster.is_regional() {
                self.surf.push_matched(raster, |tile| self.under.image(Layer::Surf, tile))?;
            } else {
                self.surf.0.push(raster);
            }
        }
        Ok(())
    }

    pub fn planner(&self) -> Planner<'_> {
        Planner {
            max_level: self.recipe.max_level.unwrap_or(DEEPEST_LEVEL),
            only: self.recipe.only,
            folder: &self.folder,
            under: &self.under.stack,
            limit: MAX_TILES,
        }
    }

    /// Each layer's tiles, from north to south with all levels together, so that each raster is
    /// swept through once.
    fn jobs(&self) -> Result<Vec<(Layer, TileId)>> {
        let lacks_surf = !self.under.has_layer(Layer::Surf);
        let mut surface = vec![&self.surf, &self.water, &self.lights];
        if lacks_surf && self.surf.is_empty() {
            surface.push(&self.heights);
        }
        let mut jobs = Vec::new();
        for (layer, piles) in [
            (Layer::Surf, surface),
            (Layer::Elev, vec![&self.heights]),
            (Layer::Cloud, vec![&self.clouds, &self.cloud_colours]),
        ] {
            if piles.iter().any(|pile| !pile.is_empty()) || layer == Layer::Surf && lacks_surf {
                let mut tiles = Vec::from_iter(
                    self.planner().tiles_for(layer, piles.iter().flat_map(|pile| &pile.0))?,
                );
                let south_edge = |tile: &TileId| {
                    (tile.row() + 1) << (TileId::MAX_LEVEL - tile.level().max(TileId::ROOT_LEVEL))
                };
                tiles.sort_by_key(|tile| (south_edge(tile), std::cmp::Reverse(tile.level())));
                jobs.extend(tiles.into_iter().map(|tile| (layer, tile)));
            }
        }
        Ok(jobs)
    }

    fn run(&self) -> Result<Vec<Written>> {
        let (jobs, shard) = (self.jobs()?, self.recipe.shard);
        let label_kinds = if shard.is_none_or(|shard| shard.index == 1) {
            self.bake_labels()?
        } else {
            String::new()
        };
        let Some(shard) = shard else {
            self.make(&jobs)?;
            return self.finish(&label_kinds);
        };
        let division = Division::new(shard, &jobs);
        self.make(&division.own)?;
        let pieces = self.leave_for_merge(&division, shard.index == 1)?;
        let written = self.output.commit(&self.under.warnings, |_| Ok(()))?;
        let done = Done {
            bake: self.recipe.checksum(&jobs),
            tiles: written.iter().map(|written| written.tiles).sum(),
            facts: self.facts(&label_kinds),
            pieces,
        };
        Manifest { shard, done: Some(done) }.write(&self.recipe.output).map(|()| written)
    }

    /// Returns the types of label that were written.
    fn bake_labels(&self) -> Result<String> {
        let mut places = Vec::new();
        for path in &self.recipe.inputs.labels {
            places.extend(labels::read(path)?);
        }
        let mut kinds = BTreeSet::new();
        if !places.is_empty() {
            for (tile, labels) in labels::tiles(places, &self.under)? {
                kinds.extend(labels.iter().map(|label| label.kind));
                self.output.put(Layer::Label, tile, lab::write(&labels))?;
            }
        }
        Ok(kinds.into_iter().collect())
    }

    pub fn make(&self, jobs: &[(Layer, TileId)]) -> Result<()> {
        let progress = Progress::new("baking", jobs.len());
        // Bridging hands the jobs out in order, where splitting would start threads far apart.
        jobs.iter().par_bridge().try_for_each(|&(layer, tile)| {
            progress.advance();
            match layer {
                Layer::Elev => self.bake_heights(tile),
                Layer::Cloud => self.bake_clouds(tile),
                _ => self.bake_surface(tile),
            }
        })?;
        self.under.stack.check_answered()
    }

    fn facts(&self, label_kinds: &str) -> Facts {
        Facts {
            radius_m: self.radius_m,
            height_step_m: self.height_step_m.into(),
            tallest_m: self.tallest_m.load(Ordering::Relaxed) as f64,
            label_kinds: label_kinds.to_owned(),
        }
    }

    /// Puts the tiles in the folder, with a config and a legend for them.
    pub fn finish(&self, label_kinds: &str) -> Result<Vec<Written>> {
        let warnings = &self.under.warnings;
        self.output.commit(warnings, |written| {
            ConfigFiles::of(&self.recipe.output).complete(
                &self.facts(label_kinds),
                written,
                warnings,
            )
        })
    }
}
