//! The page and its files.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));

/// A module cannot pass a query on to those that it imports, so the token is in their folder's name.
pub const FOLDER: &str = "/assets/";

fn text(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

pub fn page(token: &str) -> Html<String> {
    Html(text("index.html").unwrap_or_default().replace("\"./", &format!("\"{FOLDER}{token}/")))
}

pub async fn file(Path((_token, name)): Path<(String, String)>) -> Response {
    let kind = match name.rsplit('.').next() {
        Some("js") => Some("text/javascript; charset=utf-8"),
        Some("css") => Some("text/css; charset=utf-8"),
        Some("svg") => Some("image/svg+xml"),
        _ => None,
    };
    match kind.zip(text(&name)) {
        Some((kind, text)) => ([(header::CONTENT_TYPE, kind)], text).into_response(),
        None => StatusCode::NOT_FOUND.into_response(),
    }
}
