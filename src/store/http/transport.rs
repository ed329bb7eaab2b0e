//! One request and its reply: connections, proxies, TLS, time-outs, and the statuses that mean trouble.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use ureq::http::header::{self, HeaderName};
use ureq::http::{Response, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::Url;
use super::request::unix_seconds;
use crate::error::{Error, ErrorKind};

const USER_AGENT: &str =
    concat!("terrella/", env!("CARGO_PKG_VERSION"), " (planetary terrain renderer)");
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For a reply to start, and between any two parts of it.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(20);
/// For a whole reply, however steadily it drips.
const REPLY_TIMEOUT: Duration = Duration::from_secs(300);
const MAX_REDIRECTS: u32 = 5;
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 3600);
/// A refusal's body is read this far, for what it says and so that its connection can be used again.
const MAX_REFUSAL_BYTES: u64 = 16 << 10;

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

/// It is an error if the environment names a proxy that cannot be used.
pub(super) struct Transport(Result<Agent, Error>);

impl Transport {
    pub fn new(server: &Url, connections: usize) -> Self {
        #[allow(
            deprecated,
            reason = "the provider that has post-quantum key exchange is a large C build"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(provider));
        let config = Agent::config_builder()
            .user_agent(USER_AGENT)
            // Ranges count the bytes after any encoding.
            .accept_encoding("identity")
            .http_status_as_error(false)
            .tls_config(tls.build())
            // A redirect must not lead out of TLS.
            .https_only(server.uri().scheme_str() == Some("https"))
            .max_redirects(MAX_REDIRECTS)
            .max_idle_connections(connections)
            .max_idle_connections_per_host(connections)
            .timeout_resolve(Some(CONNECT_TIMEOUT))
            .timeout_connect(Some(CONNECT_TIMEOUT))
            .timeout_per_read(Some(SILENCE_TIMEOUT))
            .timeout_per_write(Some(SILENCE_TIMEOUT))
            .timeout_global(Some(REPLY_TIMEOUT));
        Self(proxy_for(server).map(|proxy| config.proxy(proxy).build().new_agent()))
    }

    /// A reply whose status is not a passing failure. Its body is yet to be read.
    pub fn get(&self, url: &Url, headers: &[(HeaderName, &str)]) -> Result<Incoming, Trouble> {
        let agent = self.0.as_ref().map_err(|fault| Trouble::Lasting(fault.clone()))?;
        let request = (headers.iter())
            .fold(agent.get(url.uri()), |request, (name, value)| request.header(name, *value));
        let incoming = Incoming(request.call().map_err(unanswered)?);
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
}

/// As curl chooses, except that this machine itself is never reached through a proxy.
fn proxy_for(server: &Url) -> Result<Option<Proxy>, Error> {
    let uri = server.uri();
    let is_local = matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]"));
    if is_local || Proxy::try_from_env().is_some_and(|proxy| proxy.is_no_proxy(uri)) {
        return Ok(None);
    }
    let names = [uri.scheme_str().unwrap_or_default(), "all"].map(|kind| format!("{kind}_proxy"));
    let spellings = names.into_iter().flat_map(|name| [name.clone(), name.to_uppercase()]);
    let mut set = spellings.filter_map(|name| Some((std::env::var(&name).ok()?, name)));
    let Some((address, name)) = set.find(|(address, _)| !address.is_empty()) else {
        return Ok(None);
    };
    let proxy = Proxy::new(&address).ok().filter(|_| !address.starts_with("socks"));
    proxy
        .map(Some)
        .ok_or_else(|| Error::invalid(format_args!("{name} does not name an HTTP proxy")))
}

/// Some of ureq's messages quote the address, so only those that cannot are passed on.
fn unanswered(cause: ureq::Error) -> Trouble {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    use ureq::Error as Cause;
    let of_host = |fault: String| Trouble::OfHost { fault: io_fault(fault), retry_after: None };
    match cause {
        Cause::Io(cause) => match cause.kind() {
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof => {
                Trouble::OfRequest(io_fault("the connection was cut"))
            }
            _ => of_host(format!("cannot connect: {cause}")),
        },
        Cause::Timeout(_) => of_host("it does not answer".into()),
        Cause::HostNotFound
        | Cause::ConnectionFailed
        | Cause::ConnectProxyFailed(_)
        | Cause::Tls(_)
        | Cause::Rustls(_) => of_host(format!("cannot connect: {cause}")),
        Cause::RequireHttpsOnly(_) => Trouble::Lasting(io_fault("it redirects from https to http")),
        Cause::TooManyRedirects | Cause::RedirectFailed | Cause::BadUri(_) => {
            Trouble::Lasting(io_fault("its redirects lead nowhere"))
        }
        _ => Trouble::OfRequest(io_fault("the reply is not valid HTTP")),
    }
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

pub(super) struct Incoming(Response<Body>);

impl Incoming {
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
