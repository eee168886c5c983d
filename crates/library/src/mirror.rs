//! Where the files come from.

use std::net::IpAddr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::Proxy;
use ureq::http::Uri;

use crate::error::Cause;

pub const DEFAULT_ADDRESS: &str = "https://raw.githubusercontent.com/";
/// The environment variable that names another address with the same paths under it.
pub const MIRROR_VARIABLE: &str = "OVERHALL_LIBRARY_URL";

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The address of one file, and the way there.
pub struct Address {
    pub uri: Uri,
    pub proxy: Option<Proxy>,
}

impl Address {
    /// The user's `proxy` is for every server but this machine, and those that it excepts.
    pub fn new(base: &str, path: &str, proxy: Option<Proxy>) -> Result<Self, Cause> {
        let base = base.trim().trim_end_matches('/');
        let uri = format!("{base}/{}", utf8_percent_encode(path, ESCAPED)).parse::<Uri>().ok();
        let is_usable = |uri: &Uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.host().is_some_and(|host| !host.is_empty())
                && !base.contains(['?', '#'])
        };
        let uri = uri.filter(is_usable).ok_or(Cause::Address)?;
        Ok(Self { proxy: proxy.filter(|_| !is_this_machine(&uri)), uri })
    }

    /// For messages, so without any password.
    pub fn server(&self) -> String {
        let authority = self.uri.authority().map_or("", |it| it.as_str());
        let server = authority.rsplit('@').next().unwrap_or_default();
        match self.proxy.as_ref().filter(|proxy| !proxy.is_no_proxy(&self.uri)) {
            Some(proxy) => format!("{server} by the proxy {}:{}", proxy.host(), proxy.port()),
            None => server.to_owned(),
        }
    }
}

fn is_this_machine(uri: &Uri) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}
