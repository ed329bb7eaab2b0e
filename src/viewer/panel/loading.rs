//! The loader's figures, and a plot of where each tile's time goes.

use std::time::Duration;

use egui::{Align2, FontId, Rect, Ui, pos2, vec2};

use super::theme::{ACCENT, FAINT, TEXT, WARNING, WELL, row, time_text};
use crate::{Globe, Latency, Layer, Stage};

/// The plots' axis is logarithmic, from 1 µs, and spans this many powers of ten.
const DECADES: f32 = 6.5;
const BINS: usize = 39;
const NAME_WIDTH: f32 = 50.0;
const FIGURE_WIDTH: f32 = 48.0;

/// Which tiles are plotted: those of one layer and kind of source, or all.
pub(super) type Series = Option<(Layer, &'static str)>;

pub(super) fn show(ui: &mut Ui, globe: &Globe, series: &mut Series) {
    let stats = globe.stats();
    row(ui, "Patches", format!("{}, to level {}", stats.patches, stats.max_level));
    row(ui, "Tiles", format!("{} loaded, {} to come", stats.tiles_loaded, stats.missing));
    row(ui, "Memory", format!("{} MiB", stats.resident_bytes >> 20));
    if stats.over_budget {
        ui.colored_label(WARNING, "Detail is limited by --memory.");
    }
    if stats.tiles_failed > 0 {
        let text = format!("Unreadable tiles: {}. The terminal names them.", stats.tiles_failed);
        ui.colored_label(WARNING, text);
    }

    let name = |series: Series| {
        series.map_or("All tiles".to_owned(), |(layer, source)| format!("{layer}, {source}"))
    };
    egui::ComboBox::from_id_salt("series").selected_text(name(*series)).show_ui(ui, |ui| {
        for choice in [None].into_iter().chain(globe.latencies().series().map(Some)) {
            ui.selectable_value(series, choice, name(choice));
        }
    });
    let (layer, source) = series.unzip();
    for stage in Stage::ALL {
        plot(ui, stage, &globe.latencies().get(stage, layer, source));
    }
    let (_, line) = ui.allocate_space(vec2(ui.available_width(), 12.0));
    let label = |x, align, text| {
        ui.painter().text(pos2(x, line.top()), align, text, FontId::proportional(10.0), FAINT);
    };
    for (micros, text) in [(1, "1 µs"), (1_000, "1 ms"), (1_000_000, "1 s")] {
        let x = plot_area(line).x_range();
        label(egui::lerp(x, along_axis(Duration::from_micros(micros))), Align2::CENTER_TOP, text);
    }
    label(line.right(), Align2::RIGHT_TOP, "median");
}

fn plot_area(line: Rect) -> Rect {
    line.with_min_x(line.left() + NAME_WIDTH).with_max_x(line.right() - FIGURE_WIDTH)
}

fn along_axis(time: Duration) -> f32 {
    ((time.as_secs_f32() * 1e6).max(1.0).log10() / DECADES).min(1.0)
}

/// How many of a hundred evenly spaced quantiles fall in each bin.
fn histogram(latency: &Latency) -> [u8; BINS] {
    let mut bins = [0; BINS];
    for percent in (0..100).filter(|_| latency.count() > 0) {
        let time = latency.quantile((f64::from(percent) + 0.5) / 100.0);
        bins[((along_axis(time) * BINS as f32) as usize).min(BINS - 1)] += 1;
    }
    bins
}

fn plot(ui: &mut Ui, stage: Stage, latency: &Latency) {
    let (line, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 18.0), egui::Sense::hover());
    let (painter, area, font) = (ui.painter(), plot_area(line), FontId::proportional(12.0));
    painter.text(line.left_center(), Align2::LEFT_CENTER, stage.name(), font.clone(), FAINT);
    painter.rect_filled(area, 2, WELL);
    let bins = histogram(latency);
    let tallest = f32::from(bins.into_iter().fold(1, u8::max));
    let width = area.width() / BINS as f32;
    for (bin, count) in bins.into_iter().enumerate().filter(|&(_, count)| count > 0) {
        let height = (area.height() * f32::from(count) / tallest).max(1.0);
        let corner = area.left_bottom() + vec2(bin as f32 * width, -height);
        painter.rect_filled(Rect::from_min_size(corner, vec2(width, height)), 0, ACCENT);
    }
    let [median, p95, p99, most] = [0.5, 0.95, 0.99, 1.0].map(|at| time_text(latency.quantile(at)));
    painter.text(line.right_center(), Align2::RIGHT_CENTER, median, font, TEXT);
    response
        .on_hover_text(format!("{} tiles: p95 {p95}, p99 {p99}, longest {most}", latency.count()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_fall_in_six_bins_to_the_decade() {
        let mut latency = Latency::default();
        for micros in [12, 12, 12, 1_200] {
            latency.record(Duration::from_micros(micros));
        }
        let bins = histogram(&latency);
        assert_eq!((bins[6], bins[18]), (75, 25));
    }
}
