//! Compresses answers: a fleet's frame says much the same of each vehicle, and a phone in a field
//! has a thin link.

use std::io::{self, Write};

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::HeaderValue;
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH};
use axum::middleware::Next;
use axum::response::Response;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::refusal::Refusal;

/// Less fits one packet as it is.
const WORTH_BYTES: u64 = 1200;

pub(super) async fn pack(request: Request, next: Next) -> Result<Response, Refusal> {
    let accepted = request.headers().get(ACCEPT_ENCODING).and_then(|it| it.to_str().ok());
    let takes_gzip = accepted.is_some_and(|all| all.split(',').any(|it| it.trim() == "gzip"));
    let response = next.run(request).await;
    if !takes_gzip || response.body().size_hint().lower() < WORTH_BYTES {
        return Ok(response);
    }
    let (mut head, body) = response.into_parts();
    let plain = axum::body::to_bytes(body, usize::MAX).await.map_err(Refusal::unavailable)?;
    // A large one must not keep a stop waiting on the server's thread.
    let packed = tokio::task::spawn_blocking(move || gzip(&plain)).await;
    let packed = packed.map_err(Refusal::unavailable)?.map_err(Refusal::unavailable)?;
    head.headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    head.headers.remove(CONTENT_LENGTH);
    Ok(Response::from_parts(head, Body::from(packed)))
}

fn gzip(plain: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(3));
    encoder.write_all(plain)?;
    encoder.finish()
}
