//! What each kind of request sends, and what its reply is taken to mean.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ureq::http::StatusCode;
use ureq::http::header::{self, HeaderName};

use super::Url;
use super::incoming::{Incoming, Server, Trouble, io_fault};
use super::request::{Edition, Part, Reply, Request, Version};
use crate::error::Error;

/// For a config, or a service's tile.
const MAX_FILE_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub(super) struct Answer {
    pub reply: Reply,
    pub may_be_kept: bool,
}

pub(super) type Outcome = Result<Answer, Trouble>;

/// Makes one request, or several for ranges that follow each other as one, and checks what comes.
pub(super) fn run(
    server: &dyn Server,
    requests: &[&Request],
    stale: Option<&Reply>,
) -> Vec<Outcome> {
    let Request { url, part, .. } = requests[0];
    let stale = stale.filter(|stale| stale.body.is_some());
    let outcomes = match part {
        Part::File => vec![whole(server, url, stale, false)],
        Part::Tile => vec![whole(server, url, stale, true)],
        Part::Head { bytes, .. } => vec![head(server, url, *bytes, stale)],
        Part::Range(edition, _) => ranges(server, edition, requests),
    };
    let checked = |(outcome, request): (Outcome, &&Request)| {
        let answer = outcome?;
        if let (Some(check), Some(body)) = (&request.check, &answer.reply.body) {
            check(body).map_err(Trouble::OfRequest)?;
        }
        Ok(answer)
    };
    outcomes.into_iter().zip(requests).map(checked).collect()
}

impl Incoming {
    /// An answer with no body yet, which is never fresh.
    fn answer(&self) -> Answer {
        let [etag, last_modified] =
            [header::ETAG, header::LAST_MODIFIED].map(|name| self.header(name).map(str::to_owned));
        let version = Version { etag, last_modified, total_bytes: self.content_range().1 };
        let may_be_kept = self.cache_directive("no-store").is_none();
        Answer { reply: Reply { body: None, version, fresh_until: 0 }, may_be_kept }
    }
}

/// The header that asks for no body if `stale` is still right.
fn condition(stale: Option<&Reply>) -> Option<(HeaderName, &str)> {
    let Version { etag, last_modified, .. } = &stale?.version;
    let by_date = || Some((header::IF_MODIFIED_SINCE, last_modified.as_deref()?));
    etag.as_deref().map(|etag| (header::IF_NONE_MATCH, etag)).or_else(by_date)
}

/// That a file is absent is kept too, but only for when the server cannot be asked again.
fn whole(server: &dyn Server, url: &Url, stale: Option<&Reply>, is_tile: bool) -> Outcome {
    let incoming = server.get(url, condition(stale).as_slice())?;
    let (mut answer, status) = (incoming.answer(), incoming.status());
    let fresh_until = if is_tile { incoming.fresh_until() } else { 0 };
    match (status, stale) {
        (StatusCode::NOT_MODIFIED, Some(stale)) => answer.reply = stale.clone(),
        (StatusCode::OK, _) => {
            let body = incoming.body(MAX_FILE_BYTES)?;
            answer.reply.body = Some(body).filter(|body| !is_tile || !body.is_empty());
        }
        (StatusCode::NO_CONTENT, _) => {}
        (StatusCode::BAD_REQUEST, _) if is_tile => answer.reply.body = Some(incoming.refusal()),
        _ if incoming.is_absent() => _ = incoming.refusal(),
        _ => return Err(Trouble::Lasting(incoming.status_fault())),
    }
    if is_tile && let Some(body) = answer.reply.body.take_if(|body| !is_picture(body)) {
        return match exception_code(&body) {
            Some("TileOutOfRange") => Ok(answer),
            Some(code) => {
                Err(Trouble::OfRequest(io_fault(format_args!("the service reports {code}"))))
            }
            None if status == StatusCode::BAD_REQUEST => Ok(answer),
            None => Err(Trouble::OfRequest(Error::bad_data("the reply is not PNG, JPEG or WebP"))),
        };
    }
    answer.reply.fresh_until = if answer.reply.body.is_some() { fresh_until } else { 0 };
    Ok(answer)
}

fn is_picture(body: &[u8]) -> bool {
    [&b"\x89PNG"[..], b"\xff\xd8\xff", b"RIFF"].iter().any(|signature| body.starts_with(signature))
}

/// The code of a WMTS or WMS exception report. Its text is left out, since it may quote a token.
fn exception_code(body: &[u8]) -> Option<&str> {
    let text = body.utf8_chunks().next()?.valid();
    let report = &text[text.find("ExceptionReport")?..];
    let value = ["exceptionCode=", " code="].iter().find_map(|name| report.split(name).nth(1));
    let code = value.and_then(|value| value.get(1..)?.split(['"', '\'']).next());
    Some(
        code.filter(|code| code.bytes().all(|byte| byte.is_ascii_alphabetic()))
            .unwrap_or("an exception"),
    )
}

fn get_range(
    server: &dyn Server,
    url: &Url,
    range: &Range<u64>,
    condition: Option<(HeaderName, &str)>,
) -> Result<Incoming, Trouble> {
    let text = format!("bytes={}-{}", range.start, range.end - 1);
    server.get(url, &Vec::from_iter([(header::RANGE, &text[..])].into_iter().chain(condition)))
}

/// The body, provided that it is exactly this range. A whole archive is never read by accident.
fn exact_range(incoming: Incoming, range: &Range<u64>) -> Result<Vec<u8>, Trouble> {
    let (length, ends) = (range.end - range.start, incoming.content_range().0);
    match incoming.status() {
        StatusCode::PARTIAL_CONTENT if ends == Some([range.start, range.end - 1]) => {}
        StatusCode::PARTIAL_CONTENT => {
            return Err(Trouble::OfRequest(io_fault(
                "the server sent another range than was asked for",
            )));
        }
        // Some CDNs label the right slice 200.
        StatusCode::OK if incoming.content_length() == Some(length) => {}
        StatusCode::OK => {
            let fault =
                "the server ignores range requests, without which an archive cannot be read";
            return Err(Trouble::Lasting(io_fault(fault)));
        }
        _ => return Err(Trouble::Lasting(incoming.status_fault())),
    }
    let body = incoming.body(length)?;
    let is_whole = body.len() as u64 == length;
    is_whole.then_some(body).ok_or_else(|| Trouble::OfRequest(io_fault("the reply broke off")))
}

/// The first `bytes` of a file, or all of a shorter one.
fn head(server: &dyn Server, url: &Url, mut bytes: u64, stale: Option<&Reply>) -> Outcome {
    let empty = || Trouble::Lasting(Error::bad_data("the file is empty"));
    let mut incoming = get_range(server, url, &(0..bytes), condition(stale))?;
    // Some servers refuse a range that merely runs past the end.
    if incoming.status() == StatusCode::RANGE_NOT_SATISFIABLE {
        match incoming.content_range().1 {
            Some(0) => return Err(empty()),
            Some(total) if total < bytes => {
                (incoming, bytes) = (get_range(server, url, &(0..total), None)?, total);
            }
            _ => {}
        }
    }
    let mut answer = incoming.answer();
    let total = &mut answer.reply.version.total_bytes;
    match (incoming.status(), stale) {
        (StatusCode::NOT_MODIFIED, Some(stale)) => {
            return Ok(Answer { reply: stale.clone(), may_be_kept: false });
        }
        _ if incoming.is_absent() => {
            incoming.refusal();
            return Ok(answer);
        }
        (StatusCode::OK, _) => {
            *total = total.or(incoming.content_length().filter(|&sent| sent < bytes))
        }
        _ => {}
    }
    let sent = incoming.content_range().0.map(|[_, last]| last.saturating_add(1));
    let length = total.or(sent).map_or(bytes, |total| total.min(bytes));
    if length == 0 {
        return Err(empty());
    }
    answer.reply.body = Some(exact_range(incoming, &(0..length))?);
    Ok(answer)
}

fn ranges(server: &dyn Server, edition: &Edition, requests: &[&Request]) -> Vec<Outcome> {
    let ranges = requests.iter().filter_map(|request| match &request.part {
        Part::Range(_, range) => Some(range),
        _ => None,
    });
    let ranges: Vec<_> = ranges.collect();
    let span = ranges[0].start..ranges[ranges.len() - 1].end;
    let fetched = range(server, edition, &span);
    let cut = |range: &Range<u64>| {
        let (bytes, may_be_kept) = fetched.as_ref().map_err(Trouble::clone)?;
        let [start, end] = [range.start, range.end].map(|offset| (offset - span.start) as usize);
        let (body, fresh_until) = (Some(bytes[start..end].to_vec()), u64::MAX);
        Ok(Answer {
            reply: Reply { body, fresh_until, ..Reply::default() },
            may_be_kept: *may_be_kept,
        })
    };
    ranges.into_iter().map(cut).collect()
}

/// The bytes, and whether they may be kept.
fn range(
    server: &dyn Server,
    edition: &Edition,
    span: &Range<u64>,
) -> Result<(Vec<u8>, bool), Trouble> {
    let replaced = || Trouble::Lasting(io_fault("the file has changed on the server").passing());
    if edition.is_replaced.load(Ordering::Acquire) {
        return Err(replaced());
    }
    let incoming = get_range(server, &edition.url, span, None)?;
    let Answer { reply, may_be_kept } = incoming.answer();
    if incoming.status() == StatusCode::RANGE_NOT_SATISFIABLE
        || incoming.status().is_success() && reply.version.contradicts(&edition.version)
    {
        edition.is_replaced.store(true, Ordering::Release);
        return Err(replaced());
    }
    // It was there when it was opened, and may be in the middle of being replaced.
    if incoming.is_absent() {
        return Err(Trouble::OfRequest(incoming.status_fault()));
    }
    Ok((exact_range(incoming, span)?, may_be_kept))
}
