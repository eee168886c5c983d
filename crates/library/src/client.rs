//! The HTTP client, and what its errors mean to a user.

use std::io::ErrorKind;
use std::time::Duration;

use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Error};

use crate::error::{Cause, Fault, without_code};
use crate::mirror::Address;

const MOST_REDIRECTS: u32 = 10;
const CONNECTING: Duration = Duration::from_secs(12);

pub fn agent(address: &Address) -> Agent {
    Agent::config_builder()
        .user_agent(concat!("overhall/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        .max_redirects(MOST_REDIRECTS)
        .timeout_connect(Some(CONNECTING))
        .tls_config(tls())
        .proxy(address.proxy.clone())
        .build()
        .new_agent()
}

#[cfg(any(windows, target_os = "macos"))]
fn tls() -> TlsConfig {
    let config = TlsConfig::builder().provider(ureq::tls::TlsProvider::NativeTls);
    config.root_certs(RootCerts::PlatformVerifier).build()
}

/// With the system's certificates, or with Mozilla's on a system that has none.
#[cfg(not(any(windows, target_os = "macos")))]
#[expect(deprecated, reason = "ring has no post-quantum key exchange, but these files are public")]
fn tls() -> TlsConfig {
    let found = rustls_native_certs::load_native_certs().certs;
    let roots = found.iter().map(|der| ureq::tls::Certificate::from_der(der).to_owned());
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .root_certs(if found.is_empty() { RootCerts::WebPki } else { roots.into() })
        .build()
}

pub fn explain(error: Error, server: String) -> Cause {
    let fault = match error {
        Error::TooManyRedirects => Fault::Redirects,
        Error::Io(error) => match error.kind() {
            ErrorKind::UnexpectedEof
            | ErrorKind::ConnectionReset
            | ErrorKind::ConnectionAborted
            | ErrorKind::BrokenPipe => Fault::BrokenOff(without_code(&error)),
            // So rustls reports a certificate that it does not trust.
            ErrorKind::InvalidData => return Cause::Insecure(server, error.to_string()),
            _ => return Cause::Unreachable(server, without_code(&error)),
        },
        #[cfg(any(windows, target_os = "macos"))]
        Error::NativeTls(error) => return Cause::Insecure(server, error.to_string()),
        #[cfg(not(any(windows, target_os = "macos")))]
        Error::Rustls(error) => return Cause::Insecure(server, error.to_string()),
        Error::Timeout(_) => return Cause::Unreachable(server, "no answer".to_owned()),
        Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
            return Cause::Unreachable(server, error.to_string());
        }
        _ => Fault::Garbled(error.to_string()),
    };
    Cause::Reply(server, fault)
}
