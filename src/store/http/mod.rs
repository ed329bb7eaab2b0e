//! Tiles from web servers: a polite client, its disk cache, and archives read by range.

mod archive;
mod cache;
mod client;
mod exchange;
mod host;
mod incoming;
mod recent;
mod request;
mod site;
mod transport;
mod url;

pub(crate) use cache::CacheChoices;
pub(crate) use client::Client;
pub(crate) use recent::Recent;
pub(crate) use request::Request;
pub(crate) use site::Site;
pub(crate) use url::Url;
