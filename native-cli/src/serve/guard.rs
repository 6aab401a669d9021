//! Who may use the service.
//!
//! Any page in the user's browser can send requests to loopback. Its `Origin` gives it away, and if
//! it has pointed its own name at loopback instead (DNS rebinding), its `Host` does.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, Uri, header};
use subtle::ConstantTimeEq;

use super::reply::HttpReply;
use crate::exit::{Failure, Result};

pub struct Guard {
    bound: IpAddr,
    token: Option<String>,
    names: Vec<String>,
    origins: Vec<Origin>,
}

/// A site, as the `Origin` header names it.
#[derive(Clone, PartialEq)]
pub struct Origin {
    scheme: String,
    host: String,
    port: u16,
}

pub fn origin(text: &str) -> Result<Origin, &'static str> {
    const FORM: &str = "give a scheme and a host, and no path, as in https://lab.example.org:8443";
    let uri: Uri = text.to_lowercase().parse().map_err(|_| FORM)?;
    let (scheme, default_port) = match uri.scheme_str() {
        Some("http") => ("http", 80),
        Some("https") => ("https", 443),
        _ => return Err(FORM),
    };
    let is_bare = uri.path() == "/" && uri.query().is_none() && !text.contains(['@', '*']);
    let host = uri.host().filter(|_| is_bare).ok_or(FORM)?.to_owned();
    Ok(Origin { scheme: scheme.to_owned(), host, port: uri.port_u16().unwrap_or(default_port) })
}

impl Guard {
    pub fn new(
        bound: IpAddr,
        token: Option<String>,
        mut names: Vec<String>,
        origins: Vec<Origin>,
    ) -> Result<Self> {
        match &token {
            None if !bound.is_loopback() => {
                return Err(Failure::usage(format!("listening on {bound} needs a token"))
                    .with_hint("set MELON_TOKEN or --token to a long random string"));
            }
            Some(token) if token.is_empty() || !token.bytes().all(|b| b.is_ascii_graphic()) => {
                return Err(Failure::usage(
                    "a token is one or more ASCII characters, with no space",
                ));
            }
            _ => {}
        }
        names.push("localhost".to_owned());
        names.extend(origins.iter().map(|origin| origin.host.clone()));
        Ok(Self { bound, token, names, origins })
    }

    pub fn admit(&self, headers: &HeaderMap, needs_token: bool) -> Result<(), HttpReply> {
        let Some(host) = only(headers, header::HOST).filter(|host| self.is_own(host)) else {
            let message = "the Host header does not name this server (see --allow-host)";
            return Err(HttpReply::error(StatusCode::FORBIDDEN, message));
        };
        let is_same = |given: &str| {
            let site = given.strip_prefix("http://").or(given.strip_prefix("https://"));
            site.is_some_and(|site| site.eq_ignore_ascii_case(host))
                || origin(given).is_ok_and(|given| self.origins.contains(&given))
        };
        if headers.contains_key(header::ORIGIN)
            && !only(headers, header::ORIGIN).is_some_and(is_same)
        {
            return Err(HttpReply::error(
                StatusCode::FORBIDDEN,
                "the Origin header names another site (behind a proxy, see --public-origin)",
            ));
        }
        if needs_token && !self.has_token(headers) {
            let message = "this server needs its token, as `Authorization: Bearer TOKEN`";
            return Err(HttpReply::error(StatusCode::UNAUTHORIZED, message));
        }
        Ok(())
    }

    /// The port is not compared, because a tunnel or a proxy changes it.
    fn is_own(&self, host: &str) -> bool {
        let authority = host.parse::<Authority>().ok().filter(|_| !host.contains('@'));
        let Some(name) = authority.as_ref().map(Authority::host) else { return false };
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        address.is_ok_and(|ip| ip.is_loopback() || ip == self.bound || self.bound.is_unspecified())
            || self.names.iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    fn has_token(&self, headers: &HeaderMap) -> bool {
        let Some(token) = &self.token else { return true };
        let given = only(headers, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
        given.is_some_and(|(scheme, given)| {
            scheme.eq_ignore_ascii_case("bearer") && given.as_bytes().ct_eq(token.as_bytes()).into()
        })
    }
}

/// A header that occurs exactly once.
fn only(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    let mut values = headers.get_all(name).into_iter();
    values.next().filter(|_| values.next().is_none())?.to_str().ok()
}
