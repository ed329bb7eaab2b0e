//! Replies from a server that is only a list of them, and replies that were kept on disk.

use std::cell::RefCell;
use std::hint::black_box;
use std::sync::Arc;

use ureq::Body;
use ureq::http::{HeaderName, Response};

use super::Url;
use super::exchange;
use super::incoming::{Incoming, Server, Trouble, io_fault};
use super::request::{Edition, Part, Reply, Request};

/// Each reply is a line with its status, a line for each header, an empty line and its body.
struct Script<'a>(RefCell<std::vec::IntoIter<&'a [u8]>>);

impl Server for Script<'_> {
    fn get(&self, _: &Url, _: &[(HeaderName, &str)]) -> Result<Incoming, Trouble> {
        let response = self.0.borrow_mut().next().and_then(response);
        Incoming::new(response.ok_or_else(|| Trouble::Lasting(io_fault("no reply")))?)
    }
}

fn response(bytes: &[u8]) -> Option<Response<Body>> {
    let end = bytes.windows(2).position(|pair| pair == b"\n\n")?;
    let mut lines = str::from_utf8(&bytes[..end]).ok()?.lines();
    let start = Response::builder().status(lines.next()?);
    let headers = lines.filter_map(|line| line.split_once(": "));
    let head = headers.fold(start, |head, (name, value)| head.header(name, value));
    head.body(Body::builder().data(&bytes[end + 2..])).ok()
}

/// Form feeds divide the input into a kept reply and the server's.
pub fn exchange(bytes: &[u8]) {
    let mut pieces = bytes.split(|&byte| byte == b'\x0c');
    let stale = pieces.next().and_then(Reply::from_bytes);
    let url = Url::parse("http://localhost/Earth").unwrap();
    let version = stale.clone().unwrap_or_default().version;
    let edition = Arc::new(Edition::new(url.clone(), version, &[]));
    let batches = [
        vec![Part::File],
        vec![Part::Tile],
        vec![Part::Head { bytes: 16, round: 0 }],
        vec![Part::Range(edition.clone(), 0..2), Part::Range(edition, 3..4)],
    ];
    for parts in batches {
        let request = |part| Request { url: url.clone(), part, check: None };
        let requests = Vec::from_iter(parts.into_iter().map(request));
        let script = Script(RefCell::new(Vec::from_iter(pieces.clone()).into_iter()));
        let outcomes = exchange::run(&script, &Vec::from_iter(&requests), stale.as_ref());
        for answer in black_box(outcomes).into_iter().flatten() {
            let kept = Reply::from_bytes(&answer.reply.to_bytes()).unwrap();
            assert_eq!(kept.body, answer.reply.body);
        }
    }
}
