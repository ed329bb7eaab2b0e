//! Sending one request: connections, proxies, TLS and time-outs.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use ureq::http::header::HeaderName;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::Url;
use super::incoming::{Incoming, Server, Trouble, io_fault};
use crate::error::Error;

const USER_AGENT: &str =
    concat!("terrella/", env!("CARGO_PKG_VERSION"), " (planetary terrain renderer)");
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For a reply to start, and between any two parts of it.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(20);
/// For a whole reply, however steadily it drips.
const REPLY_TIMEOUT: Duration = Duration::from_secs(300);
const MAX_REDIRECTS: u32 = 5;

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
}

impl Server for Transport {
    fn get(&self, url: &Url, headers: &[(HeaderName, &str)]) -> Result<Incoming, Trouble> {
        let agent = self.0.as_ref().map_err(|fault| Trouble::Lasting(fault.clone()))?;
        let request = (headers.iter())
            .fold(agent.get(url.uri()), |request, (name, value)| request.header(name, *value));
        Incoming::new(request.call().map_err(unanswered)?)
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
