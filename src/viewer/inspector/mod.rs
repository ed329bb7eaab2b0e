//! The scenery author's tools: the tile grid, the tiles under the pointer, and height brushes.

mod brushes;
mod editor;
mod overlay;
mod supply;

use std::path::Path;

pub(super) use brushes::{Brushes, Kind as BrushKind};
use egui::{Align2, Rect, RichText, Stroke, StrokeKind, TextureHandle, Ui, vec2};
use overlay::Overlay;
use supply::Finding;

use super::controls::Action;
use super::panel::Subject;
use super::panel::theme::{self, ACCENT, WARNING, WELL};
use crate::geo::PatchId;
use crate::{Bounds, Globe, LatLng, TileId};

pub(super) struct Inspector {
    pub is_open: bool,
    pub brushes: Brushes,
    hides_grid: bool,
    /// The level to report on, in place of the one that is drawn.
    level: Option<u8>,
    /// The last ground that was pointed at, which stands while the pointer is on a panel.
    point: Option<LatLng>,
    report: Option<Report>,
}

struct Report {
    address: TileId,
    layers: Vec<(Finding, Option<TextureHandle>)>,
}

impl Inspector {
    pub fn new(brushes: Brushes) -> Self {
        Self { is_open: false, brushes, hides_grid: false, level: None, point: None, report: None }
    }

    /// For when the tiles have changed.
    pub fn forget(&mut self) {
        self.report = None;
    }

    pub fn show(&mut self, context: &egui::Context, subject: &Subject, actions: &mut Vec<Action>) {
        if !self.is_open {
            return;
        }
        let pointed = subject.pointed.map(|hit| hit.point);
        self.point = pointed.or(self.point);
        let point = self.point.unwrap_or(subject.pose.over);
        let level = self.level.or_else(|| drawn_level(subject.globe, point));
        let address = TileId::containing(level.unwrap_or(TileId::ROOT_LEVEL), point);
        // Reading tiles here would make a moving picture stutter.
        self.report.take_if(|report| report.address != address && subject.is_still);
        let report =
            self.report.get_or_insert_with(|| Report::new(context, subject.globe, address));

        let overlay = Overlay::new(context, subject.globe, &subject.camera);
        if !self.hides_grid {
            overlay.grid();
        }
        overlay.outline(report.address.bounds(), Stroke::new(2.0, ACCENT));
        self.brushes.mark(&overlay, pointed);

        theme::card(context, Align2::RIGHT_TOP, |ui| {
            ui.heading(format!("Tile {}", report.address));
            ui.horizontal(|ui| {
                let mut shows_grid = !self.hides_grid;
                ui.checkbox(&mut shows_grid, "Grid");
                let (mut level, mut is_fixed) = (address.level(), self.level.is_some());
                ui.checkbox(&mut is_fixed, "Fixed level");
                let range = TileId::ROOT_LEVEL..=TileId::MAX_LEVEL;
                is_fixed |=
                    ui.add(egui::DragValue::new(&mut level).range(range).speed(0.1)).changed();
                (self.hides_grid, self.level) = (!shows_grid, is_fixed.then_some(level));
            });
            ui.separator();
            self.brushes.show(ui, actions);
            ui.separator();
            for (finding, thumbnail) in &report.layers {
                ui.horizontal(|ui| layer_row(ui, report.address, finding, thumbnail.as_ref()));
            }
        });
    }
}

impl Report {
    fn new(context: &egui::Context, globe: &Globe, address: TileId) -> Self {
        let with_texture = |finding: Finding| {
            let thumbnail = finding.supply.as_ref().map(|supply| {
                context.load_texture(&supply.file, supply.thumbnail.clone(), Default::default())
            });
            (finding, thumbnail)
        };
        let findings = supply::findings(globe.planet(), address);
        Self { address, layers: findings.into_iter().map(with_texture).collect() }
    }
}

fn drawn_level(globe: &Globe, point: LatLng) -> Option<u8> {
    let holds_point = |patch: &PatchId| {
        let Bounds { west_deg, south_deg, east_deg, north_deg } = patch.bounds();
        (west_deg..=east_deg).contains(&point.lng_deg)
            && (south_deg..=north_deg).contains(&point.lat_deg)
    };
    globe.drawn_patches().find(holds_point).map(|patch| patch.level().min(TileId::MAX_LEVEL))
}

fn layer_row(ui: &mut Ui, address: TileId, finding: &Finding, thumbnail: Option<&TextureHandle>) {
    const SIDE_POINTS: f32 = 60.0;
    let height = if thumbnail.is_some() { SIDE_POINTS } else { 16.0 };
    let (_, rect) = ui.allocate_space(vec2(SIDE_POINTS, height));
    ui.painter().rect_filled(rect, 2, WELL);
    if let (Some(supply), Some(thumbnail)) = (&finding.supply, thumbnail) {
        egui::Image::from_texture(thumbnail).paint_at(ui, rect);
        if supply.tile != address {
            let part = PatchId::from(address).within(supply.tile);
            let [origin, size] =
                [part.origin, part.size].map(|[u, v]| vec2(u as f32, v as f32) * SIDE_POINTS);
            let used = Rect::from_min_size(rect.min + origin, size);
            ui.painter().rect_stroke(used, 0, (1.5, ACCENT), StrokeKind::Outside);
        }
    }
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let line = |ui: &mut Ui, text: RichText| ui.add(egui::Label::new(text.small()).truncate());
        if let Some(supply) = &finding.supply {
            ui.label(format!("{} {}", finding.layer, supply.tile));
            let kin = if supply.tile == address { "" } else { "ancestor, " };
            line(ui, RichText::new(format!("{kin}{}", supply.summary)).weak());
            let file = ui.add(
                egui::Button::new(RichText::new(short_name(&supply.file)).small())
                    .truncate()
                    .frame(false),
            );
            if file.on_hover_text(format!("{}\nClick to copy", supply.file)).clicked() {
                ui.ctx().copy_text(supply.file.clone());
            }
        } else {
            ui.weak(format!("No {}", finding.layer));
        }
        if let Some(fault) = &finding.fault {
            line(ui, RichText::new("A tile cannot be read").color(WARNING)).on_hover_text(fault);
        }
    });
}

/// The end of a path, which is what tells an archive or a loose tile from another.
fn short_name(file: &str) -> String {
    let parts: Vec<_> = Path::new(file).iter().map(|part| part.to_string_lossy()).collect();
    parts[parts.len().saturating_sub(3)..].join("/")
}
