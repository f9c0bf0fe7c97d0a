//! Why a request has no answer, as a status and a JSON body.

use std::fmt::Display;

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde_json::json;
use turnaj::{Error, SearchError};

use super::engine::warn;

#[derive(Clone, Debug)]
pub struct Failure {
    status: StatusCode,
    message: String,
}

impl Failure {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Failure {
        Failure {
            status,
            message: message.into(),
        }
    }

    pub fn bad_request(message: impl Into<String>) -> Failure {
        Failure::new(StatusCode::BAD_REQUEST, message)
    }

    /// The cause may name local paths, so it goes to the server's own output alone.
    pub fn internal(cause: &impl Display) -> Failure {
        warn(&cause.to_string());
        Failure::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the server could not answer; its output says why, and `turnaj check` shows whether \
             the index is damaged",
        )
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Failure {
        match error {
            SearchError::Query(problem) => Failure::bad_request(problem),
            SearchError::Syntax(_) => Failure::bad_request(error.to_string()),
            SearchError::Timeout | SearchError::Cancelled => {
                Failure::new(StatusCode::SERVICE_UNAVAILABLE, error.to_string())
            }
            _ => Failure::internal(&error),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::NoSuchDocument { id, .. } => Failure::new(
                StatusCode::NOT_FOUND,
                format!("the index has no document \"{id}\"; search results show the ids"),
            ),
            _ => Failure::internal(&error),
        }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, Json(json!({ "error": self.message }))).into_response()
    }
}
