//! What the loader is measured against. Each verifies the streams' checksums, as the loader does.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use terrella::loader_probes as probes;

use crate::archives::StoredTile;

#[expect(unsafe_code, reason = "the baseline is the C library")]
pub fn c_zlib(stream: &[u8], out: &mut [u8]) {
    let (mut written, length) = (out.len() as _, stream.len() as _);
    // SAFETY: each pointer comes with the length of the slice that it points into.
    let status = unsafe {
        libz_sys::uncompress(out.as_mut_ptr(), &raw mut written, stream.as_ptr(), length)
    };
    assert_eq!((status, written as usize), (libz_sys::Z_OK, out.len()));
}

pub fn zlib_rs() -> impl FnMut(&[u8], &mut [u8]) {
    let mut inflater = flate2::Decompress::new(true);
    move |stream, out| {
        inflater.reset(true);
        let status = inflater.decompress(stream, out, flate2::FlushDecompress::Finish);
        assert_eq!(status.unwrap(), flate2::Status::StreamEnd);
    }
}

/// The time of each tile, with one buffer for them all.
fn time_each(tiles: &[StoredTile], mut fill: impl FnMut(&StoredTile, &mut [u8])) -> Vec<Duration> {
    let mut out = Vec::new();
    let time = |tile: &StoredTile| {
        let start = Instant::now();
        out.resize(tile.inflated_bytes, 0);
        fill(tile, &mut out);
        start.elapsed()
    };
    tiles.iter().map(time).collect()
}

pub fn inflate_each(
    tiles: &[StoredTile],
    mut inflate: impl FnMut(&[u8], &mut [u8]),
) -> Vec<Duration> {
    time_each(tiles, |tile, out| inflate(&tile.stream, out))
}

/// It is given each tile's place in the file, reads them in order, and reuses its buffers.
pub fn baseline(archive: &Path, tiles: &[StoredTile]) -> Vec<Duration> {
    let (mut file, mut stream) = (File::open(archive).unwrap(), Vec::new());
    time_each(tiles, |tile, out| {
        stream.resize(tile.stream.len(), 0);
        file.seek(SeekFrom::Start(tile.offset)).unwrap();
        file.read_exact(&mut stream).unwrap();
        c_zlib(&stream, out);
    })
}

/// The time from when the threads are all running until the last has finished.
pub fn limit(tiles: &[StoredTile], threads: usize) -> Duration {
    let (ready, next) = (Barrier::new(threads), AtomicUsize::new(0));
    let work = || {
        let (mut inflate, mut out) = (probes::inflater(), Vec::new());
        ready.wait();
        let start = Instant::now();
        while let Some(tile) = tiles.get(next.fetch_add(1, Ordering::Relaxed)) {
            out.resize(tile.inflated_bytes, 0);
            inflate(&tile.stream, &mut out).unwrap();
        }
        start.elapsed()
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).max().unwrap()
    })
}
