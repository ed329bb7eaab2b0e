//! The choice of map services, and the credits that the public ones require.

use std::fmt;

const GIBS: &str = "https://gibs.earthdata.nasa.gov/wmts/epsg4326/best";
const TERRAIN_TILES: &str =
    "https://s3.amazonaws.com/elevation-tiles-prod/terrarium/{z}/{x}/{y}.png";

/// Each credit, after a part of the addresses that call for it.
const CREDITS: [(&str, &str); 3] = [
    ("earthdata.nasa.gov/", "Imagery: NASA Global Imagery Browse Services (GIBS), EOSDIS"),
    (
        "elevation-tiles-prod",
        "Heights: Mapzen, USGS, NOAA, ArcticDEM, EU-DEM (Copernicus), LINZ, UK Environment Agency, \
         DGM Austria, Kartverket, CDEM Canada, INEGI \
         (https://github.com/tilezen/joerd/blob/master/docs/attribution.md)",
    ),
    ("mapterhorn.com/", "Heights: Mapterhorn (https://mapterhorn.com/attribution)"),
];

/// The map services of [`PlanetBuilder::online`](crate::PlanetBuilder::online). By default there are none.
///
/// Each is a URL template, in one of these forms:
///
/// | Kind | Placeholders |
/// |---|---|
/// | XYZ or TMS, in Web Mercator | `{z}`, `{x}`, and `{y}` or `{-y}` |
/// | WMS in EPSG:4326 or EPSG:3857 | `{bbox}`, and optionally `{width}` and `{height}` |
/// | WMTS on the geographic grid of NASA GIBS | `{level}`, `{row}`, `{col}` |
///
/// Any may have `{s}` for a subdomain and `{r}` for `@2x`. Options follow a `#`, joined by `&`:
/// `minzoom`, `maxzoom`, `size` in pixels, `subdomains`, and `encoding` (`terrarium` or `mapbox`).
///
/// ```
/// let mut services = terrella::Services::public();
/// services.imagery = Some("https://tiles.example.org/{z}/{x}/{y}.jpg#maxzoom=17".into());
/// services.credits.push("Imagery: Example Surveys".into());
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Services {
    /// The colour of the surface.
    pub imagery: Option<String>,
    /// Heights, encoded in colours.
    pub heights: Option<String>,
    /// A map in which water is opaque and land is transparent.
    pub water: Option<String>,
    /// Lights at night.
    pub lights: Option<String>,
    /// What the providers of your own templates ask to have shown.
    pub credits: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Imagery,
    Heights,
    Water,
    Lights,
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Services {
    /// NASA GIBS for imagery, water and lights, and Terrain Tiles on AWS for heights. They need no key.
    pub fn public() -> Self {
        let gibs = |layer: &str, set: &str, extension: &str, deepest: u8| {
            let tile = "{level}/{row}/{col}";
            Some(format!(
                "{GIBS}/{layer}/default/default/{set}/{tile}.{extension}#maxzoom={deepest}"
            ))
        };
        Self {
            imagery: gibs("BlueMarble_NextGeneration", "500m", "jpeg", 7),
            heights: Some(TERRAIN_TILES.to_owned()),
            water: gibs("MODIS_Water_Mask", "250m", "png", 8),
            lights: gibs("VIIRS_CityLights_2012", "500m", "jpeg", 7),
            credits: Vec::new(),
        }
    }

    pub(super) fn templates(&self) -> [(Role, Option<&str>); 4] {
        let Self { imagery, heights, water, lights, .. } = self;
        [
            (Role::Imagery, imagery),
            (Role::Heights, heights),
            (Role::Water, water),
            (Role::Lights, lights),
        ]
        .map(|(role, template)| (role, template.as_deref()))
    }

    /// Those of the public services that are in use, and then the user's.
    pub(crate) fn all_credits(&self) -> impl Iterator<Item = &str> {
        let templates = self.templates().into_iter().filter_map(|(_, template)| template);
        let is_used =
            move |(mark, _): &(&str, &str)| templates.clone().any(|text| text.contains(mark));
        let known = CREDITS.into_iter().filter(is_used).map(|(_, credit)| credit);
        known.chain(self.credits.iter().map(String::as_str))
    }
}

/// Leaves out the templates, which may hold tokens.
impl fmt::Debug for Services {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Services").field("credits", &self.credits).finish_non_exhaustive()
    }
}
