//! Answers in JSON, and refusals that reach their client.

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use serde::Serialize;
use tokio::time::timeout;

use super::PATIENCE;
use crate::exit::Failure;

pub struct HttpReply {
    pub status: StatusCode,
    /// One line.
    pub json: Vec<u8>,
}

impl HttpReply {
    pub fn new(status: StatusCode, value: &impl Serialize) -> Self {
        Self { status, json: serde_json::to_vec(value).expect("replies have only string keys") }
    }

    /// A refusal, with the diagnostic code that goes with its status.
    pub fn error(status: StatusCode, message: impl Into<String>) -> Self {
        let failure = match status {
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                Failure::error("access-denied", message)
            }
            StatusCode::NOT_FOUND | StatusCode::METHOD_NOT_ALLOWED => {
                Failure::error("not-found", message)
            }
            StatusCode::PAYLOAD_TOO_LARGE => Failure::error("over-budget", message),
            StatusCode::TOO_MANY_REQUESTS => Failure::error("server-busy", message),
            StatusCode::INTERNAL_SERVER_ERROR => Failure::error("internal-error", message),
            _ => Failure::error("bad-request", message),
        };
        Self::new(status, &failure)
    }

    /// Discards the rest of the request first. Closing on unread data resets the connection, and
    /// a client that is still sending would lose the reply.
    pub async fn after(self, unread: Body) -> Self {
        let mut chunks = unread.into_data_stream();
        let _ = timeout(PATIENCE, async { while let Some(Ok(_)) = chunks.next().await {} }).await;
        self
    }
}

impl IntoResponse for HttpReply {
    fn into_response(self) -> Response {
        let challenge = match self.status {
            StatusCode::UNAUTHORIZED => Some([(header::WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS => Some([(header::RETRY_AFTER, "1")]),
            _ => None,
        };
        let headers = [(header::CONTENT_TYPE, "application/json")];
        (self.status, challenge, headers, self.json).into_response()
    }
}
