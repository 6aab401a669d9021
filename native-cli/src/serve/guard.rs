//! Who may use the service.
//!
//! Any page in the user's browser can send requests to loopback. Its `Origin` gives it away, and if
//! it has pointed its own name at loopback instead (DNS rebinding), its `Host` does.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use subtle::ConstantTimeEq;

use super::reply::Reply;
use crate::exit::{Failure, Result};

pub struct Guard {
    bound: IpAddr,
    token: Option<String>,
    names: Vec<String>,
}

impl Guard {
    pub fn new(bound: IpAddr, token: Option<String>, mut names: Vec<String>) -> Result<Self> {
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
        Ok(Self { bound, token, names })
    }

    pub fn admit(&self, headers: &HeaderMap, needs_token: bool) -> Result<(), Reply> {
        let Some(host) = only(headers, header::HOST).filter(|host| self.is_own(host)) else {
            let message = "the Host header does not name this server (see --allow-host)";
            return Err(Reply::error(StatusCode::FORBIDDEN, message));
        };
        let is_same = |origin: &str| {
            let site = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
            site.is_some_and(|site| site.eq_ignore_ascii_case(host))
        };
        if headers.contains_key(header::ORIGIN)
            && !only(headers, header::ORIGIN).is_some_and(is_same)
        {
            return Err(Reply::error(
                StatusCode::FORBIDDEN,
                "the Origin header names another site",
            ));
        }
        if needs_token && !self.has_token(headers) {
            let message = "this server needs its token, as `Authorization: Bearer TOKEN`";
            return Err(Reply::error(StatusCode::UNAUTHORIZED, message));
        }
        Ok(())
    }

    /// The port is not compared, because a tunnel or a proxy changes it.
    fn is_own(&self, host: &str) -> bool {
        let authority = host.parse::<Authority>().ok().filter(|_| !host.contains('@'));
        let Some(name) = authority.as_ref().map(Authority::host) else { return false };
        let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
        address.is_ok_and(|ip| ip.is_loopback() || ip == self.bound || self.bound.is_unspecified())
            || self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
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
