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

use super::App;
use super::refusal::Refusal;
use super::sessions::Visitor;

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

pub(super) async fn session(Extension(visitor): Extension<Visitor>) -> Json<Visitor> {
    Json(visitor)
}

pub(super) async fn users_only(
    State(server): App,
    Extension(peer): Extension<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    let visitor = match &server.sessions {
        Some(sessions) => sessions.visitor(request.headers()),
        None => {
            let name = format!("console at {}", peer.ip());
            Some(Visitor { name, is_operator: true, is_logged_in: false })
        }
    };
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
