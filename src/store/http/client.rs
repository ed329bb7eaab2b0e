//! The one way to a download: from those under way, else from the disk, else from its host.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::cache::{Cache, CacheChoices, Key};
use super::host::{Host, Order};
use super::request::{Download, Part, Reply, Request, unix_seconds};
use crate::error::{Result, Warnings};
use crate::store::errand::{self, Parcel};

/// It makes no connection, and touches no folder, until something is requested.
pub(crate) struct Client {
    cache: Arc<Cache>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    hosts: FxHashMap<String, Arc<Host>>,
    /// By key and round. A download lives for as long as someone wants it.
    downloads: FxHashMap<(Key, u32), Weak<Parcel<Reply>>>,
}

impl Client {
    pub fn new(cache: &CacheChoices, warnings: Warnings) -> Arc<Self> {
        Arc::new(Self { cache: Arc::new(Cache::new(cache, warnings)), state: Mutex::default() })
    }

    /// Starts a download, and does not wait for it.
    pub fn request(&self, request: Request) -> Result<Download> {
        let key = request.key();
        let id = (key, if let Part::Head { round, .. } = request.part { round } else { 0 });
        let under_way = |state: &State| state.downloads.get(&id)?.upgrade().inspect(Parcel::expect);
        if let Some(download) = under_way(&self.state.lock()) {
            return Ok(download);
        }
        let download = Parcel::new();
        let mut stale = self.cache.read(key).and_then(|bytes| Reply::from_bytes(&bytes));
        if let Some(fresh) = stale.take_if(|reply| reply.fresh_until > unix_seconds()) {
            download.deliver(Ok(fresh));
            return Ok(download);
        }
        errand::ask_leave_to_download()?;

        let mut state = self.state.lock();
        if let Some(download) = under_way(&state) {
            return Ok(download);
        }
        state.downloads.retain(|_, download| download.strong_count() > 0);
        state.downloads.insert(id, Arc::downgrade(&download));
        let new_host = || Host::new(&request.url, self.cache.clone());
        let host = state.hosts.entry(request.url.origin()).or_insert_with(new_host).clone();
        drop(state);
        download.expect();
        host.submit(Order::new(request, stale, &download));
        Ok(download)
    }
}
