//! What the page can ask of the simulation manager.

use std::sync::Arc;

use axum::extract::State;
use axum::routing::post;
use axum::{Json, Router};
use serde_json::{Value, json};

use crate::manager::{Download, Entry, Start};
use crate::routes::{Answer, Shared, Studio, aside};

pub fn all() -> Router<Arc<Studio>> {
    Router::new()
        .route("/start", post(start))
        .route("/stop", post(stop))
        .route("/order", post(order))
        .route("/download", post(download))
        .route("/setups", post(async |State(studio): Shared| Json(studio.manager.setups())))
        .route("/setup", post(change_setup))
}

async fn start(State(studio): Shared, Json(start): Json<Start>) -> Answer {
    let instance = start.instance.clone();
    let draft = studio.with_editor(move |editor| editor.draft_of(instance.as_deref())).await?;
    Ok(Json(json!(studio.manager.start(draft, start).await?)))
}

async fn stop(State(studio): Shared) -> Json<Value> {
    studio.manager.stop().await;
    Json(Value::Null)
}

async fn order(State(studio): Shared, Json(order): Json<Value>) -> Answer {
    Ok(Json(studio.manager.order(order).await?))
}

async fn download(State(studio): Shared, Json(download): Json<Download>) -> Answer {
    Ok(Json(aside(move || studio.manager.download(&download)).await?.into()))
}

async fn change_setup(State(studio): Shared, Json(entry): Json<Entry>) -> Answer {
    Ok(Json(studio.manager.change_setup(entry)?))
}
