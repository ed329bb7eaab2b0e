//! A planet folder on a web server.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::archive::RemoteArchive;
use super::request::{Download, Part, Request};
use super::{Client, Url};
use crate::error::{Error, ErrorKind, Result, Warnings};
use crate::formats::{Layer, text};
use crate::store::{Legend, Stack};

pub(crate) struct Site {
    client: Arc<Client>,
    pub folder: Url,
    pub name: String,
    archives: Vec<Arc<RemoteArchive>>,
    revision: Arc<AtomicU64>,
    /// The config, which is asked for together with the archives' headers.
    _own_config: Download,
}

impl Site {
    /// `url` is a planet folder, or an Orbiter root in which `body` is looked for.
    pub fn open(client: &Arc<Client>, url: &Url, body: &str, warnings: &Warnings) -> Result<Self> {
        for folder in [url.clone(), url.join(&format!("Textures/{body}"))?] {
            if let Some(site) = Self::open_folder(client, folder, warnings)? {
                return Ok(site);
            }
        }
        let names = Layer::ALL.map(|layer| format!("{layer}.tree")).join(", ");
        let fault = format!(
            "no planet here: the server has, or allows, none of {names} in Archive/ or in Textures/{body}/Archive/"
        );
        Err(Error::new(ErrorKind::NotFound, fault).about(url))
    }

    /// None if it has no archives.
    fn open_folder(client: &Arc<Client>, folder: Url, warnings: &Warnings) -> Result<Option<Self>> {
        let name = folder.name().unwrap_or_else(|| "Planet".to_owned());
        let revision = Arc::<AtomicU64>::default();
        let mut asked = Vec::new();
        for layer in Layer::ALL {
            let url = folder.join(&layer.archive_path().to_string_lossy())?;
            let archive = RemoteArchive::new(client.clone(), url, layer, revision.clone());
            asked.push((layer, archive.request_head(0)?, Arc::new(archive)));
        }
        let _own_config = request_file(client, folder.join(&format!("{name}.cfg"))?)?;

        let (mut archives, mut faults, mut has_ground) = (Vec::new(), Vec::new(), false);
        for (layer, _head, archive) in asked {
            let exists = archive.exists();
            has_ground |= matches!((layer, &exists), (Layer::Surf | Layer::Elev, Ok(true)));
            // One that could not be reached is tried again whenever a tile is wanted of it.
            if *exists.as_ref().unwrap_or(&false) || exists.as_ref().is_err_and(Error::is_passing) {
                archives.push(archive);
            }
            faults.extend(exists.err());
        }
        // With nothing else to draw, an archive that will not open is the end of the matter.
        if !has_ground && !faults.is_empty() {
            return Err(faults.swap_remove(0));
        }
        faults.into_iter().for_each(|fault| _ = warnings.report(fault));
        let site = Self { client: client.clone(), folder, name, archives, revision, _own_config };
        Ok(Some(site).filter(|site| !site.archives.is_empty()))
    }

    /// The address and the text of the first of these files that the server has.
    pub fn read_text(&self, relatives: &[String]) -> Result<Option<(String, String)>> {
        for relative in relatives {
            let url = self.folder.join(relative)?;
            let download = request_file(&self.client, url.clone())?;
            let reply = download.open().map_err(|fault| fault.about(&url))?;
            if let Some(bytes) = &reply.body {
                return Ok(Some((url.to_string(), text::decode(bytes))));
            }
        }
        Ok(None)
    }

    pub fn lay_over(self: &Arc<Self>, stack: &mut Stack) {
        self.archives.iter().for_each(|archive| stack.lay_over(archive.clone()));
        stack.legends.push(Legend::OnServer(self.clone()));
        stack.follow(self.revision.clone());
    }
}

fn request_file(client: &Client, url: Url) -> Result<Download> {
    client.request(Request { url, part: Part::File, check: None })
}
