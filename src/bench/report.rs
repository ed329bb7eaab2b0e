//! The results as one self-contained HTML page.

use std::fmt;

use super::flight::Frame;
use super::plot::{Escaped, Plot};
use super::table::{MIB, Table, view_tables};
use super::tiles::STAGES;
use super::{Flight, Results, Tiles, ViewFigures};
use crate::Stage;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>terrella bench</title>
<style>
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 1px solid #8886; margin-top: 2.5rem }
table { border-collapse: collapse; margin: 1rem 0; min-width: 60%; font-variant-numeric: tabular-nums }
caption, figcaption { font-weight: 600; text-align: left; white-space: pre-line; margin-bottom: .3rem }
th, td { padding: .1rem .6rem; text-align: right }
th { border-bottom: 1px solid #888 }
tr:nth-child(even) { background: #8881 }
.word { text-align: left }
figure { display: inline-block; vertical-align: top; width: min(100%, 29rem); margin: .8rem 1rem .8rem 0 }
figure span { border-left: .8rem solid; padding: 0 .6rem 0 .3rem; font-size: .85rem }
text { fill: currentColor; font-size: 11px }
text:not([text-anchor]) { text-anchor: middle }
.rule { stroke: #8884 }
polyline { fill: none; stroke-width: 1.5; stroke-linejoin: round }
</style>
<h1>terrella bench</h1>"#;

impl Results {
    pub fn html(&self) -> String {
        let page = fmt::from_fn(|f| {
            writeln!(f, "{HEAD}\n<p>{}</p>", Escaped(&self.title))?;
            if let Some(tiles) = &self.tiles {
                part(f, "Tiles", &tiles.tables(), &tile_plots(tiles))?;
            }
            if !self.views.is_empty() {
                part(f, "Views", &view_tables(&self.views), &view_plots(&self.views))?;
            }
            if let Some(flight) = &self.flight {
                part(f, "Flight", &flight.tables(), &flight_plots(flight))?;
            }
            writeln!(f, "</html>")
        });
        page.to_string()
    }
}

fn part(f: &mut fmt::Formatter<'_>, name: &str, tables: &[Table], plots: &[Plot]) -> fmt::Result {
    writeln!(f, "<h2>{name}</h2>")?;
    for Table { caption, rows, word_columns } in tables {
        write!(f, "<table><caption>{}</caption>", Escaped(caption))?;
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            write!(f, "<tr>")?;
            for (column, cell) in row.iter().enumerate() {
                let class = if column < *word_columns { r#" class="word""# } else { "" };
                write!(f, "<{tag}{class}>{}</{tag}>", Escaped(cell))?;
            }
            writeln!(f, "</tr>")?;
        }
        writeln!(f, "</table>")?;
    }
    plots.iter().try_for_each(|plot| write!(f, "{plot}"))
}

fn tile_plots(tiles: &Tiles) -> Vec<Plot> {
    let passes =
        if tiles.alone.is_empty() { vec![&tiles.all] } else { tiles.alone.values().collect() };
    let mut plots = Vec::new();
    for (layer, figures) in passes.into_iter().flat_map(|pass| &pass.layers) {
        for (source, stages) in &figures.sources {
            let times = STAGES.map(Stage::name).map(|stage| (stage, &stages.us[stage]));
            plots.push(Plot::of_percentiles(format!("{layer} ({source}), µs a tile"), times));
        }
    }
    plots.sort_by(|a, b| a.title.cmp(&b.title));
    plots
}

fn view_plots(views: &[ViewFigures]) -> Vec<Plot> {
    let main_thread = views.iter().map(|view| (&*view.name, &view.main_thread_ms));
    let frame = views.iter().map(|view| (&*view.name, &view.frame_ms));
    vec![
        Plot::of_percentiles("Main thread, ms a settled frame".into(), main_thread),
        Plot::of_percentiles("Whole frame, ms".into(), frame),
    ]
}

fn flight_plots(flight: &Flight) -> Vec<Plot> {
    let by_frame = |title: &str, value: fn(&Frame) -> f64| Plot {
        title: title.into(),
        x_label: "frame",
        x_end: flight.frames as f64,
        is_logarithmic: false,
        lines: vec![("each frame".into(), flight.timeline.iter().map(value).collect())],
    };
    let waits = [("all tiles", &flight.request_to_resident_ms)];
    vec![
        by_frame("Main thread, ms", |frame| frame.main_thread.as_secs_f64() * 1e3),
        Plot::of_percentiles("Request to resident, ms".into(), waits),
        by_frame("Patches still loading", |frame| frame.stand_ins as f64),
        by_frame("Tile memory, MiB", |frame| frame.resident_bytes as f64 / MIB),
    ]
}
