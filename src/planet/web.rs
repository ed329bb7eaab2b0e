//! The parts of a planet that come over the network: folders on web servers, and map services.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::builder::{Part, PlanetBuilder};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::store::http::{Client, Site, Url};
use crate::store::online::{Online, Services};
use crate::store::{Stack, TileFiles};
use crate::world::ConfigFile;

#[derive(Clone)]
pub(super) enum WebPart {
    Folder(String),
    Services(Services),
}

impl WebPart {
    /// None for a path that is not an `http` or `https` address.
    pub fn at(path: &Path) -> Option<Self> {
        let text = path.to_str()?;
        let (scheme, _) = text.split_once("://")?;
        let is_web = ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known));
        is_web.then(|| Self::Folder(text.to_owned()))
    }

    pub fn credits(&self) -> Vec<&str> {
        match self {
            Self::Folder(_) => Vec::new(),
            Self::Services(services) => services.all_credits().collect(),
        }
    }
}

impl PlanetBuilder {
    /// Adds tiles that are made from map services as they are needed. What was added before shows
    /// wherever they have nothing, and while they cannot be reached.
    ///
    /// Show the planet's [credits](crate::Planet::credits) with its picture.
    ///
    /// ```no_run
    /// # use terrella::{Planet, Services};
    /// let earth = Planet::builder().earth().online(Services::public()).build()?;
    /// # Ok::<(), terrella::Error>(())
    /// ```
    pub fn online(mut self, services: Services) -> Self {
        self.parts.push(Part::Web(WebPart::Services(services)));
        self
    }

    /// Keeps downloads in this folder. The default is what the variable `TERRELLA_CACHE` names, else
    /// `terrella` in the platform's cache folder.
    pub fn cache_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.cache.folder = Some(folder.into());
        self
    }

    /// Limits the downloads that are kept. The default is 2 GiB, and 0 keeps none.
    pub fn cache_limit_bytes(mut self, bytes: u64) -> Self {
        self.cache.limit_bytes = Some(bytes);
        self
    }
}

/// A builder's web parts, opened.
#[derive(Default)]
pub(super) struct Web {
    /// None if there are no such parts.
    client: Option<Arc<Client>>,
    /// Each with the address that the builder was given.
    sites: Vec<(String, Arc<Site>)>,
}

impl Web {
    pub fn open(choices: &PlanetBuilder) -> Result<Self> {
        let mut web = Self::default();
        for part in &choices.parts {
            let Part::Web(part) = part else { continue };
            let client = web
                .client
                .get_or_insert_with(|| Client::new(&choices.cache, choices.warnings.clone()));
            let WebPart::Folder(address) = part else { continue };
            let url = Url::parse(address)?;
            if choices.files == Some(TileFiles::Loose) {
                return Err(Error::invalid(
                    "only archives are read from a server, and no loose tiles",
                )
                .about(url));
            }
            let body = choices.body.as_deref().unwrap_or("Earth");
            web.sites
                .push((address.clone(), Site::open(client, &url, body, &choices.warnings)?.into()));
        }
        Ok(web)
    }

    pub fn site(&self, part: &WebPart) -> Option<&Arc<Site>> {
        let WebPart::Folder(address) = part else { return None };
        self.sites.iter().find(|(known, _)| known == address).map(|(_, site)| site)
    }

    pub fn lay_over(&self, part: &WebPart, stack: &mut Stack, warnings: &Warnings) -> Result<()> {
        if let (WebPart::Services(services), Some(client)) = (part, &self.client) {
            stack.lay_over(Arc::new(Online::new(services, client, stack.clone(), warnings)?));
        }
        self.site(part).inspect(|site| site.lay_over(stack));
        Ok(())
    }
}

/// Looks for a site's config where it would be beside a folder.
pub(super) fn config_of(site: &Site, warnings: &Warnings) -> Result<Option<ConfigFile>> {
    let name = &site.name;
    let found = site.read_text(&[format!("{name}.cfg"), format!("../../Config/{name}.cfg")])?;
    if found.is_none() {
        let fault =
            format!("there is no {name}.cfg, so the body is airless and has Earth's radius");
        warnings.report(Error::new(ErrorKind::NotFound, fault).about(&site.folder));
    }
    Ok(found.map(|(address, text)| ConfigFile::of_text(&address, &text)))
}

/// Likewise for the legend of its labels.
pub(super) fn legend_of(site: &Site, warnings: &Warnings) -> Option<ConfigFile> {
    let places = ["Label.cfg".to_owned(), format!("../../Config/{}/Label.cfg", site.name)];
    let (address, text) = warnings.unless_faulty(site.read_text(&places))??;
    Some(ConfigFile::of_text(&address, &text))
}
