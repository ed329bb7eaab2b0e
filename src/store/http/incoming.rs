//! Reading a reply: its status, its headers and a body of bounded size.

use std::io::Read;
use std::time::Duration;

use ureq::Body;
use ureq::http::header::{self, HeaderName};
use ureq::http::{Response, StatusCode};

use super::Url;
use super::request::unix_seconds;
use crate::error::{Error, ErrorKind};

/// How long a service's tile stays fresh if its server does not say.
const USUAL_FRESHNESS_S: u64 = 7 * 24 * 3600;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);
/// A refusal's body is read this far, for what it says and so that its connection can be used again.
const MAX_REFUSAL_BYTES: u64 = 16 << 10;

pub(super) trait Server {
    fn get(&self, url: &Url, headers: &[(HeaderName, &str)]) -> Result<Incoming, Trouble>;
}

#[derive(Clone)]
pub(super) enum Trouble {
    /// Asking again would change nothing.
    Lasting(Error),
    /// This request may work the next time.
    OfRequest(Error),
    /// The server is busy or out of reach, and all requests to it should wait.
    OfHost { fault: Error, retry_after: Option<Duration> },
}

pub(super) fn io_fault(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, cause)
}

fn parse_date(text: &str) -> Option<u64> {
    let time = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
    time.as_second().try_into().ok()
}

/// `now` is in Unix seconds, by the server's clock.
fn retry_after(text: &str, now: u64) -> Option<Duration> {
    let seconds = text.parse().ok().or_else(|| Some(parse_date(text)?.saturating_sub(now)))?;
    Some(Duration::from_secs(seconds).min(LONGEST_RETRY_AFTER))
}

/// A reply whose status is not a passing failure. Its body is yet to be read.
pub(super) struct Incoming(Response<Body>);

impl Incoming {
    pub fn new(response: Response<Body>) -> Result<Self, Trouble> {
        let incoming = Self(response);
        let fault = incoming.status_fault();
        let trouble = match incoming.status() {
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                let retry_after = incoming.header(header::RETRY_AFTER).and_then(|text| {
                    let sent = incoming.header(header::DATE).and_then(parse_date);
                    retry_after(text, sent.unwrap_or_else(unix_seconds))
                });
                Trouble::OfHost { fault, retry_after }
            }
            status if status.is_server_error() || status == StatusCode::REQUEST_TIMEOUT => {
                Trouble::OfRequest(fault)
            }
            _ => return Ok(incoming),
        };
        incoming.refusal();
        Err(trouble)
    }

    pub fn status(&self) -> StatusCode {
        self.0.status()
    }

    pub fn status_fault(&self) -> Error {
        io_fault(format_args!("the server answers {}", self.status()))
    }

    pub fn header(&self, name: HeaderName) -> Option<&str> {
        self.0.headers().get(name)?.to_str().ok().map(str::trim)
    }

    pub fn content_length(&self) -> Option<u64> {
        self.0.body().content_length()
    }

    pub fn cache_directive(&self, name: &str) -> Option<&str> {
        self.header(header::CACHE_CONTROL)?.split(',').find_map(|directive| {
            let (key, value) = directive.split_once('=').unwrap_or((directive, ""));
            key.trim().eq_ignore_ascii_case(name).then_some(value.trim())
        })
    }

    pub fn fresh_until(&self) -> u64 {
        let max_age = self.cache_directive("max-age").and_then(|seconds| seconds.parse().ok());
        match self.cache_directive("no-cache") {
            Some(_) => 0,
            None => unix_seconds().saturating_add(max_age.unwrap_or(USUAL_FRESHNESS_S)),
        }
    }

    /// The first and last byte, and the file's length, as far as `Content-Range` gives them.
    pub fn content_range(&self) -> (Option<[u64; 2]>, Option<u64>) {
        let text = self.header(header::CONTENT_RANGE).and_then(|text| text.strip_prefix("bytes "));
        let (ends, total) = text.and_then(|text| text.split_once('/')).unwrap_or_default();
        let parse = |(first, last): (&str, &str)| Some([first.parse().ok()?, last.parse().ok()?]);
        (ends.split_once('-').and_then(parse), total.parse().ok())
    }

    /// Object stores answer 403 for a name that they do not have.
    pub fn is_absent(&self) -> bool {
        [StatusCode::NOT_FOUND, StatusCode::GONE, StatusCode::FORBIDDEN].contains(&self.status())
    }

    /// The start of a body that is not the thing asked for.
    pub fn refusal(self) -> Vec<u8> {
        let mut start = Vec::new();
        self.0.into_body().into_reader().take(MAX_REFUSAL_BYTES).read_to_end(&mut start).ok();
        start
    }

    pub fn body(self, limit_bytes: u64) -> Result<Vec<u8>, Trouble> {
        let encoding = self.header(header::CONTENT_ENCODING).filter(|name| !name.is_empty());
        if encoding.is_some_and(|name| !name.eq_ignore_ascii_case("identity")) {
            let fault = "the server compresses it (Content-Encoding), though asked not to";
            return Err(Trouble::Lasting(io_fault(fault)));
        }
        let too_long = || {
            let fault = format_args!("the reply is longer than the {limit_bytes} bytes allowed");
            Err(Trouble::Lasting(Error::bad_data(fault)))
        };
        let promised = self.content_length().unwrap_or(0);
        if promised > limit_bytes {
            return too_long();
        }
        let mut body = Vec::with_capacity(promised as usize);
        match self.0.into_body().into_reader().take(limit_bytes + 1).read_to_end(&mut body) {
            Ok(length) if length as u64 > limit_bytes => too_long(),
            Ok(_) => Ok(body),
            Err(_) => Err(Trouble::OfRequest(io_fault("the reply broke off"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        // `date -ud 'Wed, 21 Oct 2015 07:28:00 GMT' +%s` gives 1445412480.
        let texts = ["2", "Wed, 21 Oct 2015 07:28:00 GMT", "Thu, 01 Jan 2015 00:00:00 GMT", "-1"];
        let seconds = texts.map(|text| Some(retry_after(text, 1_445_412_450)?.as_secs()));
        assert_eq!(seconds, [Some(2), Some(30), Some(0), None]);
    }
}
