//! The results as tables, which the terminal and the report both show.

use std::fmt::{self, Display};

use super::figures::{QUANTILES, rounded};
use super::tiles::{Pass, STAGES};
use super::{Flight, Results, Tiles, ViewFigures};

pub(super) const MIB: f64 = (1 << 20) as f64;

pub(super) struct Table {
    pub caption: String,
    /// The header first. A row may be shorter than the header.
    pub rows: Vec<Vec<String>>,
    /// How many columns, from the left, hold words and not numbers.
    pub word_columns: usize,
}

impl Table {
    fn new(caption: impl Display, words: &[&str], numbers: &[&str]) -> Self {
        let header = words.iter().chain(numbers).map(ToString::to_string).collect();
        Self { caption: caption.to_string(), rows: vec![header], word_columns: words.len() }
    }

    fn of_quantiles(caption: impl Display, words: &[&str]) -> Self {
        Self::new(caption, words, &QUANTILES.map(|(name, _)| name))
    }

    fn push(&mut self, words: &[&str], numbers: impl IntoIterator<Item = String>) {
        self.rows.push(words.iter().map(ToString::to_string).chain(numbers).collect());
    }
}

impl Tiles {
    pub(super) fn tables(&self) -> Vec<Table> {
        let mut all = self.all.table(&format!("Tiles, {} at a time", self.workers));
        all.push(&["any", "", "queue, when idle"], self.idle_queue_us.cells());
        let alone = self.alone.iter().map(|(kind, pass)| pass.table(&format!("Only {kind} files")));
        std::iter::once(all).chain(alone).collect()
    }
}

impl Pass {
    fn table(&self, subject: &str) -> Table {
        let Self { count, failed, seconds, per_second, layers } = self;
        let seconds = rounded(*seconds);
        let caption =
            format!("{subject}: {count} in {seconds} s, {per_second:.0} a second, {failed} failed");
        let mut table = Table::of_quantiles(caption, &["layer", "source", "µs"]);
        for (layer, figures) in layers {
            for (source, stages) in &figures.sources {
                let source = format!("{source} ({})", stages.count);
                let mut names = [*layer, &source];
                for stage in STAGES.map(crate::Stage::name) {
                    let [layer, source] = std::mem::take(&mut names);
                    table.push(&[layer, source, stage], stages.us[stage].cells());
                }
            }
        }
        table
    }
}

pub(super) fn view_tables(views: &[ViewFigures]) -> Vec<Table> {
    let numbers =
        ["settle ms", "tiles", "patches", "triangles", "draws", "main thread ms", "frame ms"];
    let mut table = Table::new("Views, each from empty memory (medians)", &["view"], &numbers);
    for view in views {
        let name = format!("{}{}", view.name, if view.over_budget { " (over budget)" } else { "" });
        let cells = [
            rounded(view.settle_ms),
            view.tiles_loaded.to_string(),
            view.patches.to_string(),
            view.triangles.to_string(),
            view.terrain_draw_calls.to_string(),
            rounded(view.main_thread_ms.median()),
            rounded(view.frame_ms.median()),
        ];
        table.push(&[&name], cells);
    }
    [table, pass_table(views)].into_iter().filter(|table| table.rows.len() > 1).collect()
}

fn pass_table(views: &[ViewFigures]) -> Table {
    // A pass that only some views have goes after the one that it follows in them.
    let mut names = Vec::new();
    for view in views {
        let mut next = 0;
        for &(name, _) in &view.pass_ms {
            next = 1 + names.iter().position(|&known| known == name).unwrap_or_else(|| {
                names.insert(next, name);
                next
            });
        }
    }
    let mut table =
        Table::new("GPU ms of each pass while the camera moves (medians)", &["view"], &names);
    for view in views.iter().filter(|view| !view.pass_ms.is_empty()) {
        let times = |name| view.pass_ms.iter().find(|pass| pass.0 == name);
        let cell = |&name| times(name).map_or("-".into(), |(_, times)| rounded(times.median()));
        table.push(&[&view.name], names.iter().map(cell));
    }
    table
}

impl Flight {
    pub(super) fn tables(&self) -> Vec<Table> {
        let caption = format!(
            "Flight: {} frames{}\n{} with holes, {} lacking detail\n{} of {} tiles never used; at most {:.0} of {:.0} MiB",
            self.frames,
            if self.drawn { "" } else { " (recorded, not drawn)" },
            self.frames_with_holes,
            self.frames_lacking_detail,
            self.tiles_wasted,
            self.tiles_loaded,
            self.peak_resident_bytes as f64 / MIB,
            self.budget_bytes as f64 / MIB,
        );
        let mut table = Table::of_quantiles(caption, &["ms"]);
        table.push(&["main thread"], self.main_thread_ms.cells());
        table.push(&["request to resident"], self.request_to_resident_ms.cells());
        vec![table]
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
        };
        f.write_str(&self.caption)?;
        for row in &self.rows {
            writeln!(f)?;
            for (column, cell) in row.iter().enumerate() {
                let gap = " ".repeat(width(column) - cell.chars().count());
                let is_word = column < self.word_columns;
                let [left, right] = if is_word { [cell, &gap] } else { [&gap, cell] };
                write!(f, "  {left}{right}")?;
            }
        }
        Ok(())
    }
}

impl Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)?;
        let tables = (self.tiles.iter().flat_map(Tiles::tables))
            .chain(view_tables(&self.views))
            .chain(self.flight.iter().flat_map(Flight::tables));
        tables.into_iter().try_for_each(|table| write!(f, "\n\n{table}"))
    }
}
