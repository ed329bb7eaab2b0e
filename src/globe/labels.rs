//! Switching a globe's labels, and asking which are drawn.

use std::sync::Arc;

use super::Globe;
use crate::error::Result;
use crate::labels::{DrawnLabel, LabelType, Opener};
use crate::planet::Planet;
use crate::view::View;

pub(super) fn opener(planet: &Planet) -> Opener {
    let planet = planet.clone();
    Arc::new(move || planet.catalogue().clone())
}

impl Globe {
    /// The planet's types of label, and whether each is on. They start as its files say.
    ///
    /// It blocks while those files are first read, which an update with labels does in the background.
    pub fn label_types(&self) -> Vec<LabelType> {
        self.planet.catalogue().types(&self.labeller.switches)
    }

    /// Switches a [`LabelType`] by its name, a whole group of them, or `all`, in any letter case. A view
    /// without [`Effect::Labels`](crate::Effect::Labels) shows none, whatever the switches.
    ///
    /// It blocks as [`label_types`](Self::label_types) does.
    pub fn switch_labels(&mut self, name: &str, is_on: bool) -> Result<()> {
        self.planet.catalogue().check_switch(name)?;
        self.labeller.switch(name, is_on);
        Ok(())
    }

    /// Makes sure that a label that was searched for is not crowded out or switched off.
    #[cfg(feature = "cli")]
    pub(crate) fn favour_label(&mut self, found: &crate::labels::Found) {
        self.labeller.favour(found);
    }

    /// The labels of one of the views of the last update, the most important first.
    pub fn drawn_labels(&self, view: &View) -> Result<Vec<DrawnLabel>> {
        Ok(self.labeller.drawn(self.streamer.plan_of(view)?.0))
    }
}

/// What the viewer needs, whose thread must not wait for a file.
#[cfg(feature = "viewer")]
impl Globe {
    /// None until the files have been read.
    pub(crate) fn label_types_if_read(&self) -> Vec<LabelType> {
        let catalogue = self.labeller.catalogue();
        catalogue.map_or_else(Vec::new, |catalogue| catalogue.types(&self.labeller.switches))
    }

    /// Names and states, in their order. One that names no type does nothing.
    pub(crate) fn label_switches(&self) -> &[(String, bool)] {
        &self.labeller.switches
    }

    /// The fewest switches that turn the files' states into the present ones.
    pub(crate) fn label_changes(&self) -> Vec<(String, bool)> {
        let initial =
            self.labeller.catalogue().into_iter().flat_map(|catalogue| catalogue.types(&[]));
        let pairs = self.label_types_if_read().into_iter().zip(initial);
        let changed = pairs.filter(|(now, initial)| now.is_on != initial.is_on);
        changed.map(|(now, _)| (now.full_name(), now.is_on)).collect()
    }

    pub(crate) fn add_label_switches(&mut self, switches: &[(String, bool)]) {
        switches.iter().for_each(|(name, is_on)| self.labeller.switch(name, *is_on));
    }

    /// Has labels drawn at this size. For a view of another size they are then left out of the picture,
    /// and wait on [`label_sheet`](Self::label_sheet).
    pub(crate) fn set_label_sheet_size(&mut self, size_px: [u32; 2]) {
        self.labeller.sheet_px = Some(size_px);
    }

    /// The first view's labels as they were last drawn: sRGB, multiplied by their opacity.
    pub(crate) fn label_sheet(&self) -> Option<&wgpu::TextureView> {
        self.renderer.label_sheet()
    }
}
