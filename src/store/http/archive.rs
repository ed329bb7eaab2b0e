//! A `.tree` archive on a web server, read by ranges.

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::incoming::io_fault;
use super::request::{Check, Download, Edition, Part, Reply, Request};
use super::{Client, Recent, Url};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::Layer;
use crate::formats::tree::Header;
use crate::formats::zlib::Inflater;
use crate::geo::TileId;
use crate::store::archive::{Archive, ReadAt};
use crate::store::{Presence, TileData, TileSource};

/// A page holds 1,024 entries, which in texpack's order is a whole subtree of five levels.
const PAGE_BYTES: u64 = 32 << 10;
/// In memory. The rest are in the disk cache.
const KEPT_PAGES: usize = 64;
/// Mirrors that disagree about a file would otherwise have it opened again without end.
const MAX_CHANGES: usize = 4;
const CHANGES_COUNT_FOR: Duration = Duration::from_secs(60);

/// The bytes of one edition.
struct Ranges {
    client: Arc<Client>,
    edition: Arc<Edition>,
    total_bytes: u64,
    table_end: u64,
    /// The first page, which may reach past the table.
    head: Arc<[u8]>,
    pages: Recent<u64, Arc<[u8]>>,
}

impl Ranges {
    fn fetch(&self, range: Range<u64>, check: Option<Check>) -> Result<Vec<u8>> {
        if range.is_empty() || range.end > self.total_bytes {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        let (url, part) = (self.edition.url.clone(), Part::Range(self.edition.clone(), range));
        let download = self.client.request(Request { url, part, check })?;
        Ok(download.open()?.body.clone().unwrap_or_default())
    }

    fn page(&self, number: u64) -> Result<Arc<[u8]>> {
        if let Some(page) =
            (number == 0).then(|| self.head.clone()).or_else(|| self.pages.get(number))
        {
            return Ok(page);
        }
        let start = number * PAGE_BYTES;
        let end = (start + PAGE_BYTES).min(self.table_end).min(self.total_bytes);
        let page: Arc<[u8]> = self.fetch(start..end, None)?.into();
        self.pages.insert(number, page.clone());
        Ok(page)
    }
}

impl ReadAt for Ranges {
    fn read_exact_at(&self, mut out: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !out.is_empty() {
            let page = self.page(offset / PAGE_BYTES).map_err(io::Error::other)?;
            let rest = page.get((offset % PAGE_BYTES) as usize..).filter(|rest| !rest.is_empty());
            let copied = io::Write::write(&mut out, rest.ok_or(io::ErrorKind::UnexpectedEof)?)?;
            offset += copied as u64;
        }
        Ok(())
    }

    fn read_stream(&self, offset: u64, length: usize, inflated_bytes: usize) -> Result<Vec<u8>> {
        let check =
            move |stream: &[u8]| Inflater::default().inflate(stream, &mut vec![0; inflated_bytes]);
        let range = offset..offset.saturating_add(length as u64);
        let in_head =
            (range.end <= self.head.len() as u64).then(|| &self.head[offset as usize..][..length]);
        match in_head.filter(|stream| check(stream).is_ok()) {
            Some(stream) => Ok(stream.to_vec()),
            None => self.fetch(range, Some(Box::new(check))),
        }
    }
}

/// None if the server has no such archive.
type Opened = Option<Arc<Archive<Ranges>>>;

#[derive(Default)]
struct State {
    /// None until the server has answered, and again once the file is found to have changed.
    opened: Option<Opened>,
    /// Counts the changes.
    round: u32,
    recent_changes: Vec<Instant>,
}

pub(super) struct RemoteArchive {
    client: Arc<Client>,
    url: Url,
    layer: Layer,
    state: Mutex<State>,
    /// Raised when the file has changed.
    revision: Arc<AtomicU64>,
}

impl RemoteArchive {
    pub fn new(client: Arc<Client>, url: Url, layer: Layer, revision: Arc<AtomicU64>) -> Self {
        Self { client, url, layer, state: Mutex::default(), revision }
    }

    pub fn request_head(&self, round: u32) -> Result<Download> {
        let part = Part::Head { bytes: PAGE_BYTES, round };
        self.client.request(Request { url: self.url.clone(), part, check: None })
    }

    /// Whether the server has the archive.
    pub fn exists(&self) -> Result<bool> {
        let named = |fault: Error| if fault.is_outage() { fault } else { fault.about(&self.url) };
        self.current().map(|opened| opened.is_some()).map_err(named)
    }

    fn current(&self) -> Result<Opened> {
        let mut state = self.state.lock();
        if state.opened.iter().flatten().any(|archive| is_replaced(archive)) {
            state.recent_changes.retain(|time| time.elapsed() < CHANGES_COUNT_FOR);
            if state.recent_changes.len() == MAX_CHANGES {
                return Err(io_fault("the file keeps changing on the server")
                    .about(&self.url)
                    .outage());
            }
            state.recent_changes.push(Instant::now());
            (state.opened, state.round) = (None, state.round + 1);
            self.revision.fetch_add(1, Ordering::Release);
        }
        if let Some(opened) = &state.opened {
            return Ok(opened.clone());
        }
        let round = state.round;
        drop(state);
        let opened = self.open(self.request_head(round)?.open()?)?;
        let mut state = self.state.lock();
        Ok(if state.round == round { state.opened.get_or_insert(opened).clone() } else { opened })
    }

    fn open(&self, Reply { body, version, .. }: &Reply) -> Result<Opened> {
        let Some(head) = body else { return Ok(None) };
        let header = Header::parse(head)?;
        let total_bytes =
            version.total_bytes.unwrap_or(header.data_offset.saturating_add(header.data_bytes));
        let ranges = Ranges {
            client: self.client.clone(),
            edition: Arc::new(Edition::new(self.url.clone(), version.clone(), head)),
            total_bytes,
            table_end: header.data_offset,
            head: head[..].into(),
            pages: Recent::new(KEPT_PAGES),
        };
        Ok(Some(Arc::new(Archive::new(self.url.to_string(), self.layer, ranges, total_bytes)?)))
    }

    /// Asks the archive, and if that shows it to have been replaced, asks the new one.
    fn ask<T>(&self, question: impl Fn(&Archive<Ranges>) -> Result<T>) -> Result<Option<T>> {
        let Some(archive) = self.current()? else { return Ok(None) };
        match question(&archive) {
            Err(_) if is_replaced(&archive) => {
                self.current()?.map(|new| question(&new)).transpose()
            }
            answer => answer.map(Some),
        }
    }
}

fn is_replaced(archive: &Archive<Ranges>) -> bool {
    archive.reader().edition.is_replaced.load(Ordering::Acquire)
}

impl TileSource for RemoteArchive {
    fn presence(&self, layer: Layer, tile: TileId) -> Result<Presence> {
        if layer != self.layer {
            return Ok(Presence::default());
        }
        self.ask(|archive| archive.presence(layer, tile)).map(Option::unwrap_or_default)
    }

    fn read(&self, layer: Layer, tile: TileId) -> Result<TileData> {
        let gone = || Error::new(ErrorKind::NotFound, "the archive is gone from the server");
        self.ask(|archive| archive.read(layer, tile))?.ok_or_else(gone)
    }

    fn kind(&self) -> &'static str {
        "http"
    }

    fn origin(&self, _: Layer, _: TileId) -> String {
        self.url.to_string()
    }

    fn for_each_tile(&self, layer: Layer, visit: &mut dyn FnMut(TileId, u64)) -> Result<()> {
        let opened = if layer == self.layer { self.current()? } else { None };
        opened.map_or(Ok(()), |archive| archive.for_each_tile(layer, visit))
    }
}
