//! The arguments for map services and for the cache of downloads.

use std::path::{Path, PathBuf};

use super::source::is_online;
use crate::{PlanetBuilder, Services};

/// In place of a template, it leaves a public service out.
const NO_SERVICE: &str = "none";

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct NetworkArgs {
    /// Surface colour from an XYZ, TMS or WMS service, such as 'https://host/{z}/{x}/{y}.jpg#maxzoom=17'
    #[arg(long, value_name = "TEMPLATE|none", help_heading = "Network")]
    imagery: Option<String>,
    /// Heights from a service, as Terrarium, or Terrain-RGB with '#encoding=mapbox'
    #[arg(long, value_name = "TEMPLATE|none", help_heading = "Network")]
    heights: Option<String>,
    /// Water from a service in which it is opaque and land is transparent
    #[arg(long, value_name = "TEMPLATE|none", help_heading = "Network")]
    water: Option<String>,
    /// Night lights from a service
    #[arg(long, value_name = "TEMPLATE|none", help_heading = "Network")]
    lights: Option<String>,
    /// A credit to show for your own services
    #[arg(long, value_name = "TEXT", help_heading = "Network")]
    credit: Vec<String>,
    /// Where to keep downloads [default: $TERRELLA_CACHE, else the platform's cache folder]
    #[arg(long, value_name = "DIR", help_heading = "Network")]
    cache: Option<PathBuf>,
    /// The most that they may take; 0 keeps none [default: 2048]
    #[arg(long, value_name = "MIB", help_heading = "Network")]
    cache_size: Option<u32>,
}

impl NetworkArgs {
    /// Adds the source and its overlays. Without `online` among them, only the services that the
    /// user names are used, directly over the source.
    pub fn add(
        &self,
        mut builder: PlanetBuilder,
        source: Option<&Path>,
        overlays: &[PathBuf],
    ) -> PlanetBuilder {
        if let Some(folder) = &self.cache {
            builder = builder.cache_folder(folder);
        }
        if let Some(mib) = self.cache_size {
            builder = builder.cache_limit_bytes(u64::from(mib) << 20);
        }
        let add = |builder: PlanetBuilder, path: &Path| match is_online(path) {
            true => builder.online(self.services(Services::public())),
            false => builder.folder(path),
        };
        let overlays = overlays.iter().map(PathBuf::as_path);
        builder = source.into_iter().fold(builder, add);
        let own = self.services(Services::default());
        if own != Services::default() && !source.into_iter().chain(overlays.clone()).any(is_online)
        {
            builder = builder.online(own);
        }
        overlays.fold(builder, add)
    }

    fn services(&self, mut services: Services) -> Services {
        let Services { imagery, heights, water, lights, credits } = &mut services;
        for (service, (_, choice)) in
            [imagery, heights, water, lights].into_iter().zip(self.templates())
        {
            if let Some(choice) = choice {
                *service = (choice != NO_SERVICE).then(|| choice.clone());
            }
        }
        credits.clone_from(&self.credit);
        services
    }

    fn templates(&self) -> [(&'static str, &Option<String>); 4] {
        let Self { imagery, heights, water, lights, .. } = self;
        [("imagery", imagery), ("heights", heights), ("water", water), ("lights", lights)]
    }

    /// For opening another planet.
    #[cfg(feature = "viewer")]
    pub fn without_services(&self) -> Box<Self> {
        Box::new(Self { cache: self.cache.clone(), cache_size: self.cache_size, ..Self::default() })
    }

    /// The names and values of the options that shape the picture.
    #[cfg(feature = "viewer")]
    pub fn options(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let templates =
            self.templates().into_iter().filter_map(|(name, text)| Some((name, text.as_deref()?)));
        templates.chain(self.credit.iter().map(|credit| ("credit", credit.as_str())))
    }
}
