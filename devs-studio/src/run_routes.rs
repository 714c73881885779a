//! What the page can ask of the simulation manager.

use std::sync::Arc;

use axum::extract::State;
use axum::routing::post;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::routes::{Answer, Shared, Studio};

#[derive(Deserialize)]
struct Start {
    setup: Value,
    first: Option<Value>,
}

pub fn all() -> Router<Arc<Studio>> {
    Router::new().route("/start", post(start)).route("/stop", post(stop)).route("/order", post(order))
}

async fn start(State(studio): Shared, Json(Start { setup, first }): Json<Start>) -> Answer {
    let draft = studio.with_editor(|editor| editor.draft_of(None)).await?;
    Ok(Json(json!(studio.manager.start(draft, setup, first).await?)))
}

async fn stop(State(studio): Shared) -> Json<Value> {
    studio.manager.stop().await;
    Json(Value::Null)
}

async fn order(State(studio): Shared, Json(order): Json<Value>) -> Answer {
    Ok(Json(studio.manager.order(order).await?))
}
