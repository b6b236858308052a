//! Keeps other sites' pages from acting, or reading, through the operator's browser.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::App;
use super::refusal::Refusal;

/// On every answer that does not set its own.
const HEADERS: [(&str, &str); 7] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    ("x-frame-options", "DENY"),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

pub(super) async fn guard(State(server): App, request: Request, next: Next) -> Response {
    let mut response = match check(&request, server.sessions.is_some()) {
        Ok(()) => next.run(request).await,
        Err(cause) => Refusal::forbidden(cause).into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

fn check(request: &Request, has_login: bool) -> Result<(), &'static str> {
    let header = |name| request.headers().get(name).map(|it| it.to_str().unwrap_or("?"));
    let host = header("host").ok_or("The request names no host.")?;
    // A stranger's name that is made to point here is the same origin as the stranger's page. It
    // gets no cookie, so with a login any name is safe.
    if !has_login && !is_loopback(host) {
        return Err("Without a login, the console answers only as localhost or 127.0.0.1.");
    }
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    if is_read && request.uri().path() == "/" {
        return Ok(());
    }
    let is_own = |origin: &str| {
        let rest = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
        rest.is_some_and(|rest| rest.eq_ignore_ascii_case(host))
    };
    if !header("origin").is_none_or(is_own)
        || !matches!(header("sec-fetch-site"), None | Some("same-origin" | "none"))
    {
        return Err("The console takes requests only from its own page.");
    }
    // No form can send this type, and no other site's script without first asking.
    let kind = header("content-type").and_then(|kind| kind.split(';').next());
    match is_read || kind.is_some_and(|kind| kind.trim().eq_ignore_ascii_case("application/json")) {
        true => Ok(()),
        false => Err("The content type must be application/json."),
    }
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
