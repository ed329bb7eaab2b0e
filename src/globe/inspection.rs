//! What the viewer's inspector needs beyond the public API.

use super::{Bases, Cast, Globe, Neighbours, Options};
use crate::error::Result;
use crate::geo::PatchId;
use crate::planet::Planet;

impl Globe {
    /// The visible patches of the first view of the last update.
    pub(crate) fn drawn_patches(&self) -> impl Iterator<Item = PatchId> {
        let drawing = self.streamer.plans().first().map(|plan| &plan.drawing);
        drawing.into_iter().flat_map(|drawing| drawing.visible()).map(|patch| patch.id)
    }

    /// Takes its tiles from now on from `planet`, which is the same body opened again. The waker must be
    /// set anew.
    pub(crate) fn reload(&mut self, planet: &Planet, options: &Options) -> Result<()> {
        self.start_afresh(planet, options)?;
        // Bases and vessels stand on ground that may have changed.
        (self.bases, self.cast) = (Bases::new(planet), Cast::new(planet));
        (self.planet, self.neighbours) = (planet.clone(), Neighbours::new(planet));
        Ok(())
    }
}
