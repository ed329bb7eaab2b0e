//! Feeds any bytes to the parser that `TERRELLA_PARSER` names. `scripts/fuzz` runs each in turn.
//!
//! The parsers are private to terrella and need no GPU, so their modules are compiled in here.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of the included modules are called")]

#[path = "../../src/bake"]
mod bake {
    mod change;
    mod files;
    pub mod input;
    pub mod lattice;
    pub mod raster;

    pub fn journal_entries(text: &str) -> crate::Result<Vec<(&std::path::Path, bool)>> {
        change::entries(text)
    }
}
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/geo/mod.rs"]
mod geo;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/object.rs"]
mod object;
#[path = "../../src/store"]
mod store {
    pub mod archive;
    pub mod http {
        mod cache;
        mod exchange;
        mod incoming;
        #[path = "../../../fuzz/src/replies.rs"]
        pub mod replies;
        mod request;
        mod url;

        pub(crate) use url::Url;
    }
    pub mod online {
        mod grid;
        mod picture;
        mod services;
        mod template;

        pub fn fill_template(text: &str) -> crate::Result<super::http::Url> {
            let template = template::Template::parse(text, services::Role::Heights)?;
            template.url(grid::Address { zoom: *template.zooms.end(), row: 0, column: 0 })
        }
    }
    #[path = "legacy/tex.rs"]
    mod tex;

    pub fn read_tex(path: &std::path::Path) -> crate::Result<()> {
        let file = tex::TexFile::open(path)?;
        file.offsets(64).0.into_iter().try_for_each(|offset| file.image(offset).map(drop))
    }
    mod errand;
    mod loose;
    pub mod paths;
    pub mod source;
    mod stack;
    mod withdrawn;

    pub use source::{Presence, TileData, TileSource};
    pub use stack::TileFiles;
}
#[path = "../../src/structures/mod.rs"]
mod structures;
#[path = "../../src/view.rs"]
mod view;
#[path = "../../src/world/mod.rs"]
mod world;

mod parsers;

use std::sync::LazyLock;

use error::Result;

static PARSER: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    parsers::named(&std::env::var("TERRELLA_PARSER").expect("TERRELLA_PARSER names a parser"))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| PARSER(bytes));
