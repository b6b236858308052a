//! Logging in and out, and who may ask what.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde::Deserialize;

use super::refusal::Refusal;
use super::sessions::Visitor;
use super::{App, Server};

/// A wrong password keeps its turn for this long, which limits guessing to four tries a second.
const PENALTY: Duration = Duration::from_millis(500);

#[derive(Deserialize)]
pub(super) struct Login {
    user: String,
    password: String,
}

pub(super) async fn log_in(
    State(server): App,
    Json(login): Json<Login>,
) -> Result<Response, Refusal> {
    let sessions = server.sessions.as_ref().ok_or(Refusal::missing("There is no login here."))?;
    let (turn, server) = (sessions.checks.turn().await?, Arc::clone(&server));
    let check = move || {
        let cookie =
            server.sessions.as_ref().and_then(|it| it.begin(login.user.trim(), &login.password));
        if cookie.is_none() {
            std::thread::sleep(PENALTY);
        }
        Ok(cookie)
    };
    let wrong = "No operator or observer of this farm has that name and password.";
    let cookie = turn.run(check).await?.ok_or(Refusal::new(StatusCode::UNAUTHORIZED, wrong))?;
    Ok(([(SET_COOKIE, cookie)], Json(())).into_response())
}

pub(super) async fn log_out(State(server): App, headers: HeaderMap) -> impl IntoResponse {
    (server.sessions.as_ref().map(|it| [(SET_COOKIE, it.end(&headers))]), Json(()))
}

/// Nobody, for a page that has yet to log in.
pub(super) async fn session(
    State(server): App,
    Extension(peer): Extension<SocketAddr>,
    headers: HeaderMap,
) -> Json<Option<Visitor>> {
    Json(visitor(&server, peer, &headers))
}

fn visitor(server: &Server, peer: SocketAddr, headers: &HeaderMap) -> Option<Visitor> {
    let Some(sessions) = &server.sessions else {
        let name = format!("console at {}", peer.ip());
        return Some(Visitor { name, is_operator: true, is_logged_in: false });
    };
    sessions.visitor(headers)
}

pub(super) async fn users_only(
    State(server): App,
    Extension(peer): Extension<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    let visitor = visitor(&server, peer, request.headers());
    let visitor = visitor.ok_or(Refusal::new(StatusCode::UNAUTHORIZED, "Log in first."))?;
    request.extensions_mut().insert(visitor);
    Ok(next.run(request).await)
}

pub(super) async fn operators_only(
    Extension(visitor): Extension<Visitor>,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    match visitor.is_operator {
        true => Ok(next.run(request).await),
        false => Err(Refusal::forbidden("An observer can only look.")),
    }
}
