//! Which path leads where. `openapi.json` describes the routes of the API.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, Uri, header};
use axum::routing::get;
use axum::{Router, middleware};

use super::api::{self, Answer};
use super::corpus;
use super::engine::{Commit, Engine, Lane};
use super::failure::Failure;
use super::guards::{Hosts, guard};
use super::params::Params;

pub struct Route {
    pub path: &'static str,
    pub parameters: &'static [&'static str],
    pub answer: fn(&Commit, &Params) -> Answer,
    pub lane: Lane,
}

static API: [Route; 9] = [
    Route {
        path: "/api/search",
        parameters: &[
            "q",
            "filter",
            "range",
            "limit",
            "offset",
            "sort",
            "group",
            "rank",
            "facet",
            "facet_limit",
        ],
        answer: api::search,
        lane: Lane::Common,
    },
    Route {
        path: "/api/concordance",
        parameters: &["q", "filter", "range", "width", "sort", "limit", "offset"],
        answer: api::concordance,
        lane: Lane::Common,
    },
    Route {
        path: "/api/concordance.csv",
        parameters: &["q", "filter", "range", "width", "sort", "limit"],
        answer: api::concordance_csv,
        lane: Lane::Single,
    },
    Route {
        path: "/api/document",
        parameters: &["id", "q", "limit", "offset"],
        answer: api::document,
        lane: Lane::Common,
    },
    Route {
        path: "/api/passage",
        parameters: &["id", "q", "limit", "offset"],
        answer: api::passage,
        lane: Lane::Common,
    },
    Route {
        path: "/api/source",
        parameters: &["id"],
        answer: api::source,
        lane: Lane::Common,
    },
    Route {
        path: "/api/terms",
        parameters: &["prefix", "field", "limit"],
        answer: api::terms,
        lane: Lane::Common,
    },
    Route {
        path: "/api/index",
        parameters: &[],
        answer: api::index,
        lane: Lane::Common,
    },
    Route {
        path: "/api/stats",
        parameters: &[],
        answer: api::stats,
        lane: Lane::Single,
    },
];

macro_rules! page_file {
    ($name:literal, $kind:expr) => {
        (
            concat!("/", $name),
            $kind,
            include_str!(concat!("page/", $name)),
        )
    };
}

const HTML: &str = "text/html; charset=utf-8";
const JSON: &str = "application/json";
const STYLE: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// Each with its path and its media type.
const FILES: &[(&str, &str, &str)] = &[
    ("/", HTML, include_str!("page/index.html")),
    ("/openapi.json", JSON, include_str!("openapi.json")),
    page_file!("icon.svg", "image/svg+xml"),
    page_file!("page.css", STYLE),
    page_file!("views.css", STYLE),
    page_file!("api.js", SCRIPT),
    page_file!("completion.js", SCRIPT),
    page_file!("concordance.js", SCRIPT),
    page_file!("document.js", SCRIPT),
    page_file!("dom.js", SCRIPT),
    page_file!("main.js", SCRIPT),
    page_file!("results.js", SCRIPT),
    page_file!("sizes.js", SCRIPT),
    page_file!("state.js", SCRIPT),
    ("/corpus", HTML, include_str!("page/corpus.html")),
    page_file!("corpus/corpus.css", STYLE),
    page_file!("corpus/api.js", SCRIPT),
    page_file!("corpus/concordance.js", SCRIPT),
    page_file!("corpus/help.js", SCRIPT),
    page_file!("corpus/language.js", SCRIPT),
    page_file!("corpus/main.js", SCRIPT),
    page_file!("corpus/parts.js", SCRIPT),
    page_file!("corpus/state.js", SCRIPT),
    page_file!("corpus/tables.js", SCRIPT),
    page_file!("corpus/time.js", SCRIPT),
];

fn api_routes() -> impl Iterator<Item = &'static Route> {
    API.iter().chain(&corpus::ROUTES)
}

pub fn router(engine: Engine, hosts: Hosts) -> Router {
    let mut router = Router::new();
    for route in api_routes() {
        let answer = move |State(engine): State<Arc<Engine>>, uri: Uri| async move {
            let params = Params::parse(&uri, route.parameters)?;
            let job = move |commit: &Commit| (route.answer)(commit, &params);
            engine.run(route.lane, job).await
        };
        router = router.route(route.path, get(answer));
    }
    for &(path, kind, content) in FILES {
        let file = move || std::future::ready(([(header::CONTENT_TYPE, kind)], content));
        router = router.route(path, get(file));
    }
    router
        .fallback(unknown)
        .layer(middleware::from_fn_with_state(hosts, guard))
        .with_state(Arc::new(engine))
}

async fn unknown() -> Failure {
    let paths = Vec::from_iter(api_routes().map(|route| route.path)).join(", ");
    let message = format!("there is no such route; choose from {paths}");
    Failure::new(StatusCode::NOT_FOUND, message)
}
