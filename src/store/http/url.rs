//! Addresses, which may hold secrets and so are never shown whole.

use std::fmt;

use ureq::http::Uri;

use crate::error::{Error, Result};

/// An `http` or `https` address. It is shown without its user, password and query.
#[derive(Clone)]
pub(crate) struct Url(Uri);

impl Url {
    pub fn parse(text: &str) -> Result<Self> {
        let address = text.split('#').next().unwrap_or_default();
        let uri = encoded(address).parse::<Uri>().ok().filter(|uri| {
            let (Some("http" | "https"), Some(authority)) = (uri.scheme_str(), uri.authority())
            else {
                return false;
            };
            let has_sound_port =
                uri.port().is_some() || authority.as_str().ends_with(authority.host());
            !authority.host().is_empty() && has_sound_port
        });
        uri.map(Self).ok_or_else(|| {
            Error::invalid("the address is not of the form http(s)://host[:port]/path")
        })
    }

    pub(super) fn uri(&self) -> &Uri {
        &self.0
    }

    /// The scheme, host and port.
    pub fn origin(&self) -> String {
        let [scheme, host] = [self.0.scheme_str(), self.0.host()].map(Option::unwrap_or_default);
        let port = self.0.port().map(|port| format!(":{port}")).unwrap_or_default();
        format!("{scheme}://{}{port}", host.to_ascii_lowercase())
    }

    fn segments(&self) -> Vec<&str> {
        self.0.path().split('/').filter(|segment| !segment.is_empty()).collect()
    }

    /// The last part of the path, as a file would be named.
    pub fn name(&self) -> Option<String> {
        self.segments().pop().map(decoded)
    }

    /// A file's address, with this one as its folder. The query is kept, since it may be a token for
    /// the whole folder.
    pub fn join(&self, relative: &str) -> Result<Self> {
        let relative = relative.replace('%', "%25").replace('?', "%3F").replace('#', "%23");
        let mut segments = self.segments();
        for segment in relative.split(['/', '\\']) {
            match segment {
                ".." => _ = segments.pop(),
                name => segments.push(name),
            }
        }
        let scheme = self.0.scheme_str().unwrap_or_default();
        let authority = self.0.authority().map_or("", |authority| authority.as_str());
        let query = self.0.query().map(|query| format!("?{query}")).unwrap_or_default();
        Self::parse(&format!("{scheme}://{authority}/{}{query}", segments.join("/")))
    }
}

/// Escapes what people type into an address but may not be sent.
fn encoded(text: &str) -> String {
    let escaped = |byte: u8| match byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(escaped).collect()
}

fn decoded(segment: &str) -> String {
    let mut pieces = segment.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin(), self.0.path())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_sent_with_every_file_and_never_shown() {
        let folder =
            Url::parse("HTTPS://me:word@Example.org:8443/Textures/Río 2/?sig=abc#x").unwrap();
        assert_eq!(folder.name().unwrap(), "Río 2");
        let config = folder.join("../../Config/Río 2.cfg").unwrap();
        assert_eq!(config.to_string(), "https://example.org:8443/Config/R%C3%ADo%202.cfg");
        assert_eq!(
            config.uri().to_string(),
            "https://me:word@Example.org:8443/Config/R%C3%ADo%202.cfg?sig=abc"
        );
    }

    #[test]
    fn what_is_not_a_web_address_is_refused() {
        for text in
            ["http://", "http:///Earth", "ftp://a/b", "http://a:99999/", "http://a:b/", "a/b"]
        {
            assert!(Url::parse(text).is_err(), "{text}");
        }
    }
}
