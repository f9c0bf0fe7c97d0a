//! What every request must pass, and the headers of every response.

use std::net::IpAddr;

use axum::body::HttpBody;
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::failure::Failure;

/// The longest path and query string.
const MAX_URL_BYTES: usize = 16 << 10;

const HEADERS: [(&str, &str); 5] = [
    (
        // Trusted types make the browser refuse any string that a script offers it as markup.
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'; trusted-types 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    // The next commit may change any answer.
    ("cache-control", "no-store"),
];

pub fn is_loopback(address: IpAddr) -> bool {
    address.to_canonical().is_loopback()
}

/// The `Host` headers that are answered.
#[derive(Clone)]
pub enum Hosts {
    Any,
    /// `localhost`, a loopback address or this name. A web site can point a name of its own at
    /// loopback, and its scripts could then read the index.
    Local(String),
}

impl Hosts {
    /// For a server that was asked to listen on `name`, and does so on `bound`.
    pub fn new(bound: IpAddr, name: &str) -> Hosts {
        match is_loopback(bound) {
            true => Hosts::Local(name.to_owned()),
            false => Hosts::Any,
        }
    }

    /// Any port will do, because a tunnel changes it.
    fn admit(&self, header: Option<&HeaderValue>) -> bool {
        let Hosts::Local(own) = self else {
            return true;
        };
        let authority = header.and_then(|header| Authority::try_from(header.as_bytes()).ok());
        authority.is_some_and(|authority| {
            let name = authority.host().trim_matches(['[', ']']);
            name.eq_ignore_ascii_case("localhost")
                || name.eq_ignore_ascii_case(own)
                || name.parse().is_ok_and(is_loopback)
        })
    }
}

fn refusal(hosts: &Hosts, request: &Request) -> Option<Failure> {
    let url = request.uri().path_and_query();
    let (status, message) = if !hosts.admit(request.headers().get(header::HOST)) {
        let message = "this server answers only to localhost; open the address that it printed";
        (StatusCode::FORBIDDEN, message.to_owned())
    } else if ![Method::GET, Method::HEAD].contains(request.method()) {
        let message = "this server only reads; use GET";
        (StatusCode::METHOD_NOT_ALLOWED, message.to_owned())
    } else if url.is_some_and(|url| url.as_str().len() > MAX_URL_BYTES) {
        let message = format!("the URL is over {MAX_URL_BYTES} bytes; shorten the query");
        (StatusCode::URI_TOO_LONG, message)
    } else if !request.body().is_end_stream() {
        let message = "a request takes no body; put the parameters in the URL";
        (StatusCode::PAYLOAD_TOO_LARGE, message.to_owned())
    } else {
        return None;
    };
    Some(Failure::new(status, message))
}

pub async fn guard(State(hosts): State<Hosts>, request: Request, next: Next) -> Response {
    let mut response = match refusal(&hosts, &request) {
        Some(failure) => failure.into_response(),
        None => next.run(request).await,
    };
    let allow = response.status() == StatusCode::METHOD_NOT_ALLOWED;
    let allow = allow.then_some(("allow", "GET, HEAD"));
    for (name, value) in HEADERS.into_iter().chain(allow) {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_loopback_server_minds_the_host() {
        let admits = |bound: &str, host| {
            let hosts = Hosts::new(bound.parse().unwrap(), "Books.test");
            hosts.admit(Some(&HeaderValue::from_static(host)))
        };
        for bound in ["127.0.0.1", "::1", "::ffff:127.0.0.1"] {
            assert!(admits(bound, "books.test:80"));
            assert!(!admits(bound, "other.test"));
        }
        assert!(admits("0.0.0.0", "other.test"));
    }
}
